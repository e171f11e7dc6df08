"""Paging, incremental reads and checkpoints."""

import pytest

from harvester.trackers.errors import RateLimited
from tests.support.forges.fixtures import only

SORTING = {"sort", "direction", "order_by"}
FILTERS = {"since", "updated_after", "updated_before", "creator", "author_username"}


def is_whole(bot, project):
    def titles(items):
        return {number: item.title for number, item in items.items()}

    return (titles(bot.issues), titles(bot.requests)) == (titles(project.issues), titles(project.requests))


def at_request(forge, number, act):
    forge.before = lambda call: len(forge.log) == number and act()


def test_a_first_read_costs_about_a_request_for_each_hundred(forge, project, bot):
    project.fill(issues=700, requests=700)
    assert is_whole(bot.harvest(), project)
    assert len(forge.log) <= 14 + 8  # and a few more, however long the lists are


def test_a_later_read_asks_only_for_what_changed(forge, project, bot):
    project.fill(issues=250, requests=250)
    bot.harvest()
    project.update(project.issues[3], title="Changed")
    project.update(project.requests[4], title="Changed too")
    project.add_issue("New")
    forge.log.clear()
    assert is_whole(bot.harvest(), project)
    assert len(forge.log) == {"github": 3, "gitlab": 5}[forge.tracker]  # GitLab is asked for types and statuses


def test_a_change_in_the_second_of_the_last_one_is_not_missed(project, bot):
    project.add_issue(updated_at="2025-01-01")
    bot.harvest()
    project.add_issue(updated_at="2025-01-01")
    project.add_issue(updated_at="2025-01-01T11:59:30")  # a write that became visible late
    assert is_whole(bot.harvest(), project)


def test_an_item_from_the_future_hides_nothing(forge, project, bot):
    project.add_issue(updated_at=forge.now() + 86_400)
    bot.harvest()
    project.add_issue()
    assert is_whole(bot.harvest(), project)


def test_items_that_all_share_one_time_are_read_once(forge, project, bot):
    project.fill(issues=450, step=0)
    assert is_whole(bot.harvest(), project)
    assert len(forge.log) == {"github": 8, "gitlab": 10}[forge.tracker]
    forge.log.clear()
    bot.harvest()
    assert len(forge.log) == 3


@pytest.mark.parametrize("step", [0, 3600])
@pytest.mark.parametrize("number", [1, 20, 45])
def test_a_change_during_the_walk_skips_nothing(forge, project, bot, number, step):
    forge.page_limit = 10
    project.fill(issues=45, step=step)
    at_request(forge, 4, lambda: (project.update(project.issues[number], title="Changed"), project.add_issue("New")))
    assert is_whole(bot.harvest(), project)


@only("gitlab")
def test_a_deletion_during_the_walk_skips_nothing(forge, project, bot):
    forge.page_limit = 10
    project.fill(issues=45)
    at_request(forge, 4, lambda: [project.delete(project.issues[number]) for number in range(40, 46)])
    assert bot.harvest().issues.keys() >= project.issues.keys()


@only("gitlab")
def test_a_list_longer_than_the_cap_on_offsets(forge, project, bot):
    forge.page_limit, forge.offset_limit = 10, 20
    project.fill(issues=45, requests=45)
    assert is_whole(bot.harvest(), project)


@pytest.mark.parametrize("ignored", [SORTING, FILTERS, SORTING | FILTERS, {"updated_before"}], ids=len)
def test_a_server_may_ignore_sorting_and_filters(forge, project, bot, ignored):
    forge.page_limit, forge.ignored = 10, ignored
    project.fill(issues=35, requests=35)
    assert is_whole(bot.harvest(), project)
    project.update(project.issues[1], title="Changed")
    project.update(project.requests[2], title="Changed")
    assert is_whole(bot.harvest(), project)


def test_a_read_resumes_from_every_page(forge, project, bot):
    forge.page_limit = 10
    project.fill(issues=22, requests=22)
    with bot.connect() as tracker:
        pages = list(tracker.read(None))
    for cut in range(1, len(pages) + 1):
        bot.issues = {issue.number: issue for page in pages[:cut] for issue in page.issues}
        bot.requests = {request.number: request for page in pages[:cut] for request in page.requests}
        bot.checkpoint = pages[cut - 1].checkpoint
        assert is_whole(bot.harvest(), project)


def test_a_tiny_quota_gets_through_in_the_end(forge, project, bot):
    forge.page_limit = 10
    project.fill(issues=30, requests=30)
    for attempt in range(12):
        forge.quota = {"github": 3, "gitlab": 5}[forge.tracker]
        project.update(project.issues[1], title=f"Changed {attempt}")
        forge.advance(3600)
        try:
            bot.harvest()
        except RateLimited:
            continue
        break
    assert 1 < attempt < 11
    assert is_whole(bot, project)


def test_a_full_read_leaves_out_what_was_deleted_or_moved(forge, project, bot):
    project.fill(issues=3)
    project.delete(project.issues[1])
    project.transfer(project.issues[2], forge.add_repository("acme/other"))
    assert [number for number, issue in bot.harvest().issues.items() if issue.resolution != "moved"] == [3]


def test_a_stored_checkpoint_goes_on_working(project, bot):
    project.fill(issues=3)
    floor = int(project.issues[2].updated_at) + 61
    bot.checkpoint = f'{{"project":{project.id},"format":2,"issues":{{"floor":{floor}}},"requests":{{}}}}'
    assert list(bot.harvest().issues) == [3]
