"""Reads GitLab's deliveries."""

from collections.abc import Mapping

from config.markers import is_marked_comment, is_marked_issue
from faultcast.web.webhooks.events import Event, MalformedError, Payload, asks_for_refresh, field, text
from workers.service.deliveries import Need

_OF_A_PROJECT = ("push", "tag_push", "issue", "merge_request", "release", "note")
_OF_A_PROJECT_OR_GROUP = ("work_item", "milestone")


def read_gitlab(headers: Mapping[str, str], payload: Payload) -> Event:
    kind = text(payload, "object_kind") or _kind_in(headers.get("x-gitlab-event", ""))
    if not kind:
        raise MalformedError("The payload has no object_kind, and the X-Gitlab-Event header is missing.")
    repository = text(payload, "project.path_with_namespace")
    if not repository:
        if kind in _OF_A_PROJECT:
            raise MalformedError("The payload names no project.")
        return Event(need=None)
    if kind == "note":
        asker = _refresh_asker(payload)
        return Event(need=Need.FULL_SYNC if asker else None, repositories=(repository,), asker=asker or None)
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
    """A tracking issue was changed by its author, who is the bot."""
    return (
        kind in ("issue", "work_item")
        and is_marked_issue(text(payload, "object_attributes.description"))
        # Reopening is how a person resumes the forecast, even if the bot uses their token.
        and text(payload, "object_attributes.action") != "reopen"
        # Old servers leave the user's id out.
        and field(payload, "user.id") in (None, field(payload, "object_attributes.author_id"))
    )


def _refresh_asker(payload: Payload) -> str:
    note = text(payload, "object_attributes.note")
    is_new = text(payload, "object_attributes.action") in ("", "create")
    is_on_tracking_issue = any(is_marked_issue(text(payload, f"{key}.description")) for key in ("issue", "work_item"))
    if is_new and is_on_tracking_issue and asks_for_refresh(note) and not is_marked_comment(note):
        return text(payload, "user.username")
    return ""
