import base64
import functools
import http.server
import shlex
import subprocess
import threading

import pytest

from config.errors import InputError
from config.rules import Rules
from harvester.git.credentials import GitCredentials
from harvester.git.history import read_history
from harvester.git.remote import without_secrets
from harvester.git.repository import open_repository
from harvester.git.tags import read_tags
from harvester.git.version import git_version
from harvester.records import GitScope
from tests.support.repos import Repo

TOKEN = "s3cret-token"


@pytest.fixture
def open_(tmp_path):
    return functools.partial(open_repository, cache_dir=tmp_path / "cache")


@pytest.fixture
def private_server(repo):
    """The repository over HTTP, for those who know the token."""

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_GET(self):
            if base64.b64decode(self.headers.get("Authorization", "")[6:]).endswith(f":{TOKEN}".encode()):
                return super().do_GET()
            self.send_response(401)
            self.send_header("WWW-Authenticate", "Basic")
            return self.end_headers()

        def log_message(self, *_):
            pass

    repo.commit("Begin", "2025-01-01")
    repo.git("update-server-info")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=repo.path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"127.0.0.1:{server.server_port}/.git"
        server.shutdown()


def subjects(repository):
    return [change.subject for change in read_history(repository, GitScope(), Rules()).changes]


def test_a_remote_is_kept_blobless_and_fetched_again(repo, open_):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.commit("Begin", "2025-01-01")
    repo.commit("Dropped", "2025-01-02")
    repo.git("tag", "gone")
    clone = open_(repo.path.as_uri())
    assert subjects(clone) == ["Begin", "Dropped"]

    repo.git("reset", "-q", "--hard", "HEAD^")
    repo.git("tag", "-d", "gone")
    repo.commit("Rewritten", "2025-01-03")
    repo.git("branch", "-m", "trunk")
    again = open_(repo.path.as_uri())
    assert (again.git_dir, again.default_branch(), again.refs.tags) == (clone.git_dir, "trunk", {})
    assert subjects(again) == ["Begin", "Rewritten"]
    assert "blob" not in again.git.text("cat-file", "--batch-all-objects", "--batch-check")


def test_a_token_is_used_and_kept_nowhere(private_server, open_, tmp_path):
    by_url = open_(f"http://ada:{TOKEN}@{private_server}")
    by_credentials = open_(f"http://{private_server}", credentials=GitCredentials(username="ada", token=TOKEN))
    assert subjects(by_url) == subjects(by_credentials) == ["Begin"]
    assert TOKEN not in by_url.source
    assert not [
        file for file in (tmp_path / "cache").rglob("*") if file.is_file() and TOKEN.encode() in file.read_bytes()
    ]


def test_a_wrong_token_is_not_shown(private_server, open_):
    with pytest.raises(InputError, match="Cannot reach") as refusal:
        open_(f"http://ada:wrong-token@{private_server}")
    assert "wrong-token" not in str(refusal.value)


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("https://ada:p@ss/word@example.com/a.git?private_token=x", "https://example.com/a.git"),
        ("https://token@example.com/a", "https://example.com/a"),
        ("ssh://git:word@example.com/a", "ssh://git@example.com/a"),
        ("git@example.com:a/b.git", "git@example.com:a/b.git"),
    ],
)
def test_secrets_are_cut_from_a_source(source, shown):
    assert without_secrets(source) == shown


def test_a_bare_repository_whose_head_points_nowhere(repo, open_, tmp_path):
    repo.commit("Begin", "2025-01-01")
    repo.git("init", "-q", "--bare", "-b", "master", str(tmp_path / "bare.git"))
    repo.git("push", "-q", str(tmp_path / "bare.git"), "main")
    assert subjects(open_(str(tmp_path / "bare.git"))) == ["Begin"]


def test_a_branch_that_only_the_remote_has_is_found(repo, open_, tmp_path):
    tip = repo.commit("Begin", "2025-01-01")
    repo.git("branch", "stable")
    repo.git("clone", "-q", str(repo), str(tmp_path / "clone"))
    assert open_(str(tmp_path / "clone")).resolve("stable") == tip


@pytest.mark.parametrize(
    ("ref", "hint"), [("mian", "Did you mean main"), ("--all", "git branch -a"), ("a..b", "git tag")]
)
def test_an_unknown_ref(repo, open_, ref, hint):
    repo.commit("Begin", "2025-01-01")
    with pytest.raises(InputError, match=hint):
        open_(str(repo)).resolve(ref)


def test_what_is_no_usable_repository_says_why(repo, open_, tmp_path):
    (tmp_path / "plain").mkdir()
    for source, remedy in [
        (tmp_path / "missing", "no folder"),
        ("~no-such-user/widget", "no folder"),
        (tmp_path / "plain", "not a Git repository"),
        ((tmp_path / "missing").as_uri(), "Cannot reach"),
        (repo, "no commits yet"),
        (repo.path.as_uri(), "no commits yet"),
    ]:
        with pytest.raises(InputError, match=remedy):
            subjects(open_(str(source)))


def test_a_shallow_clone_is_named(repo, open_, tmp_path):
    repo.fill([3])
    repo.git("clone", "-q", "--depth=1", repo.path.as_uri(), str(tmp_path / "shallow"))
    with pytest.raises(InputError, match=r"shallow clone.*--unshallow"):
        open_(str(tmp_path / "shallow"))


def contents(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


@pytest.mark.parametrize("knows_the_switch", [True, False], ids=["this Git", "a Git without GIT_NO_LAZY_FETCH"])
def test_a_treeless_clone_is_left_as_it_is(repo, open_, tmp_path, wrap_git, knows_the_switch):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.fill([3])
    repo.git("clone", "-q", "--bare", "--filter=tree:0", repo.path.as_uri(), str(tmp_path / "treeless"))
    before = contents(tmp_path / "treeless")
    if not knows_the_switch:
        wrap_git('unset GIT_NO_LAZY_FETCH; exec "$git" "$@"')
    with pytest.raises(InputError, match="treeless"):
        subjects(open_(str(tmp_path / "treeless")))
    assert contents(tmp_path / "treeless") == before


@pytest.mark.parametrize("source", ["Ada's work", "Ada's work/src", "Ada's work/.git", "bare.git", "linked"])
def test_the_remedy_for_a_repository_of_another_owner_works(open_, monkeypatch, tmp_path, source):
    repo = Repo(tmp_path / "Ada's work")
    repo.commit("Begin", "2025-01-01")
    repo.git("clone", "-q", "--bare", ".", str(tmp_path / "bare.git"))
    repo.git("worktree", "add", "-q", str(tmp_path / "linked"))
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "settings"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    if subprocess.run(["git", "rev-parse"], cwd=repo.path, capture_output=True).returncode:  # 2.34.1 trusts everyone
        with pytest.raises(InputError, match="owned by another user") as refusal:
            open_(str(tmp_path / source))
        subprocess.run(shlex.split(str(refusal.value).partition("run: ")[2]), check=True)
    assert subjects(open_(str(tmp_path / source))) == ["Begin"]


@pytest.mark.parametrize("ref_format", ["files", "reftable"])
def test_a_clone_is_fetched_again_after_git_was_killed_holding_its_locks(open_, monkeypatch, tmp_path, ref_format):
    monkeypatch.setenv("GIT_DEFAULT_REF_FORMAT", ref_format)
    is_reftable = ref_format == "reftable" and git_version() >= (2, 45)
    repo = Repo(tmp_path / "widget")
    repo.commit("Begin", "2025-01-01")
    clone = open_(repo.path.as_uri()).git_dir
    assert (clone / "reftable").is_dir() == is_reftable

    repo.commit("Later", "2025-01-02")
    repo.git("tag", "v1")
    repo.git("branch", "-m", "trunk")
    for lock in ["reftable/tables.list.lock"] if is_reftable else ["HEAD.lock", "refs/heads/trunk.lock"]:
        (clone / lock).touch()
    for repository in (open_(repo.path.as_uri()), open_(str(repo))):
        assert (repository.default_branch(), list(repository.refs.tags)) == ("trunk", ["v1"])
        assert subjects(repository) == ["Begin", "Later"]


def test_a_format_that_this_git_cannot_read_is_named(repo, open_):
    repo.git("config", "core.repositoryFormatVersion", "1")
    repo.git("config", "extensions.fromTheFuture", "true")
    with pytest.raises(InputError, match=r"format that Git 2\.\d+.* cannot read. Upgrade"):
        open_(str(repo))


def test_a_users_name_for_remotes_does_not_reach_our_clone(repo, open_, monkeypatch, tmp_path):
    (tmp_path / "settings").write_text("[clone]\ndefaultRemoteName = upstream\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "settings"))
    repo.commit("Begin", "2025-01-01")
    open_(repo.path.as_uri())
    assert list(open_(repo.path.as_uri()).remotes) == ["origin"]


def test_a_tag_of_a_tag_names_the_commit(repo, open_):
    commit = repo.commit("Begin", "2025-01-01")
    for name, target in (("v1-rc1", "HEAD"), ("v1-rc2", "v1-rc1"), ("v1", "v1-rc2")):
        repo.git("tag", "-am", name, name, target)
    repository = open_(str(repo))
    assert repository.refs.tags == dict.fromkeys(("v1", "v1-rc1", "v1-rc2"), commit)
    assert {tag.name: tag.commit for tag in read_tags(repository, None)} == repository.refs.tags


def test_a_remote_with_sha256_hashes(tmp_path, open_, repo):
    repo.git("init", "-q", "--object-format=sha256", "-b", "main", str(tmp_path / "new"))
    repo.git("-C", str(tmp_path / "new"), "commit", "-qm", "Begin", "--allow-empty")
    assert len(open_((tmp_path / "new").as_uri()).resolve("main")) == 64


@pytest.mark.parametrize(("setting", "page"), [(b"", "https://github.com/a/b"), (b"[user]\nname = Ren\xe9\n", None)])
def test_the_page_comes_from_the_remote_if_the_configuration_can_be_read(repo, open_, setting, page):
    repo.git("remote", "add", "origin", "git@github.com:a/b.git")
    with (repo.path / ".git/config").open("ab") as file:
        file.write(setting)
    assert open_(str(repo)).web_url() == page


def test_a_folder_named_repo_is_titled_by_its_remote_or_its_parent(repo, open_, tmp_path):
    bare = str(tmp_path / "widget/repo")
    repo.git("init", "-q", "--bare", bare)
    assert open_(bare).name == "widget"
    repo.git("-C", bare, "remote", "add", "origin", "https://ada:word@example.com/acme/gadget.git")
    assert open_(bare).name == "acme/gadget"
