"""Harvests a GitHub repository."""

from config.settings import Project
from harvester.git.credentials import GitCredentials
from harvester.trackers.fields import Json
from harvester.trackers.github import parsing
from harvester.trackers.github.client import GitHubClient
from harvester.trackers.github.issue_api import NEWEST_FIRST, GitHubIssueApi
from harvester.trackers.mixed_list import MixedListTracker
from harvester.trackers.records import Issue, Milestone, ProjectInfo
from harvester.trackers.reply import Query
from harvester.trackers.throttle import Budget


class GitHub(MixedListTracker):
    _client: GitHubClient

    def __init__(self, project: Project, budget: Budget | None = None) -> None:
        super().__init__(project)
        self._client = GitHubClient(project, budget)
        self.issue_api = GitHubIssueApi(self._client, self.info)

    def milestones(self) -> list[Milestone]:
        path = f"{self.issue_api.root}/milestones"
        with self._client.outside_feed():
            return list(self._client.items(path, {"state": "all"}, parsing.PARSER.milestone))

    def git_credentials(self) -> GitCredentials:
        return GitCredentials(username="x-access-token", token=self._client.token(), ca_file=self._project.ca_file)

    def has_write_scope(self) -> bool | None:
        enough = {"repo"} if self.info().private else {"repo", "public_repo"}
        if not self._client.token():
            return False
        return None if self._client.scopes is None else bool(self._client.scopes & enough)

    def _ask_info(self) -> ProjectInfo:
        name, client = self._project.repository, self._client
        return client.get(f"/repos/{name}", lambda item: parsing.info(item, name, client.app_permissions))

    def _issue(self, item: Json) -> Issue:
        return parsing.issue(item)

    def _newest_requests_first(self) -> Query:
        return NEWEST_FIRST


TRACKER = GitHub
