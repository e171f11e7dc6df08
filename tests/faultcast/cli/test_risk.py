import pytest

from tests.support.cli import run
from tests.support.repos import Repo
from tests.support.tiny_inputs import repository


@pytest.fixture
def repo(tmp_path):
    repo = Repo(tmp_path / "widget")
    repo.commit("Begin", "2025-01-01")
    repo.git("tag", "v1.0.0")
    return repo


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    return repository(tmp_path_factory.mktemp("grown"))


def code(name, lines):
    return "".join(f"{name}_{number} = compute({name}, {number})\n" for number in range(lines))


def write(repo, subject, when, files, **options):
    for path, text in files.items():
        (repo.path / path).parent.mkdir(exist_ok=True)
        (repo.path / path).write_text(text)
    repo.git("add", "-A")
    repo.git("commit", "-qm", subject, when=when, **options)
    return repo.git("rev-parse", "HEAD")


def risk(source, *options):
    return run("risk", source, *options, "--format", "json").json


def commits(source, *options):
    return [change["commit"] for change in risk(source, *options)["changes"]]


def test_a_young_repository_gets_a_list_of_its_unreleased_product_code(repo):
    small = write(repo, "Add a flag", "2025-01-02", {"src/flag.py": code("flag", 3)})
    large = write(repo, "Parse headers", "2025-01-03", {"src/parse.py": code("parse", 200)}, author="Grace Hopper")
    write(repo, "Explain it", "2025-01-04", {"README.md": code("word", 300)})
    first, second = risk(repo)["changes"]
    assert [first[key] for key in ("commit", "subject", "date", "lines")] == [large, "Parse headers", "2025-01-03", 200]
    assert (second["commit"], 0 < second["chance"] < first["chance"] < 1) == (small, True)
    text = " ".join(run("risk", repo).out.split())
    assert "Review this one of the 2 changes since v1.0.0." in text
    assert ("src/parse.py" in text, "other projects" in text, "Grace" in text) == (True, True, False)


def test_moved_reformatted_and_generated_lines_are_not_counted(repo):
    text = code("parse", 60)
    write(repo, "Add a parser", "2025-01-02", {"src/a.py": text})
    moved = write(repo, "Split it", "2025-01-03", {"src/a.py": code("other", 2), "src/b.py": text})
    spaced = write(repo, "Tidy", "2025-01-04", {"src/b.py": text.replace(" = ", "=")})
    built = write(repo, "Add a message", "2025-01-05", {"src/api_pb2.py": code("made", 500), "src/c.py": code("c", 1)})
    lines = {change["commit"]: change["lines"] for change in risk(repo)["changes"]}
    assert [lines[commit] for commit in (moved, spaced, built)] == [2, 0, 1]


def test_a_reason_leads_to_functions_before_a_larger_file_of_data(repo):
    source = "def parse_header(line):\n" + "".join(f"    if line == {n}:\n        return {n}\n" for n in range(5))
    write(repo, "Parse headers", "2025-01-02", {"src/parse.py": source, "src/headers.json": code("row", 40)})
    assert risk(repo)["changes"][0]["reasons"] == [
        "51 new lines in 2 files, with 5 conditions and no test file.",
        "Start with parse_header in src/parse.py.",
    ]


def test_what_a_patch_release_holds_is_released(repo):
    patched = repo.commit("Fix a crash", "2025-01-02")
    repo.git("tag", "v1.0.1")
    new = repo.commit("Add a flag", "2025-01-03")
    assert (commits(repo), risk(repo)["scope"]) == ([new], "since v1.0.1")
    assert set(commits(repo, "--since", "v1.0.0")) == {patched, new}


def test_a_patch_release_that_is_merged_up_leaves_older_work_unreleased(repo):
    older = repo.commit("Add a flag", "2025-01-02", "src/flag.py")
    repo.git("checkout", "-qb", "stable", "v1.0.0")
    repo.commit("Fix a crash", "2025-01-03")
    repo.git("tag", "v1.0.1")
    repo.git("checkout", "-q", "main")
    repo.merge("stable", "Merge pull request #5 from acme/stable\n\nRelease 1.0.1", "2025-01-04")
    assert (commits(repo), risk(repo)["scope"]) == ([older], "that no release holds")


def test_a_branch_a_day_and_a_path_each_narrow_the_list(repo):
    on_main = repo.commit("Add a flag", "2025-01-02")
    repo.git("checkout", "-qb", "topic")
    ui = repo.commit("Draw a spinner", "2025-02-03", "ui/spinner.py")
    core = repo.commit("Parse headers", "2025-03-04")
    assert set(commits(repo, "--ref", "topic", "--not", "main")) == {ui, core}
    assert commits(repo, "--ref", "topic", "--since", "2025-03-01") == [core]
    assert commits(repo, "--ref", "topic", "--path", "ui") == [ui]
    assert commits(repo, "--ref", "topic", "--until", "2025-01-31") == [on_main]


@pytest.mark.parametrize("options", [(), ("--not", "main"), ("--path", "nowhere"), ("--until", "2020-01-01")])
def test_a_scope_with_no_changes_says_so_and_succeeds(repo, options):
    result = run("risk", repo, *options)
    assert (result.code, "Nothing to review" in result.out, commits(repo, *options)) == (0, True, [])
    assert ("check --path" in result.out) == ("--path" in options)


def test_an_unknown_ref_is_refused(repo):
    result = run("risk", repo, "--not", "nonesuch")
    assert (result.code, "nonesuch" in result.err) == (2, True)


def test_a_chance_is_the_same_whatever_the_scope_and_the_last_day(grown):
    then = risk(grown, "--since", "2020-01-01", "--until", "2020-06-30")["changes"]
    now = {change["commit"]: change["chance"] for change in risk(grown, "--since", "2017-01-01")["changes"]}
    assert len(then) > 20
    assert [change["chance"] for change in then] == [now[change["commit"]] for change in then]


def test_the_latent_figure_is_the_report_s_for_the_same_code(grown):
    own = risk(grown, "--until", "2024-10-01")
    new_code = run("scan", grown, "--until", "2024-10-01", "--format", "json").json["latent"]["new_code"]
    assert own["scope"] == f"since {new_code['since']}"
    assert own["latent"] == {key: new_code[key] for key in ("low", "median", "high")}
    assert (own["total"], own["borrowed"], own["track_record"]["listed"] > 0) == (new_code["changes"], False, True)
