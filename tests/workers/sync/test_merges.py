"""Each way of merging gives one fault for a request, in that request's milestone."""

import pytest

from harvester.trackers import mixed_list
from tests.support.repos import seconds
from tests.support.sites import days_ago


def queue_up(site, count, milestone):
    """Requests of two commits, each rebased as it entered the queue and merged ten minutes later."""
    time = seconds(days_ago(20))
    site.git.commit("Begin", time - 86_400 * 3)
    for number in range(count):
        time += 120
        *_, last = [site.git.commit(f"Fix part {part}", time, f"src/{number}-{part}.py") for part in range(2)]
        told = {"merge_commit": last} if site.forge.tracker == "github" else {"head": f"{number:040x}"}
        site.repo.add_request(f"Fix {number}", merged_at=time + 650, updated_at=time + 650, milestone=milestone, **told)


def test_a_merge_queue_or_train_that_rebases(bare_site, monkeypatch):
    monkeypatch.setattr(mixed_list, "_REQUEST_PAGES", 1)
    bare_site.forge.page_limit = 5
    queue_up(bare_site, 12, bare_site.repo.add_milestone("1.0"))
    bare_site.sync()
    assert bare_site.counted() == bare_site.counted("--scope", "1.0") == [f"Fix {number}" for number in range(12)]
    bare_site.git.commit("Docs", days_ago(1), "README.md")
    bare_site.sync()
    assert len([call for call in bare_site.forge.log if call.path.endswith(("/pulls", "/merge_requests"))]) <= 1


@pytest.mark.parametrize("tracker", ["gitlab"])
def test_numbers_from_before_a_move_between_trackers_join_nothing(bare_site):
    git, project = bare_site.git, bare_site.repo
    milestone = project.add_milestone("1.0")
    project.add_issue(number=5, milestone=milestone, opened_at=days_ago(9))
    project.add_request(number=7, milestone=milestone, merged_at=days_ago(8), merge_commit="a" * 40, target_branch="x")
    git.commit("Begin", "2012-01-01")
    for day, subject in enumerate(["Old, fixes #5", "Old again, fixes #5", "Old request (!7)"], start=2):
        git.commit(subject, f"2012-01-0{day}")
    git.commit("New, fixes #5", days_ago(7))
    bare_site.sync()
    assert bare_site.counted() == ["Old, fixes #5", "Old request (!7)", "New, fixes #5"]
    assert bare_site.counted("--scope", "1.0") == ["New, fixes #5"]
