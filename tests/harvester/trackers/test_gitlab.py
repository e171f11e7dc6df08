"""What only GitLab has, and replies recorded from real servers."""

import json
from datetime import date

import pytest

from config.rules import Rules
from harvester.counting.issues import issue_ledger
from harvester.trackers.errors import Unavailable
from tests.support.forges.fixtures import only
from tests.support.forges.server import Answer
from tests.support.repos import seconds
from tests.support.shared import shared

pytestmark = only("gitlab")


def test_a_confidential_title_is_never_kept(project, bot):
    project.add_issue("The back door", confidential=True, labels=["bug"])
    issue = bot.harvest().issues[1]
    assert (issue.title, issue.confidential, issue.labels) == ("", True, ("bug",))


@pytest.mark.parametrize(
    ("merge", "squash", "commits"), [("m", "s", ("m", "s")), (None, "s", ("s",)), (None, None, ("head",))]
)
def test_the_commits_of_each_way_to_merge(project, bot, merge, squash, commits):
    project.add_request(merged_at="2025-01-01", merge_commit=merge, squash_commit=squash, head="head")
    assert bot.harvest().requests[1].commits == commits


def test_a_task_that_is_labelled_as_a_bug_counts(project, bot):
    project.add_issue(type="Task", labels=["bug"])
    project.add_issue(type="Task")
    assert [entry.counted for entry in issue_ledger(bot.harvest().issues.values(), Rules())] == [True, False]


@pytest.mark.parametrize(
    ("has_statuses", "resolution", "queries"),
    [(True, "not_planned", 5), (False, "completed", 1), (None, "completed", 1)],
)
def test_the_status_wont_do_dismisses_an_issue(forge, project, bot, has_statuses, resolution, queries):
    forge.has_statuses, forge.page_limit = has_statuses, 2
    project.add_issue(closed_at="2025-01-01", updated_at="2025-01-01", resolution="not_planned")
    project.fill(issues=4, start="2025-02-01")
    with bot.connect() as tracker:
        issues = {issue.number: issue for page in tracker.read(None) for issue in page.issues}
    assert [issues[number].resolution for number in (1, 2)] == [resolution, "completed"]
    assert sum("WidgetStatus" in call.query.get("query", "") for call in forge.log) == queries


def test_a_type_that_is_defined_later_is_noticed_and_kept(forge, project, bot):
    issue = project.add_issue(updated_at="2025-01-01")
    bot.harvest()
    forge.log.clear()
    assert (bot.harvest().issues[1].type, [call for call in forge.log if "graphql" in call.path]) == (None, [])
    project.update(issue, type="Bug")
    assert [bot.harvest().issues[1].type for _ in range(2)] == ["Bug", "Bug"]


@pytest.mark.parametrize(("name", "counted"), [("Story", [True, False, False]), ("Bug", [True, True, False])])
def test_a_renamed_default_type_hides_no_bug(forge, project, bot, name, counted):
    forge.default_type = name
    project.add_issue(labels=["bug"])
    project.add_issue()
    project.add_issue(type="Feature", labels=["bug"])
    issues = bot.harvest().issues
    assert [entry.counted for number in (1, 2, 3) for entry in issue_ledger([issues[number]], Rules())] == counted


def test_issues_are_read_by_a_token_that_may_not_see_types(forge, project, bot):
    project.add_issue(type="Bug")
    forge.accounts[forge.token].lacks = {}
    assert bot.harvest().issues[1].type is None


def test_issues_are_read_where_graphql_is_refused(forge, project, bot):
    project.add_issue(type="Bug")
    forge.fail(403, times=None, path="graphql")
    assert bot.harvest().issues[1].type is None


def test_a_failed_query_is_not_taken_for_plain_issues(forge, project, bot):
    project.add_issue(type="Bug")
    forge.fail(200, skip=1, path="graphql", message="Timeout on Project.workItems")
    with pytest.raises(Unavailable):
        bot.harvest()
    assert bot.harvest().issues[1].type == "Bug"


def test_a_project_with_issues_and_requests_turned_off(project, bot):
    project.has_issues = project.has_requests = False
    assert bot.harvest().checkpoint
    with bot.connect() as tracker:
        assert (tracker.info().has_issues, tracker.milestones()) == (False, [])


@pytest.fixture
def replay(forge, monkeypatch):
    """Answer a list's path with recorded items, and return them."""

    def install(path, *names):
        files = [json.loads(shared(f"data/payloads/gitlab/rest/{name}.json").read_text()) for name in names]
        items = [item for file in files for item in (file if isinstance(file, list) else [file])]
        serve = forge.serve
        monkeypatch.setattr(
            forge, "serve", lambda call: Answer(200, items) if call.path.endswith(path) else serve(call)
        )
        return items

    return install


@pytest.mark.parametrize("name", ["issues", "issue", "issue_moved"])
def test_recorded_issues(bot, replay, name):
    items = replay("/issues", name)
    assert len(bot.harvest().issues) == len(items) > 0
    for item in items:
        issue = bot.issues[item["iid"]]
        assert (issue.title, issue.labels) == ("" if item["confidential"] else item["title"], tuple(item["labels"]))
        assert (issue.opened_at, issue.closed_at is None) == (seconds(item["created_at"]), item["state"] != "closed")
        assert issue.milestone == (item["milestone"] or {}).get("id")


@pytest.mark.parametrize("name", ["merge_requests", "merge_request"])
def test_recorded_merge_requests(bot, replay, name):
    items = replay("/merge_requests", name)
    assert len(bot.harvest().requests) == len(items) > 0
    for item in items:
        request = bot.requests[item["iid"]]
        assert (request.title, request.target_branch) == (item["title"], item["target_branch"])
        assert (request.labels, request.merged_at is None) == (tuple(item["labels"]), item["state"] != "merged")


def test_recorded_milestones(bot, replay):
    replay("/milestones", "milestones", "group_milestone")
    with bot.connect() as tracker:
        found = [(item.id, item.title, item.is_open, item.due, item.group_id) for item in tracker.milestones()]
    assert found == [(12, "10.0", True, date(2013, 11, 29), None), (12, "10.0", True, date(2013, 11, 29), 14)]


def test_recorded_notes(bot, replay):
    items = replay("/notes", "notes", "note")
    with bot.connect() as tracker:
        found = [(comment.id, comment.author, comment.text) for comment in tracker.issue_api.comments(1)]
    assert found == [(item["id"], item["author"]["username"], item["body"]) for item in items if not item["system"]]
    assert (1659, "pipin", "This is a good idea.") in found
