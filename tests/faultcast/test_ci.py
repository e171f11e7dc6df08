"""What a CI job reports for the request under test."""

import pytest

from faultcast.ci import run_job
from tests.support.repos import Repo
from tests.support.sites import month

REQUEST_VARIABLES = ("GITHUB_BASE_REF", "CI_MERGE_REQUEST_TARGET_BRANCH_SHA", "CI_MERGE_REQUEST_DIFF_BASE_SHA")


@pytest.fixture
def checkout(tmp_path):
    """A request of two commits, merged for testing into a main branch that has moved on, as both forges do."""
    repo = Repo(tmp_path / "checkout")
    repo.fill([30, 24, 19, 15, 11, 8, 6, 4], start=month(-9))
    day = f"{month(-1)}-10"
    repo.fork = repo.git("rev-parse", "HEAD")
    repo.git("checkout", "-q", "-b", "topic")
    repo.commit("Parse headers lazily", day, "src/parse.py")
    repo.commit("Draw a spinner", day, "ui/spinner.py")
    repo.git("checkout", "-q", "main")
    repo.base = repo.commit("Work on main", day)
    repo.git("update-ref", "refs/remotes/origin/main", "main")
    repo.git("checkout", "-q", "--detach")
    repo.merge("topic", f"Merge {repo.git('rev-parse', 'topic')} into {repo.base}", day)
    return repo


@pytest.fixture
def job(checkout, tmp_path, monkeypatch):
    def run(command, arguments="", **variables):
        monkeypatch.chdir(checkout.path)
        monkeypatch.setattr("sys.argv", [])
        inputs = {"FAULTCAST_COMMAND": command, "FAULTCAST_ARGUMENTS": arguments}
        for name, value in (dict.fromkeys(REQUEST_VARIABLES, "") | variables | inputs).items():
            monkeypatch.setenv(name, value)
        report = tmp_path / "summary.md"
        return run_job(report), report.read_text()

    return run


def names_only_the_request(text):
    return "Parse headers lazily" in text and "Draw a spinner" in text and "Work on main" not in text


def test_a_pull_request_gets_the_list_of_its_own_commits(job):
    status, report = job("risk", GITHUB_BASE_REF="main")
    assert (status, names_only_the_request(report)) == (0, True)


def test_a_merge_request_does_whether_or_not_it_is_merged_for_testing(job, checkout):
    base = {"CI_MERGE_REQUEST_DIFF_BASE_SHA": checkout.fork}
    assert names_only_the_request(job("risk", CI_MERGE_REQUEST_TARGET_BRANCH_SHA=checkout.base, **base)[1])
    checkout.git("checkout", "-q", "--detach", "topic")
    assert names_only_the_request(job("risk", **base)[1])


def test_outside_a_request_the_list_is_of_recent_changes(job):
    assert "of the last six months" in job("risk")[1]


def test_a_gate_keeps_its_exit_code_and_ends_with_the_list_for_its_paths(job):
    status, report = job("gate", ". --target-rate 0.01 --path src", GITHUB_BASE_REF="main")
    _, after = report.split("Gate failed.")
    assert (status, "Parse headers lazily" in after, "Draw a spinner" in after) == (1, True, False)


def test_a_list_that_cannot_be_made_does_not_fail_a_gate(job):
    status, report = job("gate", ". --target-rate 1000", GITHUB_BASE_REF="never-fetched")
    assert (status, "Gate passed." in report, "fetch-depth: 0" in report) == (0, True, True)
