"""Which line and branch are meant, and the plain answers where a worklist makes no sense."""

import pytest

from tests.support.backporting import Project
from tests.support.cli import run


@pytest.fixture
def project(repo):
    project = Project(repo)
    project.fix("2025-02-01", "tax")
    return project


def answer(repo, *options):
    found = run("backports", repo, *options, "--format", "json").json
    return found["situation"], found["line"], found["branch"], len(found["candidates"])


def test_the_newest_stable_branch_is_the_default_even_while_it_is_checked_out(project, repo):
    repo.git("switch", "-qc", "2.x")
    assert answer(repo) == ("picking", "2.x", "main", 0)
    assert answer(repo, "--ref", "1.x") == ("picking", "1.x", "main", 1)


def test_backports_can_come_from_another_line(project, repo):
    repo.git("branch", "2.x")
    project.fix("2025-02-02", "fee")
    assert answer(repo, "--ref", "1.x", "--from", "2.x") == ("picking", "1.x", "2.x", 1)


def test_a_project_without_a_stable_branch(project, repo):
    assert "The newest stable branch is 1.x" in run("backports", repo, "--ref", "main").out
    repo.git("branch", "-D", "1.x")
    assert answer(repo) == ("no line", None, "main", 0)
    assert "has no stable branch" in run("backports", repo).out


def test_a_line_with_no_common_history(project, repo):
    repo.git("switch", "-q", "--orphan", "0.x")
    repo.commit("Begin anew", "2025-01-05")
    assert answer(repo, "--ref", "0.x") == ("unrelated", "0.x", "main", 0)
    assert "no history in common with main" in run("backports", repo, "--ref", "0.x").out


def test_a_line_that_is_merged_upwards_is_offered_nothing(project, repo):
    repo.git("switch", "-q", "1.x")
    project.fix("2025-02-02", "fee")
    project.on("main", "merge", "--no-edit", "1.x", when="2025-02-03")
    result = project.backports("--max-wait", "0")
    assert (result.code, "merged upwards" in result.out, "cherry-pick" in result.out) == (0, True, False)


def test_a_line_that_takes_picks_keeps_its_worklist_though_it_is_merged_back(project, repo):
    project.pick(project.fix("2025-02-02", "fee"), "2025-02-03")
    project.on("main", "merge", "--no-edit", "1.x", when="2025-02-04")
    assert answer(repo, "--ref", "1.x") == ("picking", "1.x", "main", 1)


@pytest.mark.parametrize("options", [("--ref", "9.x"), ("--from", "trunk"), ("--max-wait", "-1"), ("--until", "soon")])
def test_bad_input_is_refused_by_name(project, options):
    result = project.backports(*options)
    assert (result.code, options[1] in result.err) == (2, True)
