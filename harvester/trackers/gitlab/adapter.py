"""Harvests a GitLab project."""

from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import quote

from config.settings import Project
from harvester.git.credentials import GitCredentials
from harvester.trackers.adapter import Adapter, Items
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.errors import NotFound, Rejected
from harvester.trackers.fields import Json
from harvester.trackers.gitlab import parsing
from harvester.trackers.gitlab.board import GitLabBoard
from harvester.trackers.gitlab.client import GitLabClient
from harvester.trackers.records import Facts, Issue, Milestone, Request
from harvester.trackers.walk import Walk


class GitLab(Adapter):
    board: GitLabBoard
    _client: GitLabClient

    def __init__(self, project: Project) -> None:
        super().__init__(project, GitLabClient(project))
        self.board = GitLabBoard(self._client, self.facts)

    def milestones(self) -> list[Milestone]:
        facts = self.facts()
        # GitLab shows milestones only to those who sign in, even a public project's.
        return self.board.milestones() if self._client.token and (facts.has_issues or facts.has_requests) else []

    def git_credentials(self) -> GitCredentials:
        return GitCredentials(username="oauth2", token=self._client.token, ca_file=self._project.ca_file)

    def has_write_scope(self) -> bool | None:
        if not self._client.token:
            return False
        with suppress(Rejected):  # an old server
            return self._client.get("/personal_access_tokens/self", lambda token: "api" in token["scopes"])
        return None

    def can_write(self, login: str, user_id: int | None = None) -> bool:
        if user_id is None:
            users = self._client.batch("/users", {"username": login}, lambda user: (user["username"], user["id"]))
            user_id = next((number for name, number in users.items if str(name).lower() == login.lower()), None)
        if user_id is not None:
            with suppress(NotFound):
                path = f"{self.board.root}/members/all/{int(user_id)}"
                return self._client.get(path, lambda member: int(member["access_level"]) >= parsing.DEVELOPER)
        return False

    def _ask_facts(self) -> Facts:
        name = self._project.repository
        return self._client.get(f"/projects/{quote(name, safe='')}", lambda item: parsing.facts(item, name))

    def _read_issues(self, state: Checkpoint) -> Iterator[Items]:
        def read(item: Json) -> Issue | Request:
            return self._recognise(parsing.issue(item), item.get("description") or "", parsing.author(item))

        if self.facts().has_issues:
            yield from Walk(self._client, self.board.listing(), state.issues, read).changes()

    def _read_requests(self, state: Checkpoint) -> Iterator[Items]:
        def read(item: Json) -> Issue | Request:
            return parsing.request(item, self.facts().repository)

        if self.facts().has_requests:
            yield from Walk(self._client, self.board.listing("merge_requests"), state.requests, read).changes()
