"""Harvests a Gitea repository."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from config.settings import Project
from harvester.git.credentials import GitCredentials
from harvester.trackers import urls
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.errors import Forbidden, Rejected
from harvester.trackers.fields import Json
from harvester.trackers.gitea import parsing
from harvester.trackers.gitea.census import Census
from harvester.trackers.gitea.client import GiteaClient
from harvester.trackers.gitea.issue_api import GiteaIssueApi
from harvester.trackers.mixed_list import MixedListTracker
from harvester.trackers.records import Issue, Milestone, ProjectInfo
from harvester.trackers.reply import Query
from harvester.trackers.throttle import Budget
from harvester.trackers.tracker import Items


class Gitea(MixedListTracker):
    issue_api: GiteaIssueApi
    _client: GiteaClient

    def __init__(self, project: Project, budget: Budget | None = None) -> None:
        super().__init__(project)
        self._client = GiteaClient(project, budget)
        self.issue_api = GiteaIssueApi(self._client, self.info)
        self._milestones: list[Milestone] | None = None

    def milestones(self) -> list[Milestone]:
        pages = f"{urls.site_url(self._project)}/{self.info().repository}/milestone"

        def read(item: Json) -> Milestone:
            return replace(parsing.PARSER.milestone(item), url=f"{pages}/{int(item['id'])}")

        with self._client.outside_feed():
            self._milestones = list(self._client.items(f"{self.issue_api.root}/milestones", {"state": "all"}, read))
        return self._milestones

    def git_credentials(self) -> GitCredentials:
        return GitCredentials(username="faultcast", token=self._client.token, ca_file=self._project.ca_file)

    def has_write_scope(self) -> bool | None:
        """Gitea does not tell a token's scopes. But it checks them, and the account's rights, before it reads a form.

        So this asks for a label without a name, which cannot be made, and sees how that is refused.
        """
        if not self._client.token:
            return False
        try:
            self._client.write("POST", f"{self.issue_api.root}/labels", {})
        except Forbidden:
            return False
        except Rejected:
            return True
        return None

    def has_unlisted_changes(self, checkpoint: str | None) -> bool:
        return self._has_list and self._census.lacks_something_of(Checkpoint.parse(checkpoint, self.info().id).census)

    @property
    def _has_list(self) -> bool:
        return self.info().has_issues or self.info().has_requests

    @cached_property
    def _census(self) -> Census:
        query = {"state": "all", "limit": "1"}
        head = self._client.batch(f"{self.issue_api.root}/issues", query, lambda item: int(item["number"]))
        milestones = self.milestones() if self._milestones is None else self._milestones
        newest = max(head.items, default=0)
        total = newest if head.total is None else head.total
        return Census.take(newest, total, self.issue_api.labels.usable(), (milestone.id for milestone in milestones))

    def _ask_info(self) -> ProjectInfo:
        return self._client.get(f"/repos/{self._project.repository}", parsing.info)

    def _read_issues(self, state: Checkpoint) -> Iterator[Items]:
        if not self._has_list:
            return
        # A census that shows a loss is not stored, so that the loss is still seen until all has been read again.
        if not self._census.lacks_something_of(state.census):
            state.census = str(self._census)
        yield from super()._read_issues(state)

    def _issue(self, item: Json) -> Issue:
        return parsing.PARSER.issue(item, "completed")  # only a label can say that it was dismissed

    def _newest_requests_first(self) -> Query:
        return {"state": "all", "sort": "recentupdate"}


TRACKER = Gitea
