"""GitLab's JSON as our records."""

from harvester.trackers import fields
from harvester.trackers.closing import closed_by_request
from harvester.trackers.fields import Json, inner, optional_seconds, text
from harvester.trackers.parsing import Parser
from harvester.trackers.records import Issue, ProjectInfo, PullRequest, Resolution

_PLANNER, DEVELOPER = 15, 30
PARSER = Parser(
    number="iid",
    body="description",
    url="web_url",
    comment_count="user_notes_count",
    login=("author", "username"),
    milestone_id="id",
    due="due_date",
)


def info(item: Json, repository: str) -> ProjectInfo:
    grants = [grant for grant in (item.get("permissions") or {}).values() if isinstance(grant, dict)]
    # None too for an administrator, and for a member of a group that the project is shared with.
    level = max((grant.get("access_level") or 0 for grant in grants), default=None)
    return ProjectInfo(
        id=int(item["id"]),
        repository=item.get("path_with_namespace") or repository,
        default_branch=item.get("default_branch"),
        private=item.get("visibility", "public") != "public",  # an anonymous reader's short form has none
        has_issues=_has(item, "issues"),
        has_requests=_has(item, "merge_requests"),
        archived=bool(item.get("archived") or item.get("marked_for_deletion_on")),  # read-only, either way
        is_fork=bool(item.get("forked_from_project")),
        can_publish=None if level is None else level >= _PLANNER,
        pushed_at=optional_seconds(item.get("last_activity_at")),
    )


def _has(project: Json, feature: str) -> bool:
    return project.get(f"{feature}_enabled") is not False and project.get(f"{feature}_access_level") != "disabled"


def issue(item: Json) -> Issue:
    severity = text(item.get("severity")).lower()  # only an incident has one
    return PARSER.issue(
        item, _resolution(item), type=_type(item), severity=None if severity in ("", "unknown") else severity
    )


def _resolution(item: Json) -> Resolution:
    if item.get("moved_to_id"):
        return "moved"
    return "duplicate" if inner(item, "_links", "closed_as_duplicate_of") else "completed"


def _type(item: Json) -> str | None:
    """Return the issue's type, unless it is `issue` or `task`, which say nothing of whether it is a bug."""
    name = fields.name(item.get("issue_type") or item.get("type") or "issue").lower()
    return None if name in ("issue", "task") else name


def request(item: Json, repository: str) -> PullRequest:
    is_merged = item.get("state") == "merged"
    title = text(item.get("title"))
    commits = [sha for sha in (item.get("merge_commit_sha"), item.get("squash_commit_sha")) if sha]
    if not commits and item.get("sha"):  # a fast-forward
        commits = [item["sha"]]
    return PullRequest(
        number=int(item["iid"]),
        title=title,
        opened_at=optional_seconds(item.get("created_at")) or 0,
        updated_at=fields.updated_at(item),
        merged_at=optional_seconds(item.get("merged_at")) or fields.updated_at(item) if is_merged else None,
        target_branch=item.get("target_branch"),
        commits=tuple(dict.fromkeys(commits)) if is_merged else (),
        closes=closed_by_request(title, item.get("description") or "", "gitlab", repository),
        labels=fields.labels(item),
        milestone=inner(item, "milestone", "id"),
    )
