"""GitHub's JSON as our records."""

from harvester.trackers import fields
from harvester.trackers.fields import Json, inner, optional_seconds, text
from harvester.trackers.parsing import Parser
from harvester.trackers.records import Issue, ProjectInfo, Resolution

_DISMISSALS: dict[str | None, Resolution] = {"not_planned": "not_planned", "duplicate": "duplicate"}
PARSER = Parser(
    number="number",
    body="body",
    url="html_url",
    comment_count="comments",
    login=("user", "login"),
    milestone_id="number",
    due="due_on",
)


def info(item: Json, repository: str, app_permissions: dict[str, str] | None) -> ProjectInfo:
    can_publish = None
    if app_permissions is not None:
        can_publish = app_permissions.get("issues") == "write"
    elif inner(item, "permissions", "pull"):  # an installation's token, as in Actions, shows none of its rights here
        can_publish = bool(inner(item, "permissions", "push"))
    return ProjectInfo(
        id=int(item["id"]),
        repository=item.get("full_name") or repository,
        default_branch=item.get("default_branch"),
        private=bool(item.get("private")),
        has_issues=item.get("has_issues") is not False,
        archived=bool(item.get("archived") or item.get("disabled")),
        is_fork=bool(item.get("fork")),
        can_publish=can_publish,
        pushed_at=optional_seconds(item.get("pushed_at")),
    )


def issue(item: Json) -> Issue:
    return PARSER.issue(
        item,
        _DISMISSALS.get(item.get("state_reason"), "completed"),
        type=fields.name(item.get("type") or "") or None,
        priority=_field(item, "priority"),
        severity=_field(item, "severity"),
    )


def _field(item: Json, name: str) -> str | None:
    """Return the value of one of the organisation's issue fields."""
    for field in item.get("issue_field_values") or ():
        if text(field.get("issue_field_name")).lower() == name:
            value = inner(field, "single_select_option", "name") or field.get("value")
            return None if value is None else text(str(value))
    return None
