"""`faultcast backports` on real repositories."""

from datetime import date

import pytest
from pydantic import TypeAdapter

from analytics.backports.worklist import Security, Standing, Worklist
from analytics.report.json_format import to_json
from analytics.report.worklist import worklist_comment
from config.rules import Rules
from harvester.git.repository import open_repository
from harvester.trackers.records import PullRequest
from tests.support.backporting import Project
from tests.support.sources import write
from workers.pipeline.worklist import make_worklist

pytestmark = pytest.mark.git


@pytest.fixture
def project(repo):
    return Project(repo)


@pytest.fixture
def make(repo, tmp_path):
    return lambda **options: make_worklist(open_repository(str(repo), tmp_path), "1.x", None, Rules(), **options)


def test_every_lacking_change_to_product_code_is_ranked_and_has_reasons(project):
    project.pick(project.fix("2025-02-01", "net"), "2025-02-02")
    feature = project.edit("feat: add support for coupons", "2025-02-03", "fee")
    repair = project.fix("2025-02-04", "tax")
    write(project.repo, "Fix a typo", "2025-02-05", {"README.md": "Totals\n"})
    found = project.candidates()
    assert list(found) == [repair, feature]
    assert found[repair]["chance"] > 0.5 > found[feature]["chance"]
    assert found[repair]["reasons"] == [
        f"It says that it mends {project.begin[:10]}, which the line has.",
        'It is a repair, and its message says "crash".',
    ]


def test_the_command_takes_a_repair_with_its_follow_ups_in_order_and_empties_the_list(project, repo):
    repair = project.fix("2025-02-01", "tax")
    second = project.fix("2025-02-02", "fee", origin=repair, subject="Adjust the caller")
    repo.git("switch", "-qc", "topic")
    project.edit("Adjust another caller", "2025-02-03", "tip")
    repo.git("switch", "-q", "main")
    third = repo.merge("topic", f"Merge pull request #5 from a/topic\n\nTips\n\nFollow-up to {second}", "2025-02-04")
    worklist = project.worklist()
    assert project.candidates()[repair]["follow_ups"] == [second, third]
    assert worklist["command"] == f"git cherry-pick -x -m 1 {repair} {second} {third}"
    project.on("1.x", *worklist["command"].split()[1:], when="2025-02-05")
    assert (project.worklist()["candidates"], project.worklist()["command"]) == ([], None)


def test_a_pick_without_its_follow_up_is_warned_of(project):
    taken = project.fix("2025-02-01", "tax")
    project.pick(taken, "2025-02-02")
    lacking = project.edit("Fix the limit", "2025-02-03", "tax")
    worklist = project.worklist()
    assert [(one["commit"], one["follow_ups"]) for one in worklist["missing_follow_ups"]] == [(taken, [lacking])]
    assert f"It lacks {lacking[:10]}" in project.backports().out
    project.pick(lacking, "2025-02-04")
    assert project.worklist()["missing_follow_ups"] == []


def test_a_revert_is_offered_only_to_a_line_that_took_what_it_undoes(project, repo):
    taken, never_taken = project.fix("2025-02-01", "tax"), project.fix("2025-02-02", "fee")
    project.pick(taken, "2025-02-03")
    repo.git("revert", "--no-edit", never_taken, taken, when="2025-02-04")
    revert, worklist = repo.git("rev-parse", "HEAD"), project.worklist()
    assert [one["commit"] for one in worklist["candidates"]] == [revert]
    assert worklist["missing_follow_ups"][0]["follow_ups"] == [revert]


def test_a_pick_that_the_line_reverted_is_lacking_but_not_proposed(project):
    repair = project.fix("2025-02-01", "tax")
    project.pick(repair, "2025-02-02")
    project.on("1.x", "revert", "--no-edit", "HEAD", when="2025-02-03")
    assert project.candidates()[repair]["reasons"][0].startswith("The line took it, but")
    assert project.worklist()["command"] is None


def test_the_next_line_and_a_request_for_stable_raise_the_chance(project, repo):
    repo.git("branch", "2.x", project.edit("Add a flag", "2025-01-10", "net"))
    taken = project.edit("Round the total", "2025-02-01", "tax")
    plain = project.edit("Round the total", "2025-02-01", "fee")
    asking = project.edit("Round the total\n\nCc: <stable@example.com>", "2025-02-01", "tip")
    project.pick(taken, "2025-02-01", line="2.x")
    found = project.candidates()
    assert min(found[taken]["chance"], found[asking]["chance"]) > 1.3 * found[plain]["chance"]
    assert found[taken]["reasons"][0] == f"2.x took it, in {repo.git('rev-parse', '2.x')[:10]}."
    assert found[asking]["reasons"][0] == 'Its message says "Cc: stable".'


def test_security_stands_first_and_a_public_tracker_hears_only_what_the_text_says(project, make):
    repair = project.fix("2025-02-01", "tax")
    named = project.edit("Limit the depth\n\nSee GHSA-f59h-q822-g45g.", "2025-02-02", "fee")
    from_fork = project.edit("Merge commit from fork\n\n* feat: drop odd headers", "2025-02-03", "tip")
    labelled = project.edit("feat: add a stricter mode (#7)", "2025-02-04", "net")
    worklist = make(requests=[PullRequest(number=7, title="", updated_at=0, merged_at=1, labels=("security",))])
    marks = {one.commit: one.security for one in worklist.candidates}
    assert marks == {named: Security.STATED, from_fork: Security.INFERRED, labelled: Security.INFERRED, repair: None}
    assert worklist.candidates[-1].commit == repair
    assert 'Its message goes on: "feat: drop odd headers".' in worklist_comment(worklist, is_public=True)
    assert labelled in worklist.command
    assert 'label "security"' in to_json(worklist).replace("\\", "")
    assert "label" not in to_json(worklist.for_public())
    assert labelled not in worklist.for_public().command
    assert worklist_comment(worklist, is_public=True) == worklist_comment(make().for_public(), is_public=False)
    assert "lacks 1 security repair" in worklist_comment(worklist, is_public=True)
    assert "lacks 3 security repairs" in worklist_comment(worklist, is_public=False)
    assert TypeAdapter(Worklist).validate_json(to_json(worklist)) == worklist


def test_a_tracker_can_ask_for_a_change_and_decline_another(project, make):
    asked = project.edit("Round the total (#7)", "2025-02-01", "tax")
    declined = project.fix("2025-02-02", "fee", subject="Fix a crash (#8)")
    request = PullRequest(number=7, title="", updated_at=0, merged_at=1, labels=("backport 1.x",))
    worklist = make(requests=[request], declined=[8], until=date(2025, 3, 1))
    assert [(one.commit, one.request, one.standing) for one in worklist.candidates] == [(asked, 7, Standing.LIKELY)]
    assert worklist.declined == (declined,)


def test_a_job_fails_only_once_a_likely_candidate_has_waited_too_long(project):
    project.edit("feat: add support for coupons", "2025-01-05", "fee")
    repair = project.fix("2025-02-01", "tax")
    assert project.backports("--until", "2025-02-15", "--max-wait", "14").code == 0
    late = project.backports("--until", "2025-02-16", "--max-wait", "14")
    assert (late.code, repair[:10] in late.err) == (1, True)


def test_a_repair_that_was_passed_over_is_still_due(project):
    forgotten = project.fix("2025-02-01", "tax")
    project.pick(project.fix("2025-03-01", "fee"), "2025-03-02")
    found = project.candidates()[forgotten]
    assert (found["standing"], found["reasons"][-1]) == ("passed over", "The line has taken 1 later change.")
    assert project.backports("--max-wait", "14").code == 1


def test_nothing_from_after_the_last_day_is_used(project, repo):
    project.pick(project.fix("2025-02-01", "net"), "2025-02-02")
    repo.git("branch", "2.x")
    repair, undone = project.fix("2025-02-03", "tax"), project.fix("2025-02-04", "fee")
    before = project.worklist("--until", "2025-02-28")
    assert len(before["candidates"]) == 2
    repo.git("branch", "3.x")
    project.pick(repair, "2025-03-01", line="2.x")
    project.pick(project.fix("2025-03-01", "tax", origin=repair), "2025-03-01", line="3.x")
    repo.git("revert", "--no-edit", undone, when="2025-03-02")
    project.pick(repair, "2025-03-03")
    repo.git("tag", "-am", "Release", "v1.0.1", "1.x", when="2025-03-04")
    write(repo, "Decline", "2025-03-05", {".faultcast-declined": f"{repair}\n"})
    assert project.worklist("--until", "2025-02-28") == before
    assert project.worklist() != before


def test_a_repeated_question_is_answered_from_the_cache_until_a_ref_moves(project, make, monkeypatch):
    repair = project.fix("2025-02-01", "tax")
    first = make()
    with monkeypatch.context() as patch:
        patch.setattr("workers.pipeline.worklist.survey", None)
        assert make() == first
    assert make(declined=[repair]).candidates == ()
    project.pick(repair, "2025-02-02")
    assert (len(first.candidates), make().candidates) == (1, ())


def test_a_sweeping_change_is_no_follow_up_of_what_it_rewrites(project):
    project.pick(project.fix("2025-02-01", "tax"), "2025-02-02")
    project.edit("Fix the limit", "2025-02-03", "tax", also={f"src/new{n}.c": f"int limit{n};\n" for n in range(9)})
    assert project.worklist()["missing_follow_ups"] == []
