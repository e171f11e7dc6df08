"""The publisher on both trackers, when nothing goes wrong."""

import pytest

from analytics.writeback.records import Publication
from tests.support.forges import TOKEN_ENV
from tests.support.forges.bot import Bot
from tests.support.forges.fixtures import only


@pytest.fixture
def milestone(project):
    return project.add_milestone("1.0")


@pytest.fixture
def issue(forge, project, bot, milestone):
    """The tracking issue after a first sync."""
    bot.sync()
    forge.log.clear()
    return project.tracking_issues()[0]


@pytest.fixture(params=["with memory", "with none"])
def again(request, bot):
    """Sync as a service does, or as a scheduled job that stores nothing."""

    def sync(**options):
        if request.param == "with none":
            bot.forget()
        return bot.sync(**options)

    return sync


def test_each_open_milestone_gets_an_issue_a_comment_and_a_label(project, bot):
    first, second = project.add_milestone("1.0"), project.add_milestone("2.0")
    project.add_milestone("0.9", is_open=False)
    outcomes = bot.sync()
    issues = project.tracking_issues()
    assert [(issue.milestone, issue.labels) for issue in issues] == [
        (m, ["reliability: flat"]) for m in (first, second)
    ]
    assert all(len(issue.comments) == 1 and issue.comments[0].body.endswith(bot.forecast) for issue in issues)
    assert project.labels["reliability: flat"].endswith("d4a72c")
    assert [(o.scope_key, o.text, o.reason) for o in outcomes] == [
        (f"milestone-{m.id}", bot.forecast, "") for m in (first, second)
    ]
    assert outcomes[0].url.endswith("/issues/1")
    assert all(issue.is_tracking for issue in bot.harvest().issues.values())


def test_news_edits_the_comment_once_and_swaps_only_our_label(forge, project, bot, issue, again):
    [comment] = issue.comments
    project.update(issue, labels=["urgent", *issue.labels, "reliability"], title="Ours now", body=f"{issue.body}\nHi")
    reply = project.add_comment(issue, f"> {comment.body}\nThanks", forge.bot)
    bot.verdict, bot.forecast = "ready", "About 2 faults."
    again()
    assert comment.body.endswith("About 2 faults.\n\nBefore: About 14 faults.")
    assert (issue.comments, issue.labels) == ([comment, reply], ["urgent", "reliability", "reliability: ready"])
    assert (issue.title, issue.body[-3:]) == ("Ours now", "\nHi")
    forge.log.clear()
    [outcome] = again()
    assert (forge.writes, outcome.writes, outcome.reason) == ([], [], "the forecast has not changed")


@pytest.mark.parametrize("requests", [0, 150])
def test_ten_unchanged_milestones_cost_six_requests_and_still_show_what_people_did(forge, project, bot, requests):
    project.fill(issues=150, requests=requests)
    for number in range(10):
        project.add_milestone(f"1.{number}")
    bot.summary = "Flat."
    bot.sync()
    for _ in range(2):
        forge.log.clear()
        bot.sync()
        assert (len(forge.log), forge.writes) == (6, [])
    *_, emptied, deleted, closed = project.tracking_issues()
    project.delete_comment(emptied, emptied.comments[0])
    project.delete(deleted)
    project.close(closed)
    outcomes = bot.sync()
    assert [len(outcome.writes) for outcome in outcomes] == [0] * 7 + [1, 2, 0]
    assert "reopen it to resume" in outcomes[-1].reason
    assert [len(issue.comments) for issue in project.tracking_issues()] == [1] * 10


def test_a_token_whose_owner_wrote_every_issue_costs_no_more(forge, project, bot, milestone):
    project.fill(issues=500)
    for old in project.issues.values():
        old.author = forge.bot
    bot.sync()
    assert len(forge.log) <= 19
    forge.log.clear()
    bot.sync()
    assert len(forge.log) <= 6


def test_a_change_that_leaves_no_trace_on_the_issue_is_found_in_turn(project, bot):
    for number in range(4):
        project.add_milestone(f"1.{number}")
    bot.sync()
    bot.sync()  # the first harvest to meet the issues spends its spare request on their author
    for issue in project.tracking_issues():
        issue.comments[0].author = "mallory"
    for _ in range(4):
        bot.sync()
    assert [len(issue.comments) for issue in project.tracking_issues()] == [2] * 4


def test_a_strangers_copies_are_ignored(forge, project, bot, issue, again):
    body, text = issue.body, issue.comments[0].body
    project.delete(issue)
    forge.ignored = {"creator", "author_username"}
    copy = project.add_issue(issue.title, body=body, author="mallory", milestone=issue.milestone, labels=issue.labels)
    again()
    [issue] = project.tracking_issues()
    project.delete_comment(issue, issue.comments[0])
    forged = project.add_comment(issue, text, "mallory")
    bot.forecast = "About 2 faults."
    again()
    assert (copy.body, copy.is_open, copy.comments, forged.body) == (body, True, [], text)
    assert [comment.author for comment in issue.comments] == ["mallory", forge.bot]


def test_what_a_person_closed_stays_closed_until_they_reopen_it(forge, project, bot, issue, again):
    project.close(issue)
    bot.verdict = "ready"
    [outcome] = again()
    assert (forge.writes, outcome.reason) == ([], "tracking issue 1 was closed; reopen it to resume")
    project.update(issue, closed_at=None)
    again()
    assert issue.labels == ["reliability: ready"]


def test_a_label_that_a_person_removed_returns_only_with_a_new_verdict(project, bot, issue, again):
    project.update(issue, labels=[])
    bot.forecast = "About 15 faults."
    again()
    assert issue.labels == []
    bot.verdict = "worsening"
    again()
    assert issue.labels == ["reliability: worsening"]


@pytest.mark.parametrize("deleted", [False, True])
def test_the_issue_closes_with_its_milestone(forge, project, milestone, issue, again, deleted):
    milestone.is_open = False
    if deleted:
        del project.milestones[milestone.id]
    assert [outcome.writes for outcome in again()] == [["close the issue"]]
    assert (issue.is_open, again(), len(forge.writes)) == (False, [], 1)


def test_it_reopens_with_its_milestone_only_if_the_bot_closed_it(project, bot, milestone, issue):
    def close_and_reopen():
        for milestone.is_open in (False, True):
            bot.sync()
        return issue.is_open

    assert close_and_reopen()
    project.close(issue)
    assert not close_and_reopen()


def test_it_is_not_closed_again_after_a_person_reopened_it(project, bot, milestone, issue):
    milestone.is_open = False
    bot.sync()
    project.update(issue, closed_at=None)
    bot.sync()
    assert issue.is_open


def test_a_milestone_that_is_filtered_out_is_left_alone(forge, bot, milestone, issue, again):
    bot.skipped, bot.verdict = {milestone.id}, "ready"
    assert (again(), forge.writes) == ([], [])


def test_a_dry_run_says_what_a_real_one_then_does(forge, project, bot, issue):
    project.add_milestone("2.0")
    bot.verdict, bot.forecast, bot.summary = "ready", "About 2 faults.", "Ready."
    memory = dict(bot.memory)
    planned = bot.sync(dry_run=True, guard=pytest.fail)
    assert (forge.writes, bot.memory) == ([], memory)
    assert [(o.writes, o.text) for o in planned] == [(o.writes, o.text) for o in bot.sync()]
    assert [len(outcome.writes) for outcome in planned] == [4, 3]


def test_long_text_is_cut_to_fit_and_then_left_alone(forge, project, bot, monkeypatch):
    project.add_milestone("é" * 255)
    monkeypatch.setattr(bot, "_body", lambda previous: "A line with 🐛\n" * 80_000)
    [outcome] = bot.sync()
    assert outcome.text.endswith("🐛\n\n(Shortened to fit.)")
    bot.forget()
    assert not bot.sync()[0].writes


def test_a_milestones_title_mentions_nobody(project, bot):
    project.add_milestone("@all\n/close #12 !3 https://example.com/a/b/issues/1")
    bot.sync()
    [issue] = project.tracking_issues()
    assert not any(text in issue.title + issue.body for text in ("@all", "\n/", "#12", "!3", "https://"))


def test_a_run_with_no_name_and_no_memory_carries_on_with_the_labelled_issue(forge, project, bot, issue):
    project.add_issue(body=issue.body, author="mallory")
    forge.fail(404, times=None, path="/user$")
    bot.forget()
    bot.forecast = "About 2 faults."
    assert (bot.sync()[0].writes, len(forge.writes)) == (["edit the comment"], 1)


def test_the_title_follows_a_renamed_milestone_until_a_person_rewords_it(project, bot, milestone, issue):
    milestone.title = "2.0"
    assert (bot.sync()[0].writes, issue.title) == (["rename the issue"], "Reliability forecast: 2.0")
    project.update(issue, title="Reliability forecast: 2.0 (read me)")
    milestone.title = "3.0"
    assert not bot.sync()[0].writes


@only("github")
@pytest.mark.parametrize("login", ["github-actions[bot]", "some-app[bot]"])
def test_a_token_that_cannot_ask_who_it_is(forge, project, bot, milestone, monkeypatch, again, login):
    monkeypatch.setenv(TOKEN_ENV, forge.add_token(login, is_installation=True))
    again()
    [issue] = project.tracking_issues(author=login)
    [comment] = issue.comments
    for stranger in ("mallory", "other[bot]"):
        project.add_issue(body=issue.body, author=stranger, milestone=milestone)
        project.add_comment(issue, comment.body, stranger)
    assert not again()[0].writes
    bot.forecast = "About 2 faults."
    assert again()[0].writes == ["edit the comment"]
    assert ["About 2" in comment.body for comment in issue.comments] == [True, False, False]


@only("github")
def test_an_app_is_within_the_budget_too(forge, project, tmp_path):
    project.fill(issues=5, requests=5)
    for number in range(10):
        project.add_milestone(f"1.{number}")
    app = Bot(project.settings(**forge.app_settings(tmp_path)))
    app.sync()
    forge.log.clear()
    app.sync()
    assert (len(forge.log), forge.writes) == (6, [])


def test_a_record_from_another_release_opens():
    assert Publication.from_json('{"milestone": 1, "issue": 2, "author": "bot", "later": true}') == Publication(
        scope_key="milestone-1", issue=2, author="bot"
    )
