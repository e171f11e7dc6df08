"""Verifies and reads the deliveries of Gitea and Forgejo. Both send GitHub's headers too, which are not used here."""

import hmac
from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import unquote_to_bytes

from faultcast.web.webhooks.events import Event, MalformedError, Payload, WebhookReader, field, header, text
from faultcast.web.webhooks.issue_events import need_of_comment, need_of_issue, refresh_of
from workers.service.deliveries import Need

# Neither sends an event for a change to a milestone or a label, or for a rename. The timer's sync finds those.
_REFS_AND_REQUESTS = ("push", "create", "delete", "pull_request", "release")
_READERS = {"issues": need_of_issue, "issue_comment": need_of_comment}
_FORM = b"payload="
_MOST_FORM_BYTES = 1_000_000  # it must be decoded before anything vouches for it, which is slow


def is_from_gitea(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    """Of a form, Gitea signs only the JSON in it."""
    signature = header(headers, "x-gitea-signature") or header(headers, "x-forgejo-signature")
    if not (secret and signature):
        return False
    is_form = body.startswith(_FORM) and len(body) <= _MOST_FORM_BYTES and b"&" not in body
    signed = _json_in(body) if is_form else body
    return hmac.compare_digest(signature, hmac.digest(secret, signed, "sha256").hex().encode())


@lru_cache(maxsize=1)  # several secrets may be tried on one body
def _json_in(form: bytes) -> bytes:
    return unquote_to_bytes(form.removeprefix(_FORM).replace(b"+", b" "))


def read_gitea(headers: Mapping[str, str], payload: Payload) -> Event:
    kind = headers.get("x-gitea-event") or headers.get("x-forgejo-event")
    if not kind:
        raise MalformedError("The X-Gitea-Event header is missing.")
    repository = text(payload, "repository.full_name")
    if kind not in _REFS_AND_REQUESTS and kind not in _READERS:
        return Event(need=None, repositories=(repository,) if repository else (), changes_listing=kind == "repository")
    if not repository:
        raise MalformedError("The payload names no repository.")
    # The permissions that come with the repository are those of the sender.
    may_push = field(payload, "repository.permissions.push") is True
    if kind == "issue_comment" and (refresh := refresh_of(payload, may_write=may_push)):
        return Event(need=Need.FULL_SYNC, repositories=(repository,), refresh=refresh)
    return Event(need=_READERS[kind](payload) if kind in _READERS else Need.SYNC, repositories=(repository,))


READER = WebhookReader(
    verify=is_from_gitea,
    read=read_gitea,
    id_headers=("x-gitea-delivery", "x-forgejo-delivery"),
    repository_key="full_name",
)
