"""Gitea's JSON as our records."""

from harvester.trackers.fields import Json, inner, optional_seconds
from harvester.trackers.parsing import Parser
from harvester.trackers.records import ProjectInfo

PARSER = Parser(
    number="number",
    body="body",
    url="html_url",
    comment_count="comments",
    login=("user", "login"),
    milestone_id="id",
    due="due_on",
)


def info(item: Json) -> ProjectInfo:
    is_empty = bool(item.get("empty"))
    return ProjectInfo(
        id=int(item["id"]),
        repository=str(item["full_name"]),
        default_branch=None if is_empty else item.get("default_branch"),
        # Strangers cannot see even a public repository if they cannot see its owner.
        private=bool(item.get("private")) or inner(item, "owner", "visibility") in ("limited", "private"),
        # `has_issues` is also true where the Issues tab only leads to another tracker.
        has_issues=item.get("has_issues") is not False and not item.get("external_tracker"),
        has_requests=item.get("has_pull_requests") is not False,
        archived=bool(item.get("archived")),
        is_fork=bool(item.get("fork")),
        # `push` is about the code, and a team may have the right to write issues without it.
        can_publish=True if inner(item, "permissions", "push") else None,
        pushed_at=optional_seconds(item.get("updated_at")),
    )
