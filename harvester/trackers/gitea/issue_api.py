"""Tracking issues on Gitea."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress

from config.markers import MarkedIssue
from harvester.trackers.errors import Forbidden, NotFound, Rejected
from harvester.trackers.fields import Json
from harvester.trackers.gitea import parsing
from harvester.trackers.gitea.client import GiteaClient
from harvester.trackers.gitea.labels import Label, Labels, ids_named
from harvester.trackers.incremental import ListEndpoint
from harvester.trackers.issue_api import RestIssueApi
from harvester.trackers.mixed_list import is_request
from harvester.trackers.records import ProjectInfo


class GiteaIssueApi(RestIssueApi):
    text_limit = 65_535  # it sets no limit, but a column of an older MySQL database does
    parser = parsing.PARSER
    _author_parameter = "created_by"
    _comments = "comments"
    _milestone_key = "milestone"
    _assigning = "write access to the repository's issues"
    _update = "PATCH"
    _client: GiteaClient

    def __init__(self, client: GiteaClient, info: Callable[[], ProjectInfo]) -> None:
        super().__init__(client, info)
        self.labels = Labels(client, lambda: info().repository)

    @property
    def root(self) -> str:
        # The present name: after a rename, Gitea answers a write to the old one with a redirect.
        return f"/repos/{self._info().repository}"

    def endpoint(self) -> ListEndpoint:
        return ListEndpoint(path=f"{self.root}/issues", query={"state": "all"}, since="since", is_sorted=False)

    def can_know_own_issues(self) -> bool:
        return bool(self._client.token)  # see `_ask_identity`

    def marked_issues(self, author: str | None, enough: Collection[int] | None) -> list[MarkedIssue]:
        if author:
            with suppress(NotFound):  # the account has been renamed or deleted
                return super().marked_issues(author, enough)
        return super().marked_issues(None, enough)

    def set_open(self, number: int, is_open: bool) -> None:
        self._change_issue(number, state="open" if is_open else "closed")

    def delete_issue(self, number: int) -> bool:
        with suppress(Rejected):  # only the repository's administrators may
            self._client.write("DELETE", self._issue_path(number))
            return True
        return False

    def retire(self, number: int, text: str) -> None:
        with suppress(NotFound):
            self._change_issue(number, body=text, state="closed", milestone=0)

    def define_label(self, label: str, colour: str, description: str) -> None:
        with suppress(Rejected):
            self.labels.ensure(label, colour, description)

    def add_label(self, number: int, label: str) -> None:
        path, body = f"{self._issue_path(number)}/labels", {"labels": self._labels(label)}
        if not ids_named(self._client.submit("POST", path, body, _read_labels), label):
            raise Rejected(f'Gitea dropped the label "{label}". If it is archived, restore it.')

    def remove_label(self, number: int, label: str) -> None:
        path = f"{self._issue_path(number)}/labels"
        with suppress(NotFound):
            for label_id in ids_named(self._client.get(path, _read_labels), label):
                self._client.write("DELETE", f"{path}/{label_id}")

    def can_write(self, login: str, user_id: int | None = None) -> bool:
        """Gitea tells this only to the repository's administrators. To other tokens, the answer is no."""
        if re.fullmatch(r"\w[\w.-]{0,99}", login, re.ASCII):
            with suppress(NotFound, Forbidden):
                path = f"{self.root}/collaborators/{login}/permission"
                return self._client.get(path, lambda data: data["permission"] in ("owner", "admin", "write"))
        return False

    def is_maintainer(self, login: str) -> bool:
        """Any reader may ask who can be assigned: the writers, and the members of teams that review requests."""
        with suppress(Rejected):
            return login in self._client.get(f"{self.root}/assignees", lambda users: [u["login"] for u in users])
        return False

    def _labels(self, label: str) -> object:
        return [self.labels.ensure(label)]

    def _ask_identity(self) -> str | None:
        """A token that may not read its user can still list what it wrote. None then means that it wrote nothing."""
        if not self._client.token:
            return None
        with suppress(Forbidden):
            return self._client.get("/user", lambda user: str(user["login"]))
        query = {"created": "true", "state": "all", "owner": self._info().repository.partition("/")[0], "limit": "1"}
        with self._client.unrecorded():
            authors = self._client.batch("/repos/issues/search", query, self.parser.author).items
        return authors[0] if authors else None

    def _read_marked(self, item: Json) -> MarkedIssue | None:
        return None if is_request(item) else super()._read_marked(item)

    def _comment_path(self, number: int, comment: int) -> str:
        return f"{self.root}/issues/comments/{comment}"

    def _milestone_path(self, milestone: int) -> str:
        return f"{self.root}/milestones/{milestone}"


def _read_labels(items: list[Json]) -> list[Label]:
    return [Label.of(item) for item in items]
