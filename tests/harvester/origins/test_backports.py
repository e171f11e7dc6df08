import pytest

from tests.support.cli import run
from tests.support.sources import code, write

FILES = ("lacking", "stated", "picked", "retitled", "reworked", "undone")


@pytest.fixture
def history(repo):
    """Repairs on main, by the name of the file that each mends. `stable` has some of them."""
    begin = write(repo, "Begin", "2024-01-01", {f"src/{name}.c": code(name) for name in FILES})
    repo.git("branch", "stable")
    write(repo, "Add a feature", "2024-02-01", {"src/new.c": code("new")})
    feature = write(repo, "Add a shared feature", "2024-02-02", {"src/shared.c": code("shared")})
    commits = {
        name: write(
            repo,
            f"Fix a crash in {name}" + f"\n\nFixes: {begin}" * (name == "stated"),
            f"2024-03-{day:02}",
            {f"src/{name}.c": code(f"{name}_fixed")},
        )
        for day, name in enumerate((*FILES, "new", "shared"), 1)
    }
    repo.git("revert", "--no-edit", commits["undone"], when="2024-03-20")
    repo.git("checkout", "-q", "stable")
    repo.git("cherry-pick", feature, when="2024-04-01")
    write(repo, f"Mend\n\n(cherry picked from commit {commits['picked']})", "2024-04-02", {"src/picked.c": code("x")})
    write(repo, "Avoid trouble", "2024-04-03", {"src/retitled.c": code("retitled_fixed")})
    write(repo, "[1.x] Fix a crash in reworked (#9)", "2024-04-04", {"src/reworked.c": code("otherwise")})
    return commits


def candidates(repo, *options):
    backports = run("scan", repo, "--format", "json", *options).json["backports"]
    return backports and [(found["commit"], found["origin"]["evidence"]) for found in backports["candidates"]]


def test_candidates_mend_the_lines_code_and_are_not_in_it(repo, history):
    expected = [(history["stated"], "stated"), (history["shared"], "lines"), (history["lacking"], "lines")]
    assert candidates(repo, "--not", "main") == expected
    repo.git("checkout", "-q", "main")
    assert candidates(repo, "--ref", "stable", "--since", "2024-04-04") == expected


def test_neither_branch_is_read_past_the_last_day(repo, history):
    found = candidates(repo, "--not", "main", "--until", "2024-03-03")
    assert [commit for commit, _ in found] == [history[name] for name in ("stated", "picked", "lacking")]


@pytest.mark.parametrize("options", [("--ref", "main"), ("--ref", "main", "--not", "stable"), ("--no-origins",)])
def test_only_a_traced_release_line_has_them(repo, history, options):
    assert candidates(repo, *options) is None


def test_a_repair_that_was_made_on_the_line_first_is_not_lacking(repo):
    write(repo, "Begin", "2024-01-01", {"src/app.c": code("bad")})
    repo.git("checkout", "-q", "-b", "stable")
    repair = write(repo, "Fix a crash", "2024-02-01", {"src/app.c": code("good")})
    repo.git("checkout", "-q", "main")
    repo.git("cherry-pick", repair, when="2024-02-02")
    assert candidates(repo, "--ref", "stable", "--not", "main") == []
