"""Checks against what others made: GitHub's OpenAPI description, and an independent emulator of its API."""

import json
import shutil
import socket
import subprocess
from contextlib import closing

import pytest
import requests
from jsonschema import Draft4Validator

from config.settings import Organisation
from harvester.trackers.connecting import connect_organisation
from tests.support.forges import TOKEN_ENV
from tests.support.forges.bot import Bot
from tests.support.forges.fixtures import only
from tests.support.forges.github import app_key_pem
from tests.support.shared import ROOT, shared


def node_package(relative):
    path = ROOT / ".cache/node-peers/node_modules" / relative
    if not (path.exists() and shutil.which("node")):
        pytest.skip("needs Node, and .ci/node-peers to have run")
    return path


def allow_null(schema):
    """OpenAPI 3.0's `nullable`, in JSON Schema."""
    return {"anyOf": [{"type": "null"}, schema]} if schema.get("nullable") is True else schema


def exercise(forge, project, bot, folder):
    """Make the adapter use every route."""
    milestone = project.add_milestone("1.0", due="2030-01-01")
    project.close(project.add_issue(labels=["bug"], milestone=milestone, type="Bug", priority="High"), "duplicate")
    project.add_request(merged_at="2025-01-01", merge_commit="a" * 40, labels=["bug"], milestone=milestone)
    project.add_request()
    bot.summary = "Flat."
    bot.sync()
    [issue] = project.tracking_issues()
    project.add_comment(issue, issue.comments[0].body, forge.bot)
    project.add_issue(body=issue.body, author=forge.bot, milestone=milestone)
    bot.verdict = "ready"
    bot.sync()
    milestone.is_open = False
    bot.sync()
    with Bot(project.settings(**forge.app_settings(folder))).connect() as app:
        assert (app.identity(), app.can_write("ada")) == (forge.app_bot, True)
        assert not app.issue_api.marked_issue(issue.number).is_open
    forge.add_repository("ada/own")
    for owner, keys in (("acme", {}), ("acme", forge.app_settings(folder)), ("ada", forge.app_settings(folder))):
        forge.app_owner = owner
        with closing(connect_organisation(Organisation(**forge.organisation(owner, **keys)))) as reader:
            [found] = reader.survey(None)[0].repositories
        assert found.repository.startswith(owner)


@only("github")
def test_requests_and_the_fakes_replies_fit_githubs_description(forge, project, bot, tmp_path):
    text = node_package("@octokit/openapi/generated/api.github.com.json").read_text(encoding="utf-8")
    description = json.loads(text, object_hook=allow_null)
    components = description["components"]

    def resolve(part):
        kind, _, name = part.get("$ref", "").removeprefix("#/components/").partition("/")
        return components[kind][name] if kind else part

    def validate(data, part):
        schema = resolve(part)["content"]["application/json"]["schema"]
        Draft4Validator({"allOf": [schema], "components": components}).validate(data)

    forge.keep_replies = True
    exercise(forge, project, bot, tmp_path)
    assert {(call.method, call.route) for call in forge.log} == {handler.route[:2] for handler in forge.routes}
    for call in forge.log:
        operation = description["paths"][call.route][call.method.lower()]
        assert call.query.keys() <= {resolve(parameter)["name"] for parameter in operation.get("parameters", ())}
        if call.body:
            validate(call.body, operation["requestBody"])
        if call.reply is not None and (call.route, call.status) != ("/orgs/{org}/installation", 404):  # undescribed
            validate(call.reply, operation["responses"][str(call.status)])


@pytest.fixture(scope="module")
def emulator(tmp_path_factory):
    folder = tmp_path_factory.mktemp("emulator")
    (folder / "node_modules").symlink_to(node_package("emulate").parent)
    shutil.copy(shared("tools/github-emulator/start.mjs"), folder)
    seed = json.loads(shared("tools/github-emulator/seed.example.json").read_text())
    [app] = seed["github"]["apps"]
    app["private_key"] = app_key_pem()
    del app["webhook_url"]
    (folder / "seed.json").write_text(json.dumps(seed))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["node", "start.mjs", "seed.json", str(port)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:")
            yield url
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("repository", "credentials", "login"),
    [
        ("acme/widget", {"token_env": TOKEN_ENV}, "maintainer"),
        ("acme/secret", {"app_id": 12345, "app_key_env": "APP_KEY"}, "faultcast[bot]"),
    ],
)
def test_the_whole_flow_on_an_independent_emulator(emulator, monkeypatch, repository, credentials, login):
    def api(verb, path, **body):
        url, headers = f"{emulator}/repos/{repository}{path}", {"Authorization": "token test-token"}
        reply = requests.request(verb, url, json=body or None, headers=headers, timeout=60)
        reply.raise_for_status()
        return reply.json() if reply.content else None

    def state():
        [issue] = [issue for issue in api("GET", "/issues?state=all") if issue["title"] != "Crash"]
        [comment] = api("GET", f"/issues/{issue['number']}/comments")
        assert (issue["user"]["login"], comment["user"]["login"], issue["milestone"]["title"]) == (login, login, "1.0")
        del issue["milestone"]  # the emulator marks it as updated whenever it is read
        return issue, comment, sorted(label["name"] for label in issue["labels"])

    monkeypatch.setenv(TOKEN_ENV, "test-token")
    monkeypatch.setenv("APP_KEY", app_key_pem())
    api("POST", "/milestones", title="1.0", description="Ours")
    api("POST", "/issues", title="Crash", labels=["bug"], milestone=1)
    api("POST", "/git/refs", ref="refs/heads/topic", sha=api("GET", "/branches/main")["commit"]["sha"])
    api("POST", "/pulls", title="Mend it", body="Fixes #1", head="topic", base="main")
    merge = api("PUT", "/pulls/2/merge", merge_method="squash")

    bot = Bot({"name": "widget", "tracker": "github", "repository": repository, "api_url": emulator} | credentials)
    bot.summary = "Flat."
    bot.sync()
    assert (bot.issues[1].labels, bot.issues[1].milestone) == (("bug",), 1)
    assert (bot.requests[2].closes, bot.requests[2].commits) == ((1,), (merge["sha"],))
    issue, comment, labels = first = state()
    assert labels == ["reliability: flat"]
    assert api("GET", "/milestones/1")["description"].startswith("Ours\n\n<!-- faultcast:begin")

    assert not bot.sync()[0].writes
    bot.forget()
    assert not bot.sync()[0].writes
    assert state() == first
    assert bot.issues[issue["number"]].is_tracking

    api("POST", f"/issues/{issue['number']}/labels", labels=["mine"])
    bot.verdict, bot.forecast = "ready", "About 2 faults."
    bot.sync()
    _, edited, labels = state()
    assert (edited["id"], labels) == (comment["id"], ["mine", "reliability: ready"])
    assert "About 2 faults." in edited["body"]

    api("DELETE", f"/issues/comments/{comment['id']}")
    assert bot.sync()[0].writes == ["post the comment"]
    api("PATCH", "/milestones/1", state="closed")
    bot.sync()
    assert state()[0]["state"] == "closed"
