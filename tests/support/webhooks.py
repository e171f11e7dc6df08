"""Webhook deliveries as the trackers send them, signed independently of the code that verifies them."""

import base64
import hashlib
import hmac
import json
import time
import uuid
from typing import NamedTuple
from urllib.parse import urlencode

SECRET = "a secret shared with the tracker"
SIGNING_TOKEN = "whsec_" + base64.b64encode(b"thirty-two bytes of signing key!").decode()


class Hook(NamedTuple):
    path: str
    headers: dict[str, str]
    body: bytes


def _encode(payload):
    return payload if isinstance(payload, bytes) else json.dumps(payload).encode()


def github_hook(event, payload, secret=SECRET, *, form=False, delivery=None):
    body = urlencode({"payload": _encode(payload)}).encode() if form else _encode(payload)
    headers = {
        "content-type": "application/x-www-form-urlencoded" if form else "application/json",
        "x-github-event": event,
        "x-github-delivery": delivery or str(uuid.uuid4()),
        "x-hub-signature-256": "sha256=" + hmac.new(secret.encode(), body, hashlib.sha256).hexdigest(),
    }
    return Hook("/webhooks/github", headers, body)


def gitlab_hook(event, payload, secret=SECRET, *, delivery=None, sent_at=None):
    """Signed if the secret is a signing token."""
    body, delivery = _encode(payload), delivery or str(uuid.uuid4())
    headers = {"content-type": "application/json", "x-gitlab-event": event, "idempotency-key": delivery}
    if secret.startswith("whsec_"):
        stamp = str(int(sent_at or time.time()))
        mac = hmac.new(base64.b64decode(secret[6:]), f"{delivery}.{stamp}.".encode() + body, hashlib.sha256)
        signature = "v1," + base64.b64encode(mac.digest()).decode()
        headers |= {"webhook-id": delivery, "webhook-timestamp": stamp, "webhook-signature": signature}
    else:
        headers["x-gitlab-token"] = secret
    return Hook("/webhooks/gitlab", headers, body)


def event_hook(tracker, kind, repository="acme/widget", secret=SECRET, **more):
    """The least that either tracker sends for a `push`, an `issue` or a `milestone`."""
    if tracker == "github":
        payload = {"repository": {"full_name": repository}, **more}
        return github_hook("issues" if kind == "issue" else kind, payload, secret)
    payload = {"object_kind": kind, "project": {"path_with_namespace": repository}, **more}
    return gitlab_hook(f"{kind.title()} Hook", payload, secret)


def comment_hook(tracker, comment, login, issue, secret=SECRET, association="MEMBER"):
    """Somebody comments on an issue of acme/widget."""
    if tracker == "github":
        payload = {
            "action": "created",
            "repository": {"full_name": "acme/widget"},
            "issue": {"number": issue},
            "comment": {"body": comment, "user": {"login": login}, "author_association": association},
            "sender": {"login": login},
        }
        return github_hook("issue_comment", payload, secret)
    note = {"issue": {"iid": issue}, "object_attributes": {"note": comment}, "user": {"username": login}}
    return event_hook(tracker, "note", secret=secret, **note)
