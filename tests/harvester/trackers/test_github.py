"""What only GitHub has."""

import logging
from contextlib import closing

import pytest

from config.rules import Rules
from harvester.counting.issues import issue_ledger
from harvester.trackers.connecting import connect
from harvester.trackers.errors import NotFound, Unauthorized
from harvester.trackers.throttle import Budget
from tests.support.forges import TOKEN_ENV
from tests.support.forges.bot import Bot
from tests.support.forges.fixtures import only

pytestmark = only("github")


@pytest.fixture
def app(forge, project, tmp_path):
    return Bot(project.settings(**forge.app_settings(tmp_path)))


def test_an_issue_closed_as_not_planned(project, bot):
    project.close(project.add_issue(type="Bug"), "not_planned")
    issue = bot.harvest().issues[1]
    assert (issue.resolution, issue.type) == ("not_planned", "Bug")


def test_merge_commits_are_fetched_for_the_newest_requests_and_kept_for_the_rest(forge, project, bot):
    project.fill(requests=30)
    forge.page_limit = 4
    assert {number for number, request in bot.harvest().requests.items() if request.commits} == set(range(11, 31))
    assert all(request.merged_at for request in bot.requests.values())
    project.fill(requests=30, start="2021-01-01")
    bot.harvest()
    bot.checkpoint = None
    assert {number for number, request in bot.harvest().requests.items() if request.commits} == set(range(11, 61))


def test_requests_are_read_whole_where_the_list_of_issues_lacks_them(forge, project, bot):
    forge.lists_requests, forge.page_limit = False, 4
    project.fill(issues=2, requests=30)
    assert sum(bool(request.commits) for request in bot.harvest().requests.values()) == 30
    project.add_request()
    assert len(bot.harvest().requests) == 31


def test_a_list_of_requests_that_vanishes_partway_is_a_failure(forge, project, bot):
    forge.lists_requests, forge.page_limit = False, 4
    project.fill(requests=10)
    forge.fail(404, skip=1, path="/pulls")
    with pytest.raises(NotFound):
        bot.harvest()


@pytest.mark.parametrize(("kind", "counted"), [("Task", True), ("Feature", False)])
def test_a_bug_label_overrules_the_type_task_alone(project, bot, kind, counted):
    project.add_issue(type=kind, labels=["bug"])
    project.add_issue(type=kind)
    issues = bot.harvest().issues
    assert [entry.counted for entry in issue_ledger([issues[1], issues[2]], Rules())] == [counted, False]


def test_an_installations_token_is_minted_once_and_stored_sealed(forge, project, app):
    budget = Budget()
    for _ in range(3):
        with closing(connect(app.project, budget)) as tracker:
            token = tracker.git_credentials().token
            assert tracker.info().can_publish
    assert [call.method for call in forge.log if "installation" in call.path] == ["GET", "POST"]
    assert token not in repr(vars(budget.store))
    del forge.accounts[token]  # revoked
    with closing(connect(app.project, budget)) as tracker:
        assert tracker.info().id == project.id


def test_an_app_finds_its_installation_and_publishes(forge, project, app, caplog):
    caplog.set_level(logging.DEBUG)
    project.private = True
    project.add_milestone("1.0")
    app.sync()
    [issue] = project.tracking_issues(author=forge.app_bot)
    assert [comment.author for comment in issue.comments] == [forge.app_bot]
    assert not any(token in caplog.text for token in forge.accounts)


def test_an_apps_permissions_and_clone_token_come_from_its_installation(forge, app):
    forge.app_permissions["issues"] = "read"
    with app.connect() as tracker:
        assert tracker.info().can_publish is False
        assert forge.accounts[tracker.git_credentials().token].login == tracker.identity() == forge.app_bot


@pytest.mark.parametrize("revoked", [False, True])
def test_an_apps_token_is_renewed(forge, app, revoked):
    forge.token_seconds = 3600 if revoked else 0
    with app.connect() as tracker:
        first = tracker.git_credentials().token
        if revoked:
            del forge.accounts[first]
        tracker.info()
        assert first not in forge.log[-1].headers["Authorization"]


def test_an_apps_key_may_be_on_one_line(forge, project, app, monkeypatch):
    monkeypatch.setenv("APP_KEY", app.project.app_key_file.read_text().replace("\n", "\\n"))
    with Bot(project.settings(app_id=forge.app_id, app_key_env="APP_KEY")).connect() as tracker:
        assert tracker.identity() == forge.app_bot


def test_wrong_app_settings_are_explained(forge, project, app, tmp_path):
    settings = project.settings(**forge.app_settings(tmp_path))
    with pytest.raises(Unauthorized, match="Check app_id"):
        Bot(settings | {"app_id": 1}).harvest()
    with pytest.raises(NotFound, match="Install the App"):
        Bot(settings | {"app_installation_id": 1}).harvest()
    app.project.app_key_file.write_text("hunter2")
    with pytest.raises(Unauthorized, match="is no private key") as caught:
        app.harvest()
    assert "hunter2" not in str(caught.value)


def test_a_token_of_a_kind_that_has_no_scopes_is_not_judged_by_them(forge, bot, monkeypatch):
    forge.accounts["ghu_someone"] = forge.accounts[forge.add_token(forge.bot, can_write=False)]
    monkeypatch.setenv(TOKEN_ENV, "ghu_someone")
    with bot.connect() as tracker:
        assert tracker.has_write_scope() is None


def test_a_priority_field_and_a_reopening_are_read_from_the_list(project, bot):
    project.reopen(project.add_issue(priority="Urgent"))
    issue = bot.harvest().issues[1]
    assert (issue.priority, issue.severity, issue.closed_at, issue.resolution) == ("Urgent", None, None, None)
