"""The part of reading and writing tracking issues that the trackers' REST APIs share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import cache

from config.markers import Comment, MarkedIssue, mark_issue, tracked_scope
from config.scopes import milestone_of
from harvester.trackers.client import Client
from harvester.trackers.errors import Forbidden, NotFound, Rejected, Unauthorized
from harvester.trackers.fields import Json
from harvester.trackers.incremental import IncrementalReader, ListEndpoint, Position
from harvester.trackers.parsing import Parser
from harvester.trackers.records import ProjectInfo

UNNAMED = (
    "The token may not ask whose it is, so the bot could not tell its own issues from copies. "
    "Let it read its user (User: Read)."
)


class RestIssueApi(ABC):
    """Provides `analytics.writeback.issue_api.IssueApi`, which says what each public method promises."""

    text_limit: int
    ci_account: str | None = None
    parser: Parser
    _author_parameter: str
    _comments: str  # their name in a path
    _comment_order: tuple[tuple[str, str], ...] = ()  # the query that puts the earliest first
    _milestone_key: str
    _assigning: str  # the right that it takes to set a milestone
    _update: str  # the verb that changes a thing

    def __init__(self, client: Client, info: Callable[[], ProjectInfo]) -> None:
        self._client = client
        self._info = info
        self._identity = cache(self._ask_identity)
        self._can_write = cache(self.can_write)
        self._expected: Collection[int] = ()
        self._since: int | None = None

    @property
    @abstractmethod
    def root(self) -> str:
        """The project's path in the API."""

    @abstractmethod
    def endpoint(self) -> ListEndpoint:
        """The project's issues."""

    @abstractmethod
    def can_write(self, login: str, user_id: int | None = None) -> bool:
        """Whether this user may push to the project. The id, if known, can save a request."""

    @abstractmethod
    def set_open(self, number: int, is_open: bool) -> None: ...

    @abstractmethod
    def delete_issue(self, number: int) -> bool: ...

    @abstractmethod
    def retire(self, number: int, text: str) -> None: ...

    @abstractmethod
    def add_label(self, number: int, label: str) -> None: ...

    @abstractmethod
    def remove_label(self, number: int, label: str) -> None: ...

    @abstractmethod
    def _ask_identity(self) -> str | None: ...

    @abstractmethod
    def _labels(self, label: str) -> object:
        """One label, in the form in which an issue takes its labels."""

    @abstractmethod
    def _comment_path(self, number: int, comment: int) -> str: ...

    @abstractmethod
    def _milestone_path(self, milestone: int) -> str: ...

    @property
    def requests_made(self) -> int:
        return self._client.requests_made

    def identity(self) -> str | None:
        return self._identity()

    def can_know_own_issues(self) -> bool:
        """Whether a run without a database could tell the bot's issues from copies."""
        return self.ci_account is not None or self.identity() is not None

    def is_maintainer(self, login: str) -> bool:
        with suppress(Rejected, Unauthorized):  # not every reader may ask
            return self._can_write(login)
        return False

    def expect(self, numbers: Collection[int], since: int | None) -> None:
        """A harvest has met these tracking issues, and knows that none was last updated before `since`."""
        self._expected, self._since = numbers, since

    def marked_issues(self, author: str | None, enough: Collection[int] | None) -> list[MarkedIssue]:
        endpoint = self.endpoint()
        if author:
            endpoint = replace(endpoint, query=endpoint.query | {self._author_parameter: author})
        reader = IncrementalReader(self._client, endpoint, Position(floor=self._since), self._read_marked)
        found: dict[int, MarkedIssue] = {}
        for items in reader.changes():
            found |= {issue.number: issue for issue in items if issue}
            if enough is not None and found.keys() >= set(enough):
                break
        # A search that comes back short must not lead to a second issue, so ask for each one that is known to exist.
        unlisted = set(self._expected if enough is None else ()) - found.keys()
        return [*found.values(), *filter(None, map(self.marked_issue, sorted(unlisted)))]

    def marked_issue(self, number: int) -> MarkedIssue | None:
        with suppress(NotFound):
            issue = self._client.get(self._issue_path(number), self._read_marked)
            if issue and issue.number == number:
                return issue
        return None

    def open_issue(self, scope_key: str, title: str, text: str, label: str) -> MarkedIssue:
        if not self.can_know_own_issues():
            raise Forbidden(UNNAMED)
        body: Json = {"title": title, self.parser.body: mark_issue(scope_key, text), "labels": self._labels(label)}
        if (milestone := milestone_of(scope_key)) is not None:
            body[self._milestone_key] = milestone
        return self._client.submit(
            "POST", f"{self.root}/issues", body, lambda item: self.parser.marked_issue(item, scope_key)
        )

    def set_title(self, number: int, title: str) -> None:
        self._change_issue(number, title=title)

    def set_milestone(self, number: int, milestone: int) -> None:
        path, body = self._issue_path(number), {self._milestone_key: milestone}
        if not self._client.submit(self._update, path, body, lambda item: item.get("milestone")):
            raise Forbidden(f"The tracker dropped the milestone from issue {number}. Give the bot {self._assigning}.")

    def comments(self, number: int) -> list[Comment]:
        def read(item: Json) -> Comment | None:
            return None if item.get("system") else self.parser.comment(item)  # such as `changed the milestone`

        path = f"{self._issue_path(number)}/{self._comments}"
        return list(filter(None, self._client.items(path, dict(self._comment_order), read)))

    def add_comment(self, number: int, text: str) -> Comment:
        path = f"{self._issue_path(number)}/{self._comments}"
        return self._client.submit("POST", path, {"body": text}, self.parser.comment)

    def edit_comment(self, number: int, comment: int, text: str) -> None:
        self._client.write(self._update, self._comment_path(number, comment), {"body": text})

    def delete_comment(self, number: int, comment: int) -> None:
        with suppress(NotFound):
            self._client.write("DELETE", self._comment_path(number, comment))

    def define_label(self, label: str, colour: str, description: str) -> None:
        # GitHub and GitLab make a missing label on first use, only without the colour.
        with suppress(Rejected):
            body = {"name": label, "color": colour, "description": description}
            self._client.write("POST", f"{self.root}/labels", body)

    def add_request_label(self, number: int, label: str) -> None:
        self.add_label(number, label)  # most trackers take a request for an issue here

    def is_milestone_open(self, milestone: int) -> bool:
        with suppress(NotFound):
            return self._client.get(self._milestone_path(milestone), lambda item: bool(item["state"] != "closed"))
        return False

    def description(self, milestone: int) -> str:
        return self._client.get(self._milestone_path(milestone), lambda item: str(item.get("description") or ""))

    def set_description(self, milestone: int, text: str) -> None:
        self._client.write(self._update, self._milestone_path(milestone), {"description": text})

    def _read_marked(self, item: Json) -> MarkedIssue | None:
        tracked = tracked_scope(item.get(self.parser.body) or "")
        return None if tracked is None else self.parser.marked_issue(item, tracked)

    def _issue_path(self, number: int) -> str:
        return f"{self.root}/issues/{number}"

    def _change_issue(self, number: int, **changes: object) -> None:
        self._client.write(self._update, self._issue_path(number), changes)
