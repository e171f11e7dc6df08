"""Lists a GitHub organisation's repositories, and the issues and pull requests that were updated in them."""

from collections.abc import Iterator
from typing import Any

from config.settings import Organisation
from harvester.trackers.fields import Json, timestamp
from harvester.trackers.github import parsing
from harvester.trackers.github.client import GitHubClient
from harvester.trackers.organisation import NoFeedError, OrganisationReader, Update
from harvester.trackers.records import ProjectInfo
from harvester.trackers.throttle import Budget

_MOST_SEARCH_RESULTS = 1000


class GitHubOrganisation(OrganisationReader):
    client: GitHubClient

    def __init__(self, organisation: Organisation, budget: Budget | None = None) -> None:
        self._owner = organisation.owner
        self.client = GitHubClient(organisation, budget)

    def repositories(self) -> list[ProjectInfo]:
        def read(item: Json) -> ProjectInfo:
            return parsing.info(item, item["full_name"], None)

        if self.client.is_app:
            return list(self.client.items("/installation/repositories", {}, read, _installed))
        return list(self.client.items(f"/orgs/{self._owner}/repos", {"sort": "created", "direction": "asc"}, read))

    def updates(self, since: int) -> Iterator[Update]:
        if not self.client.is_app:
            query = {"filter": "all", "state": "all", "sort": "updated", "direction": "desc", "since": timestamp(since)}
            yield from self.client.items(f"/orgs/{self._owner}/issues", query, _update)
            return
        # An installation may not list the organisation's issues, but it may search for them.
        for kind in ("issue", "pull-request"):
            query = {"q": f"org:{self._owner} is:{kind} updated:>={timestamp(since)}", "sort": "updated"}
            yield from self.client.items("/search/issues", query | {"order": "desc"}, _update, _all_results)


def _installed(reply: Json) -> Any:
    return reply["repositories"]


def _all_results(reply: Json) -> Any:
    if reply["incomplete_results"] or reply["total_count"] > _MOST_SEARCH_RESULTS:
        raise NoFeedError
    return reply["items"]


def _update(item: Json) -> Update:
    return Update.of("/".join(item["repository_url"].lower().split("/")[-2:]), item)


ORGANISATION = GitHubOrganisation
