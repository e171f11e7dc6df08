"""Verifies and reads GitLab's deliveries."""

import base64
import binascii
import hmac
import re
from collections.abc import Mapping
from dataclasses import replace

from config.markers import is_marked_issue
from faultcast.web.webhooks.events import (
    Event,
    MalformedError,
    Payload,
    WebhookReader,
    field,
    header,
    number,
    refresh_in,
    text,
)
from workers.service.deliveries import Need, Refresh

_SIGNING_PREFIX = b"whsec_"
_TOLERANCE_SECONDS = 300
_OF_A_PROJECT = ("push", "tag_push", "issue", "merge_request", "release", "note")
_OF_A_PROJECT_OR_GROUP = ("work_item", "milestone")


def is_from_gitlab(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    """GitLab sends a secret token as it is, and signs with a signing token."""
    if not secret:
        return False
    return hmac.compare_digest(header(headers, "x-gitlab-token"), secret) or _is_signed(secret, headers, body, now)


def _is_signed(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    key, sent_at = _signing_key(secret), header(headers, "webhook-timestamp")
    if not key or not re.fullmatch(rb"\d{1,12}", sent_at) or abs(now - int(sent_at)) > _TOLERANCE_SECONDS:
        return False
    signed = b".".join([header(headers, "webhook-id"), sent_at, body])
    expected = b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256"))
    return any(hmac.compare_digest(given, expected) for given in header(headers, "webhook-signature").split())


def _signing_key(secret: bytes) -> bytes | None:
    if not secret.startswith(_SIGNING_PREFIX):
        return None
    try:
        return base64.b64decode(secret.removeprefix(_SIGNING_PREFIX) + b"==")  # spare padding is allowed
    except binascii.Error:
        return None


def read_gitlab(headers: Mapping[str, str], payload: Payload) -> Event:
    kind = text(payload, "object_kind") or _kind_in(headers.get("x-gitlab-event", ""))
    if not kind:
        raise MalformedError("The payload has no object_kind, and the X-Gitlab-Event header is missing.")
    if text(payload, "event_name").startswith("project_"):  # from a group's hook, or the system's
        paths = (text(payload, "path_with_namespace"), text(payload, "old_path_with_namespace"))
        return Event(need=None, repositories=tuple(filter(None, paths)), changes_listing=True)
    repository = text(payload, "project.path_with_namespace")
    if not repository:
        if kind in _OF_A_PROJECT:
            raise MalformedError("The payload names no project.")
        return Event(need=None)
    if kind == "note":
        refresh = _refresh(payload)
        return Event(need=Need.FULL_SYNC if refresh else None, repositories=(repository,), refresh=refresh)
    is_news = kind in _OF_A_PROJECT + _OF_A_PROJECT_OR_GROUP and not _is_echo(kind, payload)
    # Issues lose a deleted milestone without counting as updated.
    is_deletion = kind == "milestone" and "delete" in (
        text(payload, "action"),
        text(payload, "object_attributes.action"),
    )
    need = Need.FULL_SYNC if is_deletion else Need.SYNC
    return Event(need=need if is_news else None, repositories=(repository,))


def _kind_in(header: str) -> str:
    """`Confidential Issue Hook` gives `issue`."""
    return header.lower().removeprefix("confidential ").removesuffix(" hook").replace(" ", "_")


def _is_echo(kind: str, payload: Payload) -> bool:
    """Say whether a tracking issue was changed by its author, who is the bot."""
    return (
        kind in ("issue", "work_item")
        and is_marked_issue(text(payload, "object_attributes.description"))
        # Reopening is how a person resumes the forecast, even if the bot uses their token.
        and text(payload, "object_attributes.action") != "reopen"
        # Old servers leave the user's id out.
        and field(payload, "user.id") in (None, field(payload, "object_attributes.author_id"))
    )


def _refresh(payload: Payload) -> Refresh | None:
    note = field(payload, "object_attributes")
    refresh = refresh_in(text(note, "note"), number(payload, "issue.iid"), text(payload, "user.username"))
    if refresh is None or text(note, "action") not in ("", "create"):
        return None
    return replace(refresh, user_id=number(payload, "user.id") or number(note, "author_id"))


READER = WebhookReader(
    verify=is_from_gitlab,
    read=read_gitlab,
    id_headers=("webhook-id", "idempotency-key", "x-gitlab-event-uuid"),
    repository_key="path_with_namespace",
    repository_id="project.id",
)
