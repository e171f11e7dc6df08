"""Tracking issues on GitLab."""

from collections.abc import Callable
from contextlib import suppress

from harvester.trackers import fields
from harvester.trackers.errors import Forbidden, NotFound, Rejected
from harvester.trackers.gitlab import parsing
from harvester.trackers.gitlab.client import GitLabClient
from harvester.trackers.incremental import ListEndpoint
from harvester.trackers.issue_api import RestIssueApi
from harvester.trackers.records import Milestone, ProjectInfo

_NEWEST_FIRST = {"scope": "all", "order_by": "updated_at", "sort": "desc"}


class GitLabIssueApi(RestIssueApi):
    text_limit = 1_000_000
    _author_parameter = "author_username"
    parser = parsing.PARSER
    _comments = "notes"
    _comment_order = (("sort", "asc"),)
    _milestone_key = "milestone_id"
    _assigning = "the Reporter role"
    _update = "PUT"
    _client: GitLabClient

    def __init__(self, client: GitLabClient, info: Callable[[], ProjectInfo]) -> None:
        super().__init__(client, info)
        self._groups: dict[int, int | None] = {}  # the group that owns each milestone

    @property
    def root(self) -> str:
        # The id: after a move, GitLab refuses a write to the old path.
        return f"/projects/{self._info().id}"

    def endpoint(self, of: str = "issues") -> ListEndpoint:
        return ListEndpoint(
            path=f"{self.root}/{of}", query=_NEWEST_FIRST, since="updated_after", until="updated_before"
        )

    def milestones(self) -> list[Milestone]:
        found = list(
            self._client.items(f"{self.root}/milestones", {"include_ancestors": "true"}, parsing.PARSER.milestone)
        )
        self._groups = {milestone.id: milestone.group_id for milestone in found}
        return found

    def _labels(self, label: str) -> object:
        return label

    def set_open(self, number: int, is_open: bool) -> None:
        self._change_issue(number, state_event="reopen" if is_open else "close")

    def delete_issue(self, number: int) -> bool:
        with suppress(Rejected):  # not every role may
            self._client.write("DELETE", self._issue_path(number))
            return True
        return False

    def retire(self, number: int, text: str) -> None:
        with suppress(NotFound):
            self._change_issue(number, description=text, state_event="close", milestone_id=0)

    def add_label(self, number: int, label: str) -> None:
        self._add_label(self._issue_path(number), label)

    def add_request_label(self, number: int, label: str) -> None:
        self._add_label(f"{self.root}/merge_requests/{number}", label)

    def _add_label(self, path: str, label: str) -> None:
        labels = self._client.submit("PUT", path, {"add_labels": label}, fields.labels)
        if label not in labels:
            raise Forbidden("GitLab dropped the label, as it does for a Guest. Give the token the Reporter role.")

    def remove_label(self, number: int, label: str) -> None:
        with suppress(NotFound):
            self._change_issue(number, remove_labels=label)

    def can_write(self, login: str, user_id: int | None = None) -> bool:
        if user_id is None:
            users = self._client.batch("/users", {"username": login}, lambda user: (user["username"], user["id"]))
            user_id = next((number for name, number in users.items if str(name).lower() == login.lower()), None)
        if user_id is not None:
            with suppress(NotFound):
                path = f"{self.root}/members/all/{int(user_id)}"
                return self._client.get(path, lambda member: int(member["access_level"]) >= parsing.DEVELOPER)
        return False

    def _ask_identity(self) -> str | None:
        if self._client.token:
            with suppress(Rejected):
                return self._client.get("/user", lambda user: str(user["username"]))
        return None

    def _comment_path(self, number: int, comment: int) -> str:
        return f"{self._issue_path(number)}/notes/{comment}"

    def _milestone_path(self, milestone: int) -> str:
        if milestone not in self._groups:
            self.milestones()
        group = self._groups.get(milestone)
        return f"{f'/groups/{group}' if group else self.root}/milestones/{milestone}"
