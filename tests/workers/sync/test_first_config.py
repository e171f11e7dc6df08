import pytest

from config.loading import load_settings
from config.periods import today
from tests.support.cli import run


@pytest.fixture
def init(repo, monkeypatch):
    monkeypatch.chdir(repo.path)

    def init(url, *options, remote="origin"):
        repo.git("remote", "add", remote, url)
        return run("init", *options)

    return init


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://github.com/acme/widget.git", ("github", "acme/widget", None)),
        ("https://me:hunter2@GitHub.com/acme/widget/", ("github", "acme/widget", None)),
        ("git@github.com:acme/widget.git", ("github", "acme/widget", None)),
        ("git@github.com-work:acme/widget", ("github", "acme/widget", None)),
        ("ssh://git@ssh.github.com:443/acme/widget.git", ("github", "acme/widget", None)),
        ("git@github.corp.example:acme/widget.git", ("github", "acme/widget", "https://github.corp.example/api/v3")),
        ("acme@acme.ghe.com:acme/widget.git", ("github", "acme/widget", "https://api.acme.ghe.com")),
        ("https://oauth2:hunter2@gitlab.com/acme/a/widget.git?x=hunter2", ("gitlab", "acme/a/widget", None)),
        ("ssh://git@code.example:2222/acme/a/widget.git", ("gitlab", "acme/a/widget", "https://code.example/api/v4")),
        ("http://gitlab:8929/acme/widget.git", ("gitlab", "acme/widget", "http://gitlab:8929/api/v4")),
        ("ssh://git@codeberg.org/acme/widget.git", ("gitea", "acme/widget", "https://codeberg.org")),
        ("http://forgejo.lan:3000/acme/widget.git", ("gitea", "acme/widget", "http://forgejo.lan:3000")),
        ("https://code.example/gitea/acme/widget", ("gitea", "acme/widget", "https://code.example/gitea")),
        ("https://gitlab.com/gitea/tools/widget", ("gitlab", "gitea/tools/widget", None)),
    ],
)
def test_the_remote_gives_the_project(init, repo, url, expected):
    result = init(url)
    assert result.code == 0, result.err
    file = repo.path / "faultcast.toml"
    (project,) = load_settings(file).project
    assert (project.tracker, project.repository, project.api_url) == expected
    assert (project.name, project.publish, project.token_env) == ("widget", False, f"{expected[0].upper()}_TOKEN")
    assert "hunter2" not in file.read_text() + result.out + result.err


@pytest.mark.parametrize(("merged", "start"), [(True, ("v1.2.0", ())), (False, (None, ("main",)))])
def test_the_latest_release_line_is_written(init, repo, merged, start):
    repo.commit("Begin", "2020-01-01")
    repo.git("tag", "v1.2.0")
    repo.git("switch", "-qc", "1.2.x")
    first = repo.commit("Mend", "2020-02-01")
    repo.commit("Mend", str(today()))
    if merged:
        repo.git("branch", "-f", "main", first)
    assert init("https://github.com/acme/widget.git").code == 0
    (line,) = load_settings(repo.path / "faultcast.toml").project[0].release_line
    assert (line.name, line.ref, line.since, line.exclude) == ("1.2", "1.2.x", *start)


def test_an_unknown_host_needs_a_clue(init, repo):
    result = init("https://me:hunter2@code.example/acme/widget.git", remote="upstream")
    assert (result.code, "--tracker" in result.err, "hunter2" in result.err) == (2, True, False)
    assert run("init", "--tracker", "github", "--config", "a.toml").code == 0
    (repo.path / ".gitlab-ci.yml").touch()
    assert run("init", "--config", "b.toml").code == 0
    assert [load_settings(repo.path / name).project[0].tracker for name in ("a.toml", "b.toml")] == ["github", "gitlab"]


def test_a_site_under_a_sub_path_is_known_by_its_files_or_by_either_name(init, repo):
    assert init("https://code.example/git/acme/widget.git", "--tracker", "forgejo", "--config", "a.toml").code == 0
    (repo.path / ".forgejo").mkdir()
    assert run("init", "--config", "b.toml").code == 0
    for name, variable in (("a.toml", "FORGEJO_TOKEN"), ("b.toml", "GITEA_TOKEN")):
        (project,) = load_settings(repo.path / name).project
        assert (project.tracker, project.api_url) == ("gitea", "https://code.example/git")
        assert (project.repository, project.token_env) == ("acme/widget", variable)
    refused = run("init", "--tracker", "github", "--config", "c.toml")
    assert (refused.code, "--tracker gitlab, gitea or forgejo" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("url", "options", "is_guessed"),
    [
        ("https://code.example/forge/acme/widget.git", (), True),
        ("https://code.example/forge/acme/widget.git", ("--tracker", "gitea"), False),
        ("https://gitlab.com/acme/tools/widget.git", (), False),
        ("https://codeberg.org/acme/widget.git", (), False),
    ],
)
def test_it_says_when_the_tracker_is_a_guess(init, url, options, is_guessed):
    result = init(url, *options)
    assert (result.code, "is a guess" in result.out) == (0, is_guessed)


def test_a_shorthand_is_expanded(init, repo):
    repo.git("config", "url.git@github.com:.insteadOf", "gh:")
    assert init("gh:acme/widget").code == 0
    assert load_settings(repo.path / "faultcast.toml").project[0].api_url is None


def test_it_never_overwrites(init, repo):
    (repo.path / "faultcast.toml").write_text("mine")
    result = init("git@github.com:acme/widget.git")
    assert (result.code, "left as it is" in result.err) == (2, True)
    assert (repo.path / "faultcast.toml").read_text() == "mine"


@pytest.mark.parametrize("url", ["/srv/widget.git", "file:///srv/acme/widget", "https://me:hunter2/x@github.com/a/b"])
def test_a_remote_that_is_no_forge_is_refused(init, url):
    result = init(url)
    assert (result.code, "no address on GitHub, GitLab" in result.err, "hunter2" in result.err) == (2, True, False)


def test_it_needs_a_checkout_with_a_remote(repo, tmp_path, monkeypatch):
    monkeypatch.chdir(repo.path)
    assert "git remote add" in run("init").err
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    monkeypatch.chdir(tmp_path)
    assert "inside your clone" in run("init").err
