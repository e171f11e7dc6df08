"""What the bot writes on a real Gitea, with texts in place of forecasts."""

import pytest

from config.markers import mark_issue
from config.scopes import milestone_key
from tests.support.forges.bot import Bot


def writes(outcomes):
    assert not [outcome.reason for outcome in outcomes if outcome.failed]
    return [write for outcome in outcomes for write in outcome.writes]


def assert_written_once(project, verdict="flat"):
    [issue], [comment] = project.tracking_issues(), project.comments()
    label = f"reliability: {verdict}"
    assert (issue["milestone"]["title"], project.label_names(issue["number"])) == ("1.0", [label])
    assert project.label_names().count(label) == 1
    return issue, comment


@pytest.mark.parametrize("scopes", [("read:user",), ()], ids=["named", "nameless"])
def test_everything_is_written_once_and_found_again_without_a_memory(project, proxy, scopes):
    project.use_token("write:issue", "read:repository", *scopes)
    bot = Bot(project.create().settings(api_url=proxy.url))
    milestone = project.id_of("milestones", "1.0")
    copy = {"title": "A copy", "body": mark_issue(milestone_key(milestone), "Not the bot's")}
    project.api("POST", "/issues", copy)
    project.api("PATCH", f"/milestones/{milestone}", {"description": "Our plan"})
    bot.summary = "On course."
    assert writes(bot.sync())
    issue, comment = assert_written_once(project)
    assert project.api("GET", f"/milestones/{milestone}")["description"].startswith("Our plan\n\n<!--")

    proxy.calls.clear()
    for _ in range(2):
        assert writes(bot.sync()) == []
        assert {number: issue.is_tracking for number, issue in bot.issues.items()} == {1: False, 2: True}
        bot.forget()
    assert proxy.count("GET") == len(proxy.calls)

    bot.verdict, bot.forecast = "ready", "About 2 faults."
    bot.sync()
    _, edited = assert_written_once(project, "ready")
    assert (edited["id"], "About 2 faults." in edited["body"]) == (comment["id"], True)
    project.api("DELETE", f"/issues/comments/{comment['id']}")
    assert writes(bot.sync()) == ["post the comment"]
    project.api("PATCH", f"/milestones/{milestone}", {"state": "closed"})
    assert writes(bot.sync()) == ["close the issue"]
    assert project.api("GET", f"/issues/{issue['number']}")["state"] == "closed"


@pytest.mark.parametrize("call", [r"POST .*/widget/labels", r"POST .*/issues$", r"POST .*/comments"])
def test_a_write_whose_answer_is_lost_is_not_made_again(project, proxy, call):
    bot = Bot(project.create().settings(api_url=proxy.url))
    proxy.hold(call).released.set()
    writes(bot.sync())
    assert_written_once(project)
    assert (proxy.held.arrived.is_set(), proxy.count(call)) == (True, 1)


@pytest.mark.parametrize("permission", ["write", "admin"])
def test_two_runs_that_overlap_leave_one_of_each(project, permission):
    project.create().allow(project.bot, permission)
    first, second = Bot(project.settings()), Bot(project.settings())
    with first.connect() as tracker:
        tracker.issue_api.labels.usable()
        writes(second.sync())
        tracker.issue_api.define_label("reliability: flat", "#ffffff", "")
        milestone = milestone_key(project.id_of("milestones", "1.0"))
        later = tracker.issue_api.open_issue(milestone, "Again", "", "reliability: flat")
        tracker.issue_api.add_comment(later.number, project.comments()[0]["body"])
    assert "remove duplicate issue 2" in writes(first.sync())
    assert_written_once(project)
    left = [(issue["state"], issue["milestone"]) for issue in project.api("GET", "/issues", state="closed")]
    assert left == ([] if permission == "admin" else [("closed", None)])


def test_an_organisations_label_is_used_and_twin_labels_both_come_off(project):
    project.use_token("write:issue", "read:repository", "read:organization")
    bot = Bot(project.create().settings())
    label = {"name": "Reliability: Flat", "color": "#ffffff"}
    project.gitea.api("POST", f"/orgs/{project.owner}/labels", label)
    writes(bot.sync())
    assert (project.label_names(1), project.label_names()) == (["Reliability: Flat"], ["Kind/Bug"])
    project.api("POST", "/issues/1/labels", {"labels": [project.api("POST", "/labels", label)["id"]]})
    bot.verdict = "ready"
    writes(bot.sync())
    assert project.label_names(1) == ["reliability: ready"]


def test_the_bot_goes_on_after_its_account_is_renamed(project):
    bot = Bot(project.create().settings())
    bot.sync()
    project.gitea.api("POST", f"/admin/users/{project.bot}/rename", {"new_username": f"{project.bot}-new"})
    project.bot, bot.forecast = f"{project.bot}-new", "About 2 faults."
    assert writes(bot.sync()) == ["edit the comment"]
    assert_written_once(project)
