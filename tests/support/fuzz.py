"""Seeded, damaged webhook deliveries. Whatever they hold, the answer must be a deliberate one."""

import copy
import json
import random
from collections import Counter

from config.markers import mark_comment, mark_issue
from tests.support.webhooks import Hook, comment_hook, github_hook, gitlab_hook

_TRACKING = mark_issue("milestone-1", "Kept by faultcast.")
_WORDS = ("created", "edited", "deleted", "note", "issue", "acme/widget", "acme/*", "/faultcast refresh", _TRACKING)
_ODD = (
    None,
    True,
    -1,
    2**70,
    1e400,
    "",
    "\0",
    "\ud800",
    "é" * 3000,
    [],
    [[]],
    [None],
    {},
    {"from": 1},
    "<!-- faultcast:begin " * 99,
)
_KINDS = ("push", "issues", "issue_comment", "milestone", "label", "installation", "ping")
_RICH = {
    "action": "edited",
    "changes": {"description": {"from": ""}},
    "comment": {"body": mark_comment(None, "Hello"), "user": {"login": "ada"}},
    "installation": {"account": {"login": "acme"}},
    "issue": {"body": _TRACKING, "user": {"login": "ada"}},
    "milestone": {"description": "Ship it"},
    "object_attributes": {"description": _TRACKING, "author_id": 1, "action": "update"},
    "object_kind": "issue",
    "project": {"path_with_namespace": "acme/widget"},
    "repositories": [{"full_name": "acme/widget"}],
    "repository": {"full_name": "acme/widget"},
    "sender": {"login": "ada"},
    "user": {"id": 1},
}


def fuzz(app, rounds, seed, examples=()):
    """Post to an application that has acme/widget as `widget` on GitHub and `lab` on GitLab, and count the answers."""
    chance, answers = random.Random(seed), Counter()
    for name in ("widget", "lab"):
        app.track(1, name)
    refreshes = [comment_hook(tracker, "/faultcast refresh", "bob", 1) for tracker in ("github", "gitlab")]
    own = [_RICH, *(json.loads(hook.body) for hook in refreshes)]
    for number in range(rounds):
        payload = copy.deepcopy(chance.choice(chance.choice([own, examples or own])))
        for _ in range(chance.randrange(3)):
            _damage_value(payload, chance)
        body = json.dumps(payload).encode()
        body = _damage_bytes(body, chance) if chance.random() < 0.2 else body
        if chance.random() < 0.5:
            hook = github_hook(chance.choice(_KINDS), body, form=chance.random() < 0.3)
        else:
            hook = gitlab_hook("Note Hook", body)
        is_forged = chance.random() < 0.1
        if is_forged:
            forged = {name: chance.randbytes(8).hex() for name in ("x-gitlab-token", "x-hub-signature-256")}
            hook = Hook(hook.path, hook.headers | forged, hook.body)
        status = app.post(hook)
        assert status in ((401,) if is_forged else (200, 202, 400)), f"{status} in round {number}: {hook}"
        answers[status] += 1
    return answers


def _damage_value(node, chance):
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], dict | list) and node[key] and chance.random() < 0.8:
        _damage_value(node[key], chance)
    else:
        node[key] = copy.deepcopy(chance.choice(_ODD + _WORDS))


def _damage_bytes(body, chance):
    start = chance.randrange(len(body))
    return body[:start] + chance.randbytes(chance.randrange(4)) + body[start + chance.choice([0, 1, 20, len(body)]) :]
