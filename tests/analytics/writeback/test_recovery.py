"""Exactly one issue, comment and label, whatever happens on the way."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from config.errors import FaultcastError
from harvester.trackers.errors import RateLimited, Unavailable
from tests.support.forges import TOKEN_ENV
from tests.support.forges.bot import Bot
from tests.support.forges.fixtures import only
from tests.support.forges.server import DROP


class Killed(BaseException):
    pass


def assert_settled(forge, project, bot):
    """Each milestone has one of each, and another sync writes nothing."""
    for milestone in project.milestones.values():
        [issue] = project.tracking_issues(milestone)
        [comment] = [comment for comment in issue.comments if comment.author == forge.bot]
        assert bot.forecast in comment.body
        assert [label for label in issue.labels if label != "urgent"] == [f"reliability: {bot.verdict}"]
        assert milestone.description.count("faultcast:begin") == (bot.summary is not None)
    duplicates = [issue for issue in project.issues.values() if issue.author == forge.bot and not issue.milestone]
    assert not any(issue.is_open or issue.labels or issue.comments for issue in duplicates)
    writes = len(forge.writes)
    bot.sync()
    assert len(forge.writes) == writes
    assert all(bot.issues[issue.number].is_tracking for issue in duplicates)


def busy_project(forge, name):
    """One whose next sync makes every kind of write."""
    project = forge.add_repository(f"acme/{name}")
    bot = Bot(project.settings())
    milestone = project.add_milestone("1.0", description="Ours")
    bot.sync()
    [issue] = project.tracking_issues()
    text = issue.comments[0].body
    twin = project.add_issue(body=issue.body, author=forge.bot, milestone=milestone, labels=issue.labels)
    for home in (issue, twin):
        project.add_comment(home, text, forge.bot)
    project.add_comment(issue, "Thanks")
    project.update(issue, labels=["urgent", *issue.labels])
    project.add_milestone("2.0")
    bot.verdict, bot.forecast, bot.summary = "ready", "About 2 faults.", "Ready."
    return project, bot, issue


@pytest.mark.parametrize(
    ("forge", "loses_memory"), [("github", False), ("gitlab", False), ("github", True)], indirect=["forge"]
)
def test_a_kill_after_any_write(forge, monkeypatch, loses_memory):
    """The run dies with the write made and its answer unread."""
    for last in itertools.count(1):
        project, bot, issue = busy_project(forge, f"widget-{last}")
        with monkeypatch.context() as patch:
            patch.setattr(requests.Session, "send", dying_after(requests.Session.send, last))
            try:
                bot.sync()
                break
            except Killed:
                pass
        if loses_memory:
            bot.forget()
        bot.sync()
        assert_settled(forge, project, bot)
        assert (issue.labels[0], issue.comments[-1].body, issue.milestone.description[:4]) == (
            "urgent",
            "Thanks",
            "Ours",
        )
    assert last > 12


def dying_after(send, last):
    writes = itertools.count(1)

    def dying(session, request, **options):
        reply = send(session, request, **options)
        if request.method != "GET" and next(writes) == last:
            raise Killed
        return reply

    return dying


def test_the_guard_runs_before_every_write_and_can_stop_the_run(forge):
    project, bot, _ = busy_project(forge, "widget")
    forge.log.clear()
    seen = []

    def guard():
        seen.append(len(forge.writes))
        if len(seen) == 5:
            raise FaultcastError("The lock is lost.")

    with pytest.raises(FaultcastError, match="lock is lost"):
        bot.sync(guard=guard)
    assert (seen, len(forge.writes)) == ([0, 1, 2, 3, 4], 4)
    forge.log.clear()
    seen.clear()
    bot.sync(guard=lambda: seen.append(len(forge.writes)))
    assert set(seen) == set(range(len(forge.writes)))
    assert_settled(forge, project, bot)


@pytest.mark.parametrize("status", [502, DROP])
def test_every_post_succeeds_but_answers_with_a_failure(forge, status):
    project, bot, _ = busy_project(forge, "widget")
    forge.fail(status, times=None, method="POST", applied=True)
    assert not any(outcome.failed for outcome in bot.sync())
    assert_settled(forge, project, bot)


@pytest.mark.parametrize("path", ["/issues$", "/(comments|notes)$"])
@pytest.mark.parametrize(("status", "kind"), [(502, Unavailable), (429, RateLimited)])
def test_a_post_that_failed_is_made_up_for_by_the_next_sync(forge, project, bot, path, status, kind):
    project.add_milestone("1.0")
    forge.fail(status, method="POST", path=path)
    with pytest.raises(kind):
        bot.sync()
    bot.sync()
    assert_settled(forge, project, bot)


@pytest.mark.parametrize("status", [403, 404, 422, 500])
def test_a_failed_edit_never_becomes_a_new_post(forge, project, bot, status):
    project.add_milestone("1.0")
    bot.sync()
    bot.forecast = "About 2 faults."
    forge.log.clear()
    forge.fail(status, times=None, path=r"/(comments|notes)/\d+")
    try:
        [outcome] = bot.sync()
        assert outcome.failed
        assert str(status) in outcome.reason
    except Unavailable:
        assert status == 500
    assert {call.method for call in forge.writes} <= {"PATCH", "PUT"}
    forge.recover()
    bot.sync()
    assert_settled(forge, project, bot)


def test_one_refusal_does_not_stop_the_other_milestones(project, bot):
    for title in ("1.0", "2.0"):
        project.add_milestone(title)
    bot.sync()
    locked, other = project.tracking_issues()
    locked.locked = True
    for issue in (locked, other):
        project.delete_comment(issue, issue.comments[0])
    assert [outcome.failed for outcome in bot.sync()] == [True, False]
    assert len(other.comments) == 1


def test_a_token_that_may_only_read_is_told_what_it_needs(forge, project, bot):
    project.add_milestone("1.0")
    forge.accounts[forge.token].can_write = False
    [outcome] = bot.sync()
    assert outcome.failed
    assert "The token needs" in outcome.reason


def test_an_account_whose_labels_are_dropped_is_told_so_and_posts_once(forge, project, bot):
    project.add_milestone("1.0")
    project.members[forge.bot] = "read"
    for _ in range(2):
        [outcome] = bot.sync()
        assert outcome.failed
    [issue] = project.issues.values()
    assert len(issue.comments) == 1
    project.members[forge.bot] = "write"
    bot.sync()
    assert issue.labels == ["reliability: flat"]


@pytest.mark.parametrize("role", ["write", "admin"])
def test_two_runs_in_step_with_separate_memories(forge, project, bot, role):
    """Each POST waits for the other run's, so both open the issue and both post the comment."""
    project.members[forge.bot] = role
    project.add_milestone("1.0")
    meeting = threading.Barrier(2, timeout=60)
    forge.before = lambda call: call.method == "POST" and meeting.wait()
    bots = [bot, Bot(project.settings())]
    with ThreadPoolExecutor() as pool:
        outcomes = [outcome for result in pool.map(Bot.sync, bots) for outcome in result]
    forge.before = None
    assert not any(outcome.failed for outcome in outcomes)
    assert sum(call.method == "POST" and "labels" not in call.path for call in forge.writes) == 4
    for each in bots:
        assert_settled(forge, project, each)


def test_a_whole_run_between_any_two_requests_of_another(forge):
    for moment in itertools.count(1):
        project = forge.add_repository(f"acme/widget-{moment}")
        project.add_milestone("1.0")
        first, second = Bot(project.settings()), Bot(project.settings())
        forge.log.clear()
        forge.before = lambda call, second=second, moment=moment: len(forge.log) == moment and second.sync()
        assert not first.sync()[0].failed
        forge.before = None
        if not second.memory:
            break
        assert_settled(forge, project, first)
    assert moment > 10


def test_a_run_with_an_old_list_of_milestones_closes_nothing(forge, project, bot):
    def overtake(call):
        if call.path.endswith("/user"):
            forge.before = None
            project.add_milestone("1.0")
            Bot(project.settings()).sync()

    forge.before = overtake
    assert bot.sync() == []
    assert project.tracking_issues()[0].is_open


def test_a_duplicate_that_people_wrote_on_is_closed_and_not_deleted(forge, project, bot):
    project.members[forge.bot] = "admin"
    milestone = project.add_milestone("1.0")
    bot.sync()
    twin = project.add_issue(body=project.issues[1].body, author=forge.bot, milestone=milestone)
    remark = project.add_comment(twin, "Why two?")
    bot.sync()
    assert (project.issues[2].is_open, twin.milestone, twin.comments) == (False, None, [remark])


@pytest.mark.parametrize("loses_memory", [False, True])
def test_a_search_that_finds_nothing_opens_no_second_issue(forge, project, bot, loses_memory):
    project.add_milestone("1.0")
    forge.before = lambda call: call.query.update(
        {key: "x" for key in call.query if key in ("creator", "author_username")}
    )
    bot.sync()
    if loses_memory:
        bot.forget()
    assert_settled(forge, project, bot)


def test_a_server_that_gives_no_count_of_comments(forge, project, bot):
    forge.omitted = {"comments", "user_notes_count"}
    for number in range(4):
        project.add_milestone(f"1.{number}")
    bot.sync()
    for issue in project.tracking_issues():
        project.delete_comment(issue, issue.comments[0])
    bot.sync()
    assert_settled(forge, project, bot)


def test_a_new_token_of_another_account_carries_on_with_the_remembered_issue(forge, project, bot, monkeypatch):
    project.add_milestone("1.0")
    bot.sync()
    project.members["successor"] = "admin"
    monkeypatch.setenv(TOKEN_ENV, forge.add_token("successor"))
    bot.forecast = "About 2 faults."
    assert bot.sync()[0].writes == ["edit the comment"]


@only("github")
def test_an_issue_that_was_transferred_is_not_followed(forge, project, bot):
    project.add_milestone("1.0")
    bot.sync()
    other = forge.add_repository("acme/other")
    project.transfer(project.issues[1], other)
    bot.sync()
    assert_settled(forge, project, bot)
    assert not other.issues[1].comments
