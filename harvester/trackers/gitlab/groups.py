"""Reads across the projects of a GitLab group, for the milestones that they share."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from urllib.parse import urlsplit

from config.markers import is_marked_issue, tracked_scope
from config.scopes import milestone_key
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.fields import Json, inner, text
from harvester.trackers.gitlab import parsing
from harvester.trackers.gitlab.client import GitLabClient
from harvester.trackers.gitlab.work_items import WorkItems
from harvester.trackers.records import GroupIssue, GroupTrackingIssue, Issue, Milestone

_OLDEST_FIRST = {"scope": "all", "order_by": "created_at", "sort": "asc"}  # so that a new issue shifts no page
_OPENNESS = {"private": 0, "internal": 1, "public": 2}


class GroupReader:
    """Serves one sync of one project."""

    def __init__(self, client: GitLabClient, site_url: str) -> None:
        self._client = client
        self._site_path = urlsplit(site_url).path
        self._written_by = cache(self._ask_written_by)
        self._openness = cache(self._ask_openness)

    def tracking_issues(self, milestone: Milestone, author: str) -> list[GroupTrackingIssue]:
        found = self._written_by(milestone.group_id, author)
        return [issue for scope_key, issue in found if scope_key == milestone_key(milestone.id)]

    def other_issues(
        self, milestone: Milestone, home: int, author: str | None, known: Sequence[GroupIssue]
    ) -> list[GroupIssue]:
        """List the milestone's issues outside the project `home`. Those that are `known` and unchanged cost less."""

        def read(item: Json) -> tuple[int, str, Issue] | None:
            is_tracking = is_marked_issue(item.get("description") or "") and parsing.PARSER.author(item) == author
            if is_tracking or item["project_id"] == home or inner(item, "milestone", "id") != milestone.id:
                return None
            path = urlsplit(item["web_url"]).path.removeprefix(self._site_path).partition("/-/")[0].strip("/")
            return int(item["project_id"]), text(path), parsing.issue(item)

        by_project: dict[tuple[int, str], list[Issue]] = defaultdict(list)
        with self._client.outside_feed():  # which reports each issue to its own project alone
            path, query = f"/groups/{milestone.group_id}/issues", _OLDEST_FIRST | {"milestone": milestone.title}
            for project, repository, issue in filter(None, self._client.items(path, query, read)):
                by_project[project, repository].append(issue)
        earlier = {(found.repository, found.issue.number): found.issue for found in known}
        return [
            GroupIssue(repository, issue)
            for (project, repository), issues in sorted(by_project.items())
            for issue in self._complete(project, repository, issues, home, earlier)
        ]

    def _complete(
        self, project: int, repository: str, issues: list[Issue], home: int, earlier: dict[tuple[str, int], Issue]
    ) -> list[Issue]:
        """Add types and statuses, and hide titles that the home's readers may not be allowed to see."""
        work_items, done, fresh = WorkItems(self._client, repository, Checkpoint(project=project)), [], []
        for issue in issues:
            before = earlier.get((repository, issue.number))
            if before and (before.updated_at, before.closed_at) == (issue.updated_at, issue.closed_at):
                done.append(replace(issue, type=before.type, resolution=before.resolution))
            else:
                fresh.append(issue)
        for start in range(0, len(fresh), 100):
            done += work_items.complete(fresh[start : start + 100])
        if self._openness(home) and self._openness(project) < self._openness(home):
            done = [replace(issue, title="", confidential=True) for issue in done]
        return sorted(done, key=lambda issue: issue.number)

    def _ask_written_by(self, group: int | None, author: str) -> list[tuple[str | None, GroupTrackingIssue]]:
        def read(item: Json) -> tuple[str | None, GroupTrackingIssue]:
            is_own = parsing.PARSER.author(item) == author
            issue = GroupTrackingIssue(
                id=int(item["id"]),
                project=int(item["project_id"]),
                is_open=item.get("state") != "closed",
                url=text(item.get("web_url")),
            )
            return tracked_scope(item.get("description") or "") if is_own else None, issue

        query = _OLDEST_FIRST | {"author_username": author}
        return list(self._client.items(f"/groups/{group}/issues", query, read))

    def _ask_openness(self, project: int) -> int:
        with self._client.unrecorded():
            return self._client.get(f"/projects/{project}", lambda item: _OPENNESS.get(item.get("visibility"), 0))
