"""Verifies and reads GitHub's deliveries."""

import hmac
from collections.abc import Mapping

from analytics.writeback.description import without_blocks
from analytics.writeback.text import as_stored
from faultcast.web.webhooks.events import Event, MalformedError, Payload, WebhookReader, field, header, text
from faultcast.web.webhooks.issue_events import need_of_comment, need_of_issue, refresh_of
from workers.service.deliveries import Need, Refresh

_REFS_AND_REQUESTS = ("push", "create", "delete", "pull_request", "release")
_INSTALLATIONS = ("installation", "installation_repositories")


def is_from_github(secret: bytes, headers: Mapping[str, str], body: bytes, now: float) -> bool:
    signature = header(headers, "x-hub-signature-256")
    if not (secret and signature):
        return False
    return hmac.compare_digest(signature, b"sha256=" + hmac.digest(secret, body, "sha256").hex().encode())


def read_github(headers: Mapping[str, str], payload: Payload) -> Event:
    kind = headers.get("x-github-event")
    if not kind:
        raise MalformedError("The X-GitHub-Event header is missing.")
    if kind in _INSTALLATIONS:
        return Event(need=Need.SYNC, repositories=_installed(payload), changes_listing=True)
    repository = text(payload, "repository.full_name")
    if kind not in _REFS_AND_REQUESTS and kind not in _READERS:
        return Event(need=None, repositories=(repository,) if repository else (), changes_listing=kind == "repository")
    if not repository:
        raise MalformedError("The payload names no repository.")
    if kind == "issue_comment" and (refresh := _refresh(payload)):
        return Event(need=Need.FULL_SYNC, repositories=(repository,), refresh=refresh)
    return Event(need=_READERS[kind](payload) if kind in _READERS else Need.SYNC, repositories=(repository,))


def _milestone(payload: Payload) -> Need | None:
    changes = field(payload, "changes")
    if text(payload, "action") == "edited" and isinstance(changes, dict) and set(changes) == {"description"}:
        before, after = text(changes, "description.from"), text(payload, "milestone.description")
        if without_blocks(after) != as_stored(after) and without_blocks(before) == without_blocks(after):
            return None
    # Issues lose a deleted milestone without counting as updated.
    return Need.FULL_SYNC if text(payload, "action") == "deleted" else Need.SYNC


def _label(payload: Payload) -> Need | None:
    """Issues gain a label's new name, or lose the label, without counting as updated."""
    if text(payload, "action") == "deleted" or text(payload, "changes.name.from"):
        return Need.FULL_SYNC
    return None


_READERS = {"issues": need_of_issue, "issue_comment": need_of_comment, "milestone": _milestone, "label": _label}


def _refresh(payload: Payload) -> Refresh | None:
    # Only an owner's access is certain: a member or a collaborator may be allowed to read and no more.
    return refresh_of(payload, may_write=text(payload, "comment.author_association") == "OWNER")


def _installed(payload: Payload) -> tuple[str, ...]:
    """Return the repositories that the event lists, or else all of the account's."""
    lists = [field(payload, key) for key in ("repositories", "repositories_added", "repositories_removed")]
    names = [text(entry, "full_name") for entries in lists if isinstance(entries, list) for entry in entries]
    account = text(payload, "installation.account.login")
    return tuple(filter(None, names)) or ((f"{account}/*",) if account else ())


READER = WebhookReader(
    verify=is_from_github, read=read_github, id_headers=("x-github-delivery",), repository_key="full_name"
)
