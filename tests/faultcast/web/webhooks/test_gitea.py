"""What a real Gitea cannot be made to send. Its own deliveries are in tests/gitea/."""

import hashlib
import hmac
import json
from urllib.parse import urlencode

import pytest

from config.markers import mark_issue
from tests.support.webapp import project
from tests.support.webhooks import SECRET, Hook, github_hook

REPOSITORY = {"repository": {"full_name": "acme/widget"}}


def hook(event, payload=REPOSITORY, secret=SECRET, maker="gitea", route="gitea"):
    body = json.dumps(payload).encode()
    signature = hmac.new(secret.encode(), body, hashlib.sha256).hexdigest()
    headers = {f"x-{maker}-event": event, f"x-{maker}-delivery": "1", f"x-{maker}-signature": signature}
    return Hook(f"/webhooks/{route}", headers, body)


@pytest.fixture
def app(web):
    return web(project("forgejo", api_url="https://code.example"))


@pytest.mark.parametrize("maker", ["gitea", "forgejo"])
def test_either_makers_headers_serve_on_either_route(app, maker):
    assert [app.post(hook("push", maker=maker, route=route)) for route in ("forgejo", "gitea")] == [202, 200]
    assert app.owed() == {"widget": "sync"}


def test_nothing_but_its_own_signature_is_believed(app):
    signed = hook("push")
    form = urlencode({"payload": signed.body}).encode()
    assert app.post(hook("push", secret="another")) == 401
    assert app.post(github_hook("push", REPOSITORY)._replace(path="/webhooks/gitea")) == 401
    assert app.post(github_hook("push", REPOSITORY)) == 401
    assert app.post(signed._replace(body=form + b"&payload=%7B%7D")) == 401
    assert app.owed() == {}
    assert app.post(signed._replace(body=form)) == 202


@pytest.mark.parametrize(
    ("event", "payload", "status"),
    [
        ("", REPOSITORY, 400),
        ("push", {}, 400),
        ("wiki", REPOSITORY, 200),
        ("issue_comment", REPOSITORY | {"action": "created", "comment": {"body": "Thanks"}}, 200),
        ("issues", REPOSITORY | {"action": "label_updated", "issue": {"body": mark_issue("branch", "")}}, 200),
    ],
)
def test_what_is_malformed_or_no_news_leads_to_no_sync(app, event, payload, status):
    assert (app.post(hook(event, payload)), app.owed()) == (status, {})
