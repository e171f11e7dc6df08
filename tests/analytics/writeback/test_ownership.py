"""Whose issue the bot takes for its own, and what it reads back."""

import pytest

from config.markers import mark_issue
from tests.support.forges.fixtures import only


def test_a_dropped_milestone_is_reported_until_it_can_be_set(forge, project, bot):
    milestone = project.add_milestone("1.0")
    project.members[forge.bot] = "read"
    for _ in range(2):
        [outcome] = bot.sync()
        assert (outcome.failed, "dropped the milestone" in outcome.reason) == (True, True)
    project.members[forge.bot] = "write"
    [outcome], [issue] = bot.sync(), project.issues.values()
    assert (outcome.failed, issue.milestone) == (False, milestone)
    project.update(issue, milestone=None)
    assert (bot.sync()[0].writes, issue.milestone) == ([], None)


@pytest.mark.parametrize("knows_its_name", [True, False])
def test_a_guests_labelled_copy_is_never_adopted(forge, project, bot, knows_its_name):
    milestone = project.add_milestone("1.0")
    project.members["guest"] = "read"
    copy = project.add_issue(
        body=mark_issue(f"milestone-{milestone.id}", ""), author="guest", labels=["reliability: ready"]
    )
    if not knows_its_name:
        forge.fail(403, times=None, path="^/user$")
    bot.sync()
    assert (copy.comments, copy.labels, copy.milestone) == ([], ["reliability: ready"], None)


@only("gitlab")
def test_a_token_that_could_not_find_its_issue_again_opens_none(forge, project, bot):
    project.add_milestone("1.0")
    forge.accounts[forge.token].lacks = {"^/user$": "User: Read"}
    [outcome] = bot.sync()
    assert (outcome.failed, "User: Read" in outcome.reason, project.issues) == (True, True, {})
