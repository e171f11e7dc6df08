"""Harvests a GitLab project."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from urllib.parse import quote

from config.settings import Project
from harvester.git.credentials import GitCredentials
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.errors import Rejected
from harvester.trackers.fields import Json
from harvester.trackers.gitlab import parsing
from harvester.trackers.gitlab.client import GitLabClient
from harvester.trackers.gitlab.groups import GroupReader
from harvester.trackers.gitlab.issue_api import GitLabIssueApi
from harvester.trackers.gitlab.work_items import WorkItems
from harvester.trackers.incremental import IncrementalReader
from harvester.trackers.records import GroupIssue, GroupTrackingIssue, Issue, Milestone, ProjectInfo, PullRequest
from harvester.trackers.throttle import Budget
from harvester.trackers.tracker import Items, Tracker
from harvester.trackers.urls import site_url


class GitLab(Tracker):
    issue_api: GitLabIssueApi
    _client: GitLabClient

    def __init__(self, project: Project, budget: Budget | None = None) -> None:
        super().__init__(project)
        self._client = GitLabClient(project, budget)
        self.issue_api = GitLabIssueApi(self._client, self.info)
        self._group = GroupReader(self._client, site_url(project))

    def milestones(self) -> list[Milestone]:
        info = self.info()
        # GitLab shows milestones only to those who sign in, even a public project's.
        return self.issue_api.milestones() if self._client.token and (info.has_issues or info.has_requests) else []

    def group_tracking_issues(self, milestone: Milestone) -> list[GroupTrackingIssue]:
        author = self.identity()
        return self._group.tracking_issues(milestone, author) if author else []

    def group_issues(self, milestone: Milestone, known: Sequence[GroupIssue]) -> list[GroupIssue]:
        return self._group.other_issues(milestone, self.info().id, self.identity(), known)

    def git_credentials(self) -> GitCredentials:
        return GitCredentials(username="oauth2", token=self._client.token, ca_file=self._project.ca_file)

    def has_write_scope(self) -> bool | None:
        if not self._client.token:
            return False
        with suppress(Rejected):  # an old server, or a fine-grained token that may not ask
            scopes = self._client.get("/personal_access_tokens/self", lambda token: set(token["scopes"]))
            return None if "granular" in scopes else "api" in scopes
        return None

    def _ask_info(self) -> ProjectInfo:
        name = self._project.repository
        return self._client.get(f"/projects/{quote(name, safe='')}", lambda item: parsing.info(item, name))

    def _read_issues(self, state: Checkpoint) -> Iterator[Items]:
        def read(item: Json) -> Issue:
            return self._flag_tracking(parsing.issue(item), item, state)

        if self.info().has_issues:
            work_items = WorkItems(self._client, self.info().repository, state)
            yield from map(
                work_items.complete,
                IncrementalReader(self._client, self.issue_api.endpoint(), state.issues, read).changes(),
            )

    def _read_requests(self, state: Checkpoint) -> Iterator[Items]:
        def read(item: Json) -> Issue | PullRequest:
            return parsing.request(item, self.info().repository)

        if self.info().has_requests:
            yield from IncrementalReader(
                self._client, self.issue_api.endpoint("merge_requests"), state.requests, read
            ).changes()


TRACKER = GitLab
