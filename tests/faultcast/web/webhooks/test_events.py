"""What each event leads to."""

import json
import re

import pytest

from analytics.writeback.description import with_block
from config.markers import mark_comment, mark_issue
from config.settings import Project
from faultcast.web.webhooks.inbox import Inbox
from tests.support.shared import shared
from tests.support.webapp import project
from tests.support.webhooks import SECRET, comment_hook, event_hook, github_hook, gitlab_hook
from workers.service.deliveries import Need

TRACKING, FORECAST = mark_issue("milestone-1", "Kept by faultcast."), mark_comment("flat", "No trend.")
BLOCK = with_block("Ship it", "7", "No trend.")

# Every other example calls for a plain sync.
EXAMPLES = {
    "full": {"github/issues_deleted", "github/issues_transferred", "github/milestone_deleted"},
    None: {
        *("github/ping", "github/label_edited", "github/issue_comment_created", "github/issue_comment_edited"),
        *("gitlab/note_issue", "gitlab/note_merge_request", "gitlab/work_item"),
    },
}


@pytest.fixture
def outcome(monkeypatch):
    monkeypatch.setenv("SECRET", SECRET)

    def read(hook):
        tracker = hook.path.rpartition("/")[2]
        widget = Project(name="widget", tracker=tracker, repository="acme/widget", webhook_secret_env="SECRET")
        delivery = Inbox(tracker, [widget]).open(hook.headers, hook.body, 0)
        return delivery and {Need.SYNC: "sync", Need.FULL_SYNC: "full"}[delivery.need]

    return read


def test_every_real_example(web):
    folder = shared("data/payloads")
    events = dict(re.findall(r"^\| (git...(?:/\w+))\.json \| ([\w ]+) \|", (folder / "SOURCES.md").read_text(), re.M))
    assert set(events) == {f"{file.parent.name}/{file.stem}" for file in folder.glob("git*/*.json")}
    bodies = {name: (folder / f"{name}.json").read_bytes() for name in events}
    configured = {(name.partition("/")[0], repository_in(json.loads(body))) for name, body in bodies.items()}
    app = web(*(project(*pair, name=f"p{n}") for n, pair in enumerate(sorted(configured))))
    found = {}
    for name, body in bodies.items():
        hook = (github_hook if name.startswith("github") else gitlab_hook)(events[name], body)
        status, owed = app.post(hook), set(app.owed().values())
        found[name] = (status, *owed)
        with app.database.write() as connection:
            connection.exec_driver_sql("DELETE FROM sync_work")
            connection.exec_driver_sql("DELETE FROM projects")
    expected = dict.fromkeys(events, (202, "sync"))
    assert found == expected | dict.fromkeys(EXAMPLES["full"], (202, "full")) | dict.fromkeys(EXAMPLES[None], (200,))


def repository_in(payload):
    if "object_kind" in payload:
        return payload.get("project", {}).get("path_with_namespace", "some/group")
    listed = [entry for key, value in payload.items() if key.startswith("repositories") for entry in value]
    if named := payload.get("repository") or next(iter(listed), None):
        return named["full_name"]
    return payload["installation"]["account"]["login"] + "/any"


def issue(action, sender, body=TRACKING, **more):
    return "issues", {"action": action, "issue": {"body": body, "user": {"login": "ada"}}, **by(sender), **more}


def comment(action, sender, body=FORECAST, **more):
    written = {"comment": {"body": body, "user": {"login": "ada"}}, "issue": {"number": 7, "body": TRACKING}}
    return "issue_comment", {"action": action, **written, **by(sender), **more}


def milestone(before, after, **changes):
    changes["description"] = {"from": before}
    return "milestone", {"action": "edited", "changes": changes, "milestone": {"description": after}, **by("ada")}


def by(sender):
    return {"sender": {"login": sender}, "repository": {"full_name": "acme/widget"}}


# The bot writes with Ada's own token.
@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (issue("opened", "ada"), None),
        (issue("labeled", "ada", label={"name": "reliability: flat"}), None),
        (issue("closed", "ada"), None),
        (comment("created", "ada"), None),
        (comment("edited", "ada"), None),
        (milestone("Ship it", BLOCK), None),
        (milestone(BLOCK, BLOCK.replace("No trend", "Converging")), None),
        (("label", {"action": "created", "label": {"name": "reliability: flat"}, **by("ada")}), None),
        (("push", by("ada")), "sync"),
        (issue("opened", "ada", "It crashes"), "sync"),
        (issue("opened", "ada", None), "sync"),
        (issue("labeled", "ada", "It crashes", label={"name": "bug"}), "sync"),
        (issue("reopened", "ada"), "sync"),
        (issue("deleted", "ada"), "full"),
        (issue("closed", "bob"), "sync"),
        (comment("deleted", "ada"), "sync"),
        (comment("edited", "bob", "Mine now", changes={"body": {"from": FORECAST}}), "sync"),
        (comment("deleted", "bob", "A remark"), None),
        (comment("edited", "bob", "/faultcast refresh"), None),
        (milestone(BLOCK, "Ship it"), "sync"),
        (milestone(BLOCK, BLOCK, due_on={"from": None}), "sync"),
        (("label", {"action": "edited", "changes": {"name": {"from": "defect"}}, **by("ada")}), "full"),
    ],
)
def test_echoes_on_github(outcome, event, expected):
    assert outcome(github_hook(*event)) == expected


@pytest.mark.parametrize(
    ("user", "action", "description", "expected"),
    [
        (1, "open", TRACKING, None),
        (1, "update", TRACKING, None),
        (1, "reopen", TRACKING, "sync"),
        (2, "update", TRACKING, "sync"),
        (1, "open", "It crashes", "sync"),
    ],
)
def test_echoes_on_gitlab(outcome, user, action, description, expected):
    attributes = {"action": action, "description": description, "author_id": 1}
    hook = event_hook("gitlab", "issue", user={"id": user}, object_attributes=attributes)
    assert outcome(hook) == expected


@pytest.mark.parametrize("tracker", ["github", "gitlab"])
@pytest.mark.parametrize(
    ("text", "number", "expected"),
    [
        ("/faultcast refresh", 7, "check bob"),
        ("Numbers look old.\r\n/FaultCast  refresh \r\n", 7, "check bob"),
        ("/faultcast refresh", 8, None),
        ("> /faultcast refresh", 7, None),
        ("Try /faultcast refresh", 7, None),
        (FORECAST + "\n/faultcast refresh", 7, None),
    ],
)
def test_a_refresh_waits_for_a_check_of_access(web, tracker, text, number, expected):
    app = web(project(tracker)).track(7)
    assert app.post(comment_hook(tracker, text, "bob", number)) in (200, 202)
    assert app.owed().get("widget") == expected


def test_an_owner_s_refresh_needs_no_check(web):
    hook = comment_hook("github", "/faultcast refresh", "acme", 7, association="OWNER")
    app = web(project()).track(7)
    assert (app.post(hook), app.owed()) == (202, {"widget": "full"})


@pytest.mark.parametrize(
    ("more", "expected"),
    [({}, {"widget", "gadget"}), ({"repositories_added": [{"full_name": "acme/gadget"}]}, {"gadget"})],
)
def test_an_installation_concerns_the_repositories_listed_or_the_whole_account(web, more, expected):
    app = web(
        project(),
        project(repository="acme/gadget", name="gadget"),
        project(repository="acme/other", name="other-app", secret="another App's"),
        project(repository="globex/widget", name="other-account"),
    )
    assert app.post(github_hook("installation", {"installation": {"account": {"login": "Acme"}}, **more})) == 202
    assert set(app.owed()) == expected
