"""Reads the events on issues and comments that GitHub and Gitea send in the same shape."""

from dataclasses import replace

from config.markers import is_app_account, is_marked_comment, is_marked_issue, is_own_label
from faultcast.web.webhooks.events import Payload, field, number, refresh_in, text
from workers.service.deliveries import Need, Refresh


def need_of_issue(payload: Payload) -> Need | None:
    action = text(payload, "action")
    if action in ("deleted", "transferred"):
        return Need.FULL_SYNC
    if not is_marked_issue(text(payload, "issue.body")):
        return None if is_own_label(text(payload, "label.name")) else Need.SYNC
    if action == "reopened" and not is_app_account(text(payload, "sender.login")):
        return Need.SYNC  # how a person resumes the forecast, even if the bot uses their token
    # The author of a tracking issue is the bot.
    return None if _sender_is(payload, "issue.user") else Need.SYNC


def need_of_comment(payload: Payload) -> Need | None:
    """No comment is counted. All that matters is someone deleting or changing ours."""
    action = text(payload, "action")
    was_ours = is_marked_comment(text(payload, "changes.body.from") or text(payload, "comment.body"))
    is_tampering = action == "deleted" or (action == "edited" and not _sender_is(payload, "comment.user"))
    return Need.SYNC if was_ours and is_tampering else None


def refresh_of(payload: Payload, *, may_write: bool) -> Refresh | None:
    """Return the `/faultcast refresh` in a new comment. `may_write` is what the payload proves of its author."""
    comment = field(payload, "comment")
    refresh = refresh_in(text(comment, "body"), number(payload, "issue.number"), text(comment, "user.login"))
    if refresh is None or text(payload, "action") != "created":
        return None
    return replace(refresh, may_write=may_write)


def _sender_is(payload: Payload, user: str) -> bool:
    return text(payload, f"{user}.login") in ("", text(payload, "sender.login"))
