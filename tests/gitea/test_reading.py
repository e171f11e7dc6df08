"""What the adapter reads from a real Gitea."""

from contextlib import closing

import pytest

from config.periods import today
from config.rules import Rules
from config.settings import Organisation
from harvester.counting.blockers import backlog_issues
from harvester.trackers.connecting import connect_organisation
from harvester.trackers.errors import NotFound
from tests.support.forges.bot import Bot
from tests.support.gitea import MAINTAINER
from tests.support.gitea_project import READING
from tests.support.repos import seconds
from tests.support.servers import wait_until
from tests.support.sites import days_ago


def test_every_page_is_read_and_then_only_what_changed(project, proxy):
    for number in range(1, 121):
        project.had_issue(f"Bug {number}", days_ago(300 - number), days_ago(100) if number == 7 else None, "1.0")
    for number in range(55):  # these two lists have no link to their next page
        project.had_milestone(f"0.{number}", closed=days_ago(1))
        project.labels[f"area/{number}"] = "cccccc"
    bot = Bot(project.create().settings(api_url=proxy.url)).harvest()
    assert sorted(bot.issues) == list(range(1, 121))
    closed = bot.issues[7]
    assert (closed.opened_at, closed.closed_at) == (seconds(days_ago(293)), seconds(days_ago(100)))
    with bot.connect() as tracker:
        milestones = tracker.milestones()
        assert (len(milestones), len(tracker.issue_api.labels.usable())) == (56, 56)
    [current] = [milestone for milestone in milestones if milestone.is_open]
    assert (current.id, (current.due - today()).days) == (closed.milestone, 60)
    assert current.url == f"{proxy.url}/{project.path}/milestone/{current.id}"

    project.api("PATCH", "/issues/1", {"state": "closed"})  # the last of Gitea's list, whatever is done to it
    proxy.calls.clear()
    assert bot.harvest().issues[1].closed_at is not None
    assert proxy.count(r"GET .*/issues\?.*since") == 1
    assert proxy.count(r"GET .*/issues\?.*page") == 0


def test_a_change_behind_a_page_that_looks_sorted_is_found_and_ends_idleness(project):
    # As after a bulk edit: more than a page was updated within the minute that each read looks back.
    start = seconds(days_ago(1))
    for number in range(1, 56):
        project.had_issue(f"Bug {number}", start + number)
    bot = Bot(project.create().settings()).harvest()
    with bot.connect() as tracker:
        bot.harvest(tracker)
        readings = tracker.take_readings()
        assert tracker.revalidate(readings) is not None
        project.api("PATCH", "/issues/1", {"title": "Reworded"})
        assert tracker.revalidate(readings) is None
    assert bot.harvest().issues[1].title == "Reworded"


def test_what_no_list_of_updates_shows_is_noticed(project):
    for number in range(4):
        project.had_issue("It crashes", days_ago(9 - number), milestone="1.0")
    bot = Bot(project.create().settings())
    label, milestone = project.id_of("labels", "Kind/Bug"), project.id_of("milestones", "1.0")

    def is_noticed(*calls):
        bot.forget()
        bot.harvest()
        for call in calls:
            project.api(*call)
        bot.harvest()  # a read of the updates must not wipe out the sign
        with bot.connect() as tracker:
            return tracker.has_unlisted_changes(bot.checkpoint)

    new_issue = ("POST", "/issues", {"title": "New"})
    assert not is_noticed(new_issue, ("POST", "/labels", {"name": "new", "color": "#ffffff"}))
    assert is_noticed(("DELETE", "/issues/5"))
    assert is_noticed(("DELETE", "/issues/2"), new_issue)
    assert is_noticed(("PATCH", f"/labels/{label}", {"name": "Kind/Feature"}))
    assert is_noticed(("DELETE", f"/milestones/{milestone}"))
    assert not is_noticed()


def test_deleting_an_old_closed_issue_ends_idleness(project):
    for days in (30, 20):
        project.had_issue("It crashes", days_ago(days), days_ago(days - 1))
    bot = Bot(project.create().settings()).harvest()
    with bot.connect() as tracker:
        bot.harvest(tracker)
        lists = [reading for reading in tracker.take_readings() if reading.path.endswith("/issues")]
        assert tracker.revalidate(lists) is not None
        project.api("DELETE", "/issues/1")
        assert tracker.revalidate(lists) is None


def test_the_labels_that_gitea_offers_need_no_configuration(project):
    offered = {label["name"] for label in project.gitea.api("GET", "/label/templates/Advanced")}
    cases = {
        ("Kind/Bug", "Priority/High", "Status/Blocked"): "bug",
        ("Kind/Bug", "Priority/Critical", "Reviewed/Confirmed"): "blocker",
        ("Kind/Security",): "bug",
        ("Kind/Security", "Kind/Enhancement"): None,
        ("Kind/Feature", "Priority/Critical"): None,
        ("Kind/Testing", "Priority/Critical"): None,
        ("Kind/Documentation", "Compat/Breaking"): None,
        ("Kind/Bug", "Reviewed/Duplicate"): None,
        ("Kind/Bug", "Reviewed/Invalid"): None,
        ("Kind/Bug", "Reviewed/Won't Fix"): None,
    }
    for labels in cases:
        assert set(labels) <= offered
        project.had_issue("Something", days_ago(5), labels=labels)
    issues = Bot(project.create().settings()).harvest().issues
    found = {
        issue.number: "blocker" if blocks else "bug" for issue, blocks in backlog_issues([*issues.values()], Rules())
    }
    assert {labels: found.get(number) for number, labels in enumerate(cases, 1)} == cases


def test_a_request_closes_what_gitea_closes(project):
    for _ in range(6):
        project.had_issue("It crashes", days_ago(5))
    bot = Bot(project.create().settings()).harvest()
    body = f"Closes #2, #3. `Fixes #4` <!-- Fixes #5 -->\n\nRESOLVES: {project.path}#6"
    number = project.merge("Fix #1", "src/app.py", body, style="merge")

    def closed():
        return sorted(issue["number"] for issue in project.api("GET", "/issues", state="closed", type="issues"))

    wait_until(lambda: len(closed()) >= 3, "Gitea to close the issues")
    request = bot.harvest().requests[number]
    assert list(request.closes) == closed() == [1, 2, 6]
    assert (request.target_branch, request.commits) == ("main", (project.api("GET", "/branches/main")["commit"]["id"],))
    assert request.merged_at >= request.opened_at > 0
    assert number not in bot.issues


def test_a_repository_may_lack_issues_requests_commits_or_a_token(project):
    project.had_issue("It crashes", days_ago(5))
    bot = Bot(project.create().settings())
    with pytest.raises(NotFound, match="Set token_env to a token with the scopes read:issue"):
        Bot(project.settings(token_file=None)).harvest()
    project.api("PATCH", "", {"private": False})
    assert list(Bot(project.settings(token_file=None)).harvest().issues) == [1]

    elsewhere = {"external_tracker_url": "https://tracker.example", "external_tracker_format": ""}
    for change in ({"has_issues": True, "external_tracker": elsewhere}, {"has_pull_requests": False}):
        project.api("PATCH", "", change)
        with bot.connect() as tracker:
            assert (tracker.info().has_issues, bot.harvest(tracker).issues) == (False, {})
            assert not tracker.has_unlisted_changes(bot.checkpoint)

    project.gitea.api("POST", f"/orgs/{project.owner}/repos", {"name": "empty"})
    empty = Bot(project.settings(repository=f"{project.owner}/empty"))
    with empty.connect() as tracker:
        assert (tracker.info().default_branch, empty.harvest(tracker).requests) == (None, {})


def test_an_organisation_is_listed_and_its_feed_names_the_repository_with_news(project):
    gitea, owner = project.gitea, project.owner
    project.had_issue("It crashes", days_ago(5))
    project.create()
    for name, private in (("hidden", True), ("open", False)):
        gitea.api("POST", f"/orgs/{owner}/repos", {"name": name, "private": private})
    table = {"tracker": "forgejo", "api_url": gitea.url, "owner": owner, "token_file": project.token_file}

    def survey(last=None, **keys):
        with closing(connect_organisation(Organisation(**table | keys))) as reader:
            return reader.survey(last)

    first, _ = survey()
    widget, public = first.repositories
    assert [(info.repository, info.private) for info in first.repositories] == [
        (project.path, True),
        (f"{owner}/open", False),
    ]
    second, news = survey(first)
    assert news.on_tracker == set()
    project.api("PATCH", "/issues/1", {"title": "Reworded"})
    assert survey(second)[1].on_tracker == {widget.id}

    gitea.api("PATCH", f"/orgs/{owner}", {"visibility": "limited"})  # which hides its public repositories too
    project.use_token(*READING, "read:organization")
    assert [(info.id, info.private) for info in survey()[0].repositories] == [(widget.id, True), (public.id, True)]
    gitea.api("POST", "/user/repos", {"name": owner})
    project.use_token(*READING, "read:user")
    assert f"{MAINTAINER}/{owner}" in [info.repository for info in survey(owner=MAINTAINER)[0].repositories]
