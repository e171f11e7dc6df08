"""What both adapters promise."""

from datetime import date

import pytest

from config.markers import mark_issue
from harvester.git.repository import open_repository
from harvester.trackers import urls
from harvester.trackers.records import Issue, PullRequest
from tests.support.forges.bot import Bot
from tests.support.repos import seconds


def test_facts_are_asked_for_once(forge, project, bot):
    project.private, project.default_branch = True, "trunk"
    with bot.connect() as tracker:
        assert not forge.log
        facts = tracker.info()
        assert tracker.info() == facts
        assert tracker.quota.remaining == forge.quota
    assert (facts.id, facts.default_branch, facts.private, facts.can_publish) == (project.id, "trunk", True, True)
    assert len(forge.log) == 1


def test_a_reader_is_told_that_it_cannot_publish(forge, project, bot):
    project.members[forge.bot] = "read"
    with bot.connect() as tracker:
        assert tracker.info().can_publish is False


@pytest.mark.parametrize("can_write", [True, False])
def test_a_tokens_scopes_are_told_apart_from_its_accounts_role(forge, bot, can_write):
    forge.accounts[forge.token].can_write = can_write
    with bot.connect() as tracker:
        assert (tracker.info().can_publish, tracker.has_write_scope()) == (True, can_write)


def test_milestones_open_and_closed(project, bot):
    first = project.add_milestone("1.0", due="2030-01-31", description="Soon")
    for number in range(110):
        project.add_milestone(f"0.{number}", is_open=False)
    with bot.connect() as tracker:
        found, *rest = tracker.milestones()
    assert (found.id, found.title, found.is_open, found.description) == (first.id, "1.0", True, "Soon")
    assert found.due == date(2030, 1, 31)
    assert [milestone.is_open for milestone in rest] == [False] * 110


def test_an_issue(project, bot):
    milestone = project.add_milestone("1.0")
    times = {
        "opened_at": seconds("2025-01-02"),
        "updated_at": seconds("2025-03-04"),
        "closed_at": seconds("2025-02-03"),
    }
    issue = project.add_issue(
        "Crash in «naïve» mode", labels=["bug", "ui"], milestone=milestone, type="incident", **times
    )
    assert bot.harvest().issues == {
        issue.number: Issue(
            number=issue.number,
            title=issue.title,
            resolution="completed",
            labels=("bug", "ui"),
            type="incident",
            milestone=milestone.id,
            **times,
        )
    }


def test_open_and_duplicate_issues(project, bot):
    project.add_issue()
    project.close(project.add_issue(), "duplicate")
    first, second = (bot.harvest().issues[number] for number in (1, 2))
    assert (first.closed_at, first.resolution, first.type, second.resolution) == (None, None, None, "duplicate")


def test_requests(project, bot):
    milestone, time = project.add_milestone("1.0"), seconds("2025-01-02")
    known = {"labels": ("bug",), "opened_at": time, "merged_at": time, "updated_at": time, "target_branch": "stable"}
    body = "Fixes #7, and fixes other/thing#8"
    project.add_request("Mend it", body=body, merge_commit="a" * 40, milestone=milestone, **known)
    project.close(project.add_request("Given up"))
    bot.harvest()
    merged = PullRequest(number=1, title="Mend it", commits=("a" * 40,), closes=(7,), milestone=milestone.id, **known)
    assert (bot.requests[1], bot.issues) == (merged, {})
    assert (bot.requests[2].merged_at, bot.requests[2].commits) == (None, ())


def test_text_that_no_database_takes_is_cleaned(project, bot):
    project.add_issue("a\0b\ud800", labels=["c\0"])
    issue = bot.harvest().issues[1]
    assert (issue.title, issue.labels) == ("ab?", ("c",))


def test_optional_fields_may_be_missing(forge, project, bot):
    forge.omitted = {
        "labels",
        "milestone",
        "user",
        "author",
        "body",
        "description",
        "closed_at",
        "state_reason",
        "type",
    }
    forge.omitted |= {"_links", "base", "updated_at", "issue_type", "confidential", "merge_commit_sha"}
    project.fill(issues=1, requests=1)
    bot.harvest()
    assert (bot.issues[1].closed_at, len(bot.requests)) == (seconds("2020-01-01"), 1)


def test_only_our_own_marked_issues_are_tracking_issues(forge, project, bot):
    marked = mark_issue("milestone-1", "Text")
    project.add_issue(body=marked, author=forge.bot)
    project.members |= {"earlier-bot": "write", "mallory": "read"}
    project.add_issue(body=marked, author="earlier-bot", labels=["reliability: flat"])
    project.add_issue(body=marked, author="mallory", labels=["bug", "reliability: flat"])
    project.add_issue(body=f"It wrote {marked}", author=forge.bot)
    assert {number for number, issue in bot.harvest().issues.items() if issue.is_tracking} == {1, 2}


def test_identity_and_write_access(forge, project, bot):
    project.members |= {"grace": "admin", "guest": "read"}
    forge.user_id("stranger")
    with bot.connect() as tracker:
        assert tracker.identity() == forge.bot
        logins = ["ada", "grace", "guest", "stranger", "nobody", "../../ada", ""]
        assert [login for login in logins if tracker.can_write(login)] == ["ada", "grace"]
        assert tracker.can_write("ada", forge.user_id("ada"))


def test_a_public_project_is_read_without_a_token(project):
    project.add_issue()
    with Bot(project.settings(token_env=None)).connect() as tracker:
        assert [issue.number for page in tracker.read(None) for issue in page.issues] == [1]
        assert (tracker.identity(), tracker.git_credentials().token, tracker.info().private) == (None, "", False)
        assert (tracker.milestones(), tracker.has_write_scope()) == ([], False)


def test_a_renamed_project_is_still_read_and_written(project, bot):
    project.add_milestone("1.0")
    project.rename("acme/gadget")
    [outcome] = bot.sync()
    assert not outcome.failed
    assert len(project.tracking_issues()[0].comments) == 1


def test_a_project_with_requests_turned_off(project, bot):
    project.has_requests = False
    project.add_issue()
    assert list(bot.harvest().issues) == [1]


def test_the_credentials_clone_a_private_repository(project, bot, repo, tmp_path):
    repo.commit("Begin", "2025-01-01")
    project.private, project.git = True, repo.path
    with bot.connect() as tracker:
        clone = open_repository(urls.clone_url(bot.project), tmp_path / "clones", credentials=tracker.git_credentials())
    assert clone.default_branch() == "main"


@pytest.mark.parametrize("checkpoint", ["", "{", "[]", '{"project": 1}', "another project's"])
def test_a_checkpoint_that_does_not_fit_starts_over(forge, project, bot, checkpoint):
    project.fill(issues=2)
    if checkpoint == "another project's":
        other = forge.add_repository("acme/other")
        other.add_issue()
        checkpoint = Bot(other.settings()).harvest().checkpoint
    bot.checkpoint = checkpoint
    assert len(bot.harvest().issues) == 2


def test_an_issue_is_followed_through_a_reopening_and_into_a_milestone(forge, project, bot):
    first, second = project.add_milestone("1.0"), project.add_milestone("2.0")
    issue = project.add_issue(milestone=first, closed_at="2025-01-01", severity="critical")
    seen = bot.harvest().issues[1]
    assert (seen.joined_at, seen.severity) == (None, "critical")
    project.reopen(issue)
    project.update(issue, milestone=second)
    moved_at = int(issue.updated_at)
    assert bot.harvest().issues[1].closed_at is None
    forge.advance(3600)
    project.close(issue)
    seen = bot.harvest().issues[1]
    assert (seen.joined_at, seen.milestone) == (moved_at, second.id)


def test_a_custom_type_is_read_by_its_name(project, bot):
    project.fill(issues=150)
    project.add_issue(type="Bug", updated_at="2019-01-01")
    assert {issue.number: issue.type for issue in bot.harvest().issues.values() if issue.type} == {151: "Bug"}


def test_what_an_earlier_format_stored_is_read_again(project, bot):
    project.add_issue(severity="high", updated_at="2020-01-01")
    project.add_issue(updated_at="2021-01-01")
    bot.checkpoint = bot.harvest().checkpoint.replace('"format":2,', "")
    bot.issues.clear()
    assert bot.harvest().issues[1].severity == "high"


@pytest.mark.parametrize("due", ["9999-12-31", "0001-01-01", "12025-01-01"])
def test_a_placeholder_is_no_due_date(project, bot, due):
    project.add_milestone("Someday", due=due)
    with bot.connect() as tracker:
        assert [milestone.due for milestone in tracker.milestones()] == [None]


@pytest.mark.parametrize("absurd", ["0001-01-02", "1970-01-01T00:00:01", "9999-12-30"])
def test_an_absurd_time_gives_way_to_the_items_other_times(project, bot, absurd):
    project.add_issue(opened_at=absurd, closed_at="2025-01-01", updated_at="2025-02-01")
    project.add_issue(opened_at="2025-01-01", closed_at=absurd, updated_at="2025-02-01")
    project.add_issue(opened_at="2025-01-01", closed_at="2025-02-01", updated_at=absurd)
    first, second = seconds("2025-01-01"), seconds("2025-02-01")
    found = [(issue.opened_at, issue.closed_at, issue.updated_at) for _, issue in sorted(bot.harvest().issues.items())]
    assert found == [(first, first, second), (first, second, second), (first, second, second)]


@pytest.mark.parametrize("sends_etags", [True, False])
def test_readings_hold_until_something_changes(forge, project, bot, sends_etags):
    forge.sends_etags, forge.page_limit = sends_etags, 5
    milestone = project.add_milestone("1.0")
    project.fill(issues=12, requests=12)
    edits = [
        lambda: project.close(project.issues[1], "duplicate"),
        project.add_request,
        lambda: setattr(milestone, "due", "2030-01-01"),
        lambda: setattr(project, "default_branch", "trunk"),
    ]
    for edit in edits:
        with bot.connect() as tracker:
            bot.harvest(tracker)
            tracker.milestones()
            readings = tracker.take_readings()
            forge.log.clear()
            assert tracker.revalidate(readings) == readings
            assert {call.status for call in forge.log} == {304 if sends_etags else 200}
            assert len(forge.log) <= 6  # the project, its milestones, and two looks at the head of each list
            edit()
            assert tracker.revalidate(readings) is None
