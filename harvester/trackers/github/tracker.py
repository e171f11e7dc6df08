"""Harvests a GitHub repository."""

from collections.abc import Iterator

from config.settings import Project
from harvester.git.credentials import GitCredentials
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.errors import NotFound
from harvester.trackers.fields import Json
from harvester.trackers.github import parsing
from harvester.trackers.github.client import GitHubClient
from harvester.trackers.github.issue_api import NEWEST_FIRST, GitHubIssueApi
from harvester.trackers.incremental import IncrementalReader, ListEndpoint, Position
from harvester.trackers.records import Issue, Milestone, Page, ProjectInfo, PullRequest
from harvester.trackers.throttle import Budget
from harvester.trackers.tracker import Items, Tracker

# The list of issues has every request but for its branch and merge commit. A full read fetches those for the newest
# requests only, or it would read half of the project twice.
_REQUEST_PAGES = 5


class GitHub(Tracker):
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

    def read_older_requests(self, checkpoint: str | None) -> Iterator[Page]:
        state = Checkpoint.parse(checkpoint, self.info().id)
        if state.older_requests.floor is None:
            for items in self._read_pulls(state.older_requests, None):
                yield Page(requests=tuple(items), checkpoint=str(state))

    def _ask_info(self) -> ProjectInfo:
        name, client = self._project.repository, self._client
        return client.get(f"/repos/{name}", lambda item: parsing.info(item, name, client.app_permissions))

    def _read_issues(self, state: Checkpoint) -> Iterator[Items]:
        def read(item: Json) -> Issue | PullRequest:
            if not parsing.is_request(item):
                return self._flag_tracking(parsing.issue(item), item, state)
            request = self._request(item)
            state.newest_listed_request = max(state.newest_listed_request or 0, request.updated_at)
            return request

        return IncrementalReader(self._client, self.issue_api.endpoint(), state.issues, read).changes()

    def _read_requests(self, state: Checkpoint) -> Iterator[Items]:
        listed, position = state.newest_listed_request, state.requests
        if listed and position.floor and listed < position.floor and not position.following:
            return
        # Where the list of issues showed no request, this list is the only source and is read whole.
        yield from self._read_pulls(position, _REQUEST_PAGES if listed else None)

    def _read_pulls(self, position: Position, pages: int | None) -> Iterator[list[PullRequest]]:
        endpoint = ListEndpoint(path=f"{self.issue_api.root}/pulls", query=NEWEST_FIRST, first_pages=pages)
        try:
            yield from IncrementalReader(self._client, endpoint, position, self._request).changes()
        except NotFound:
            # So answers a repository with pull requests turned off. Partway, an end would pass for a whole list.
            if position.following:
                raise

    def _request(self, item: Json) -> PullRequest:
        return parsing.request(item, self.info().repository)


TRACKER = GitHub
