"""Lists the repositories of a Gitea organisation or person, and the issues and requests that were updated in them."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from config.settings import Organisation
from harvester.trackers.errors import Rejected
from harvester.trackers.fields import Json, timestamp
from harvester.trackers.gitea import parsing
from harvester.trackers.gitea.client import GiteaClient
from harvester.trackers.organisation import OrganisationReader, Update
from harvester.trackers.records import ProjectInfo
from harvester.trackers.throttle import Budget


class GiteaOrganisation(OrganisationReader):
    def __init__(self, organisation: Organisation, budget: Budget | None = None) -> None:
        self._owner = organisation.owner
        self.client = GiteaClient(organisation, budget)

    def repositories(self) -> list[ProjectInfo]:
        # The organisation's own list drops what the token may not see after paging, so a page of it can be empty.
        query = {"uid": str(self._owner_id()), "exclusive": "true", "sort": "id", "order": "asc"}
        return list(self.client.items("/repos/search", query, parsing.info, _results))

    def updates(self, since: int) -> Iterator[Update]:
        query = {"owner": self._owner, "state": "all", "since": timestamp(since)}
        return self.client.items("/repos/issues/search", query, lambda item: Update.of(item["repository"]["id"], item))

    def _owner_id(self) -> int:
        def ask(kind: str) -> int:
            return self.client.get(f"/{kind}/{self._owner}", lambda owner: int(owner["id"]))

        with suppress(Rejected):  # the owner is a person, or the token lacks read:organization
            return ask("orgs")
        return ask("users")


def _results(reply: Json) -> Any:
    return reply["data"]


ORGANISATION = GiteaOrganisation
