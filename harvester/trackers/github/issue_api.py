"""Tracking issues on GitHub."""

import re
from contextlib import suppress
from urllib.parse import quote

from config.markers import MarkedIssue
from harvester.trackers.errors import NotFound, Rejected
from harvester.trackers.fields import Json
from harvester.trackers.github import parsing
from harvester.trackers.github.client import GitHubClient
from harvester.trackers.incremental import ListEndpoint
from harvester.trackers.issue_api import RestIssueApi
from harvester.trackers.mixed_list import is_request

NEWEST_FIRST = {"state": "all", "sort": "updated", "direction": "desc"}


class GitHubIssueApi(RestIssueApi):
    text_limit = 65_536
    ci_account = "github-actions[bot]"
    _author_parameter = "creator"
    parser = parsing.PARSER
    _comments = "comments"
    _milestone_key = "milestone"
    _assigning = "push access to the repository"
    _update = "PATCH"
    _client: GitHubClient

    @property
    def root(self) -> str:
        # The present name: after a rename, GitHub answers a write to the old one with a redirect.
        return f"/repos/{self._info().repository}"

    def endpoint(self) -> ListEndpoint:
        return ListEndpoint(path=f"{self.root}/issues", query=NEWEST_FIRST, since="since")

    def _labels(self, label: str) -> object:
        return [label]

    def set_open(self, number: int, is_open: bool) -> None:
        self._change_issue(number, state="open" if is_open else "closed")

    def delete_issue(self, number: int) -> bool:
        return False  # the REST API cannot

    def retire(self, number: int, text: str) -> None:
        with suppress(NotFound):
            self._change_issue(number, body=text, state="closed", state_reason="not_planned", milestone=None)

    def define_label(self, label: str, colour: str, description: str) -> None:
        super().define_label(label, colour.removeprefix("#"), description)

    def add_label(self, number: int, label: str) -> None:
        self._client.write("POST", f"{self._issue_path(number)}/labels", {"labels": [label]})

    def remove_label(self, number: int, label: str) -> None:
        with suppress(NotFound):
            self._client.write("DELETE", f"{self._issue_path(number)}/labels/{quote(label, safe='')}")

    def can_write(self, login: str, user_id: int | None = None) -> bool:
        if re.fullmatch(r"[\w\[\]-]{1,100}", login):
            with suppress(NotFound):
                path = f"{self.root}/collaborators/{quote(login)}/permission"
                return self._client.get(path, lambda data: data["permission"] in ("admin", "maintain", "write"))
        return False

    def _ask_identity(self) -> str | None:
        with suppress(Rejected):  # an installation's token, as in Actions, is no user
            if self._client.is_app:
                return self._client.as_app("GET", "/app", lambda app: f"{app['slug']}[bot]")
            if self._client.token():
                return self._client.get("/user", lambda user: str(user["login"]))
        return None

    def _read_marked(self, item: Json) -> MarkedIssue | None:
        # Asking for a transferred issue leads to it in its new repository.
        home = (item.get("repository_url") or "").lower().partition("/repos/")[2]
        is_here = home in ("", self._info().repository.lower())
        return super()._read_marked(item) if is_here and not is_request(item) else None

    def _comment_path(self, number: int, comment: int) -> str:
        return f"{self.root}/issues/comments/{comment}"

    def _milestone_path(self, milestone: int) -> str:
        return f"{self.root}/milestones/{milestone}"
