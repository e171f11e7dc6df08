"""What only GraphQL tells of an issue: a custom type such as Bug, and a status such as "Won't do".

To the REST API every custom type is `issue`, and an issue that was cancelled is merely closed.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from config.rules import Rules
from harvester.counting.labels import says_defect
from harvester.trackers import fields
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.errors import TrackerError
from harvester.trackers.fields import Json, inner
from harvester.trackers.gitlab.client import GitLabClient
from harvester.trackers.records import Issue, Resolution

_BUILT_IN = {"Epic", "Incident", "Issue", "Key Result", "Objective", "Requirement", "Task", "Test Case", "Ticket"}
_DEFAULT_TYPE = "gid://gitlab/WorkItems::Type/1"  # Issue, which keeps this id when it is renamed
_TYPES = "query($path: ID!) { project(fullPath: $path) { found: workItemTypes { nodes { id name } } } }"
_ITEMS = (
    "query($path: ID!, $iids: [String!]) { project(fullPath: $path) "
    "{ found: workItems(iids: $iids, first: 100) { nodes { iid workItemType { id name } } } } }"
)
_STATUSES = (
    "query($path: ID!, $iids: [String!]) { project(fullPath: $path) { found: workItems(iids: $iids, first: 100) "
    "{ nodes { iid widgets { ... on WorkItemWidgetStatus { status { name category } } } } } } }"
)
_BUILT_IN_DISMISSALS = ("won't do", "duplicate")

_T = TypeVar("_T")


class WorkItems:
    """Serves one read. Where there are no custom types or no statuses, one request shows it."""

    def __init__(self, client: GitLabClient, repository: str, state: Checkpoint) -> None:
        self._client = client
        self._repository = repository
        self._state = state
        self._known_until = state.issues.floor or 0
        self._has_asked = False
        self._has_statuses = True  # until a reply shows otherwise

    def complete(self, issues: list[Issue]) -> list[Issue]:
        """Return the issues of one page, with their types and with the resolutions that their statuses give."""
        with self._client.unrecorded():  # changing either updates the issue
            return self._with_statuses(self._with_types(issues))

    def _with_statuses(self, issues: list[Issue]) -> list[Issue]:
        closed = [issue for issue in issues if issue.resolution == "completed" and not issue.is_tracking]
        if not (closed and self._has_statuses) or (self._state.lacks_statuses and not self._has_news(closed)):
            return issues
        try:
            found = self._ask(_STATUSES, _resolutions, iids=[str(issue.number) for issue in closed])
        except TrackerError as error:
            if error.retryable:
                raise
            found = None
        # Incidents and some other types have no status even where plain issues do.
        self._has_statuses = found is not None or all(issue.type for issue in closed)
        self._state.lacks_statuses = not self._has_statuses
        return [replace(issue, resolution=(found or {}).get(issue.number, issue.resolution)) for issue in issues]

    def _with_types(self, issues: list[Issue]) -> list[Issue]:
        plain = [issue for issue in issues if issue.type is None and not issue.is_tracking]
        if not (plain and self._has_custom_types(plain)):
            return issues
        custom = self._ask(_ITEMS, _custom_names, iids=[str(issue.number) for issue in plain])
        return [replace(issue, type=custom.get(issue.number, issue.type)) for issue in issues]

    def _has_news(self, issues: list[Issue]) -> bool:
        return any(issue.updated_at >= self._known_until for issue in issues)

    def _has_custom_types(self, issues: list[Issue]) -> bool:
        if self._has_news(issues) and not (self._state.has_custom_types or self._has_asked):
            self._state.has_custom_types = any(self._list_types())
            self._has_asked = True
        return self._state.has_custom_types

    def _list_types(self) -> list[str | None]:
        """Empty where the server is too old for the query, or where the token or a proxy does not allow it."""
        try:
            # A node that the token may not read is null.
            return self._ask(_TYPES, lambda reply: [_chosen_name(node) for node in _nodes(reply) or () if node])
        except TrackerError as error:
            if error.retryable:
                raise
            return []

    def _ask(self, query: str, read: Callable[[Json], _T], **variables: object) -> _T:
        request = {"query": query, "variables": json.dumps({"path": self._repository, **variables})}
        return self._client.get(self._client.graphql_url, read, request)


def _nodes(reply: Json) -> Any:
    """Return the query's nodes, or None after an error, which GraphQL sends with the status 200."""
    return inner(inner(reply, "data", "project") or {}, "found", "nodes")


def _resolutions(reply: Json) -> dict[int, Resolution] | None:
    """Return the resolution of each issue with a status, or None where the server or its licence has no statuses."""
    if reply.get("errors") and "data" not in reply:  # the query is not valid here
        return None
    if "data" in reply and not reply.get("errors") and _nodes(reply) is None:  # the token may not see work items
        return None
    widgets = [(int(node["iid"]), widget) for node in _nodes(reply) if node for widget in node.get("widgets") or ()]
    statuses = {number: widget["status"] for number, widget in widgets if "status" in widget}
    return {number: _resolution(status) for number, status in statuses.items() if status} if statuses else None


def _resolution(status: Json) -> Resolution:
    name, category = fields.name(status).lower(), fields.text(status.get("category")).lower()
    if not (category.startswith("cancel") if category else name in _BUILT_IN_DISMISSALS):
        return "completed"
    return "duplicate" if name == "duplicate" else "not_planned"


def _custom_names(reply: Json) -> dict[int, str]:
    return {int(node["iid"]): name for node in _nodes(reply) if (name := _chosen_name(node["workItemType"]))}


def _chosen_name(kind: Json) -> str | None:
    """Every plain issue has the default type. Renamed to Story, say, it must not overrule the label of each bug."""
    name = fields.name(kind)
    if kind["id"] == _DEFAULT_TYPE:
        is_defect, _ = says_defect(name, (), Rules()) or (False, "")
        return name if is_defect else None
    return None if name in _BUILT_IN else name
