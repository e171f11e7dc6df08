"""Lists a GitLab group's projects, and the issues, merge requests and milestones that were updated in them."""

from collections.abc import Iterator
from urllib.parse import quote

from config.settings import Organisation
from harvester.trackers.fields import Json, timestamp
from harvester.trackers.gitlab import parsing
from harvester.trackers.gitlab.client import GitLabClient
from harvester.trackers.organisation import OrganisationReader, Update
from harvester.trackers.records import ProjectInfo
from harvester.trackers.throttle import Budget


class GitLabGroup(OrganisationReader):
    push_lag_seconds = 3900  # GitLab moves a project's `last_activity_at` once an hour at most

    def __init__(self, organisation: Organisation, budget: Budget | None = None) -> None:
        self._root = f"/groups/{quote(organisation.owner, safe='')}"
        self.client = GitLabClient(organisation, budget)

    def repositories(self) -> list[ProjectInfo]:
        def read(item: Json) -> ProjectInfo:
            return parsing.info(item, item["path_with_namespace"])

        query = {"include_subgroups": "true", "with_shared": "false", "order_by": "id", "sort": "asc"}
        return list(self.client.items(f"{self._root}/projects", query, read))

    def updates(self, since: int) -> Iterator[Update]:
        newest_first = {"scope": "all", "order_by": "updated_at", "sort": "desc"}
        everywhere = {"include_ancestors": "true", "include_descendants": "true"}
        for kind, query in (("issues", newest_first), ("merge_requests", newest_first), ("milestones", everywhere)):
            yield from self.client.items(f"{self._root}/{kind}", query | {"updated_after": timestamp(since)}, _update)


def _update(item: Json) -> Update:
    """A group's own milestone has no project, and concerns them all."""
    return Update.of(item.get("project_id"), item)


ORGANISATION = GitLabGroup
