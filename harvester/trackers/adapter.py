"""The part of a harvest that is the same on both trackers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

from config.markers import is_app_account, is_marked_issue, is_verdict_label
from config.settings import Project
from harvester.trackers.board import IssueBoard
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.client import Client
from harvester.trackers.records import Facts, Issue, Page, Quota, Request

Items = list[Issue | Request]


class Adapter(ABC):
    board: IssueBoard

    def __init__(self, project: Project, client: Client) -> None:
        self._project = project
        self._client = client
        self._facts: Facts | None = None

    @abstractmethod
    def _ask_facts(self) -> Facts: ...

    @abstractmethod
    def _read_issues(self, state: Checkpoint) -> Iterator[Items]: ...

    @abstractmethod
    def _read_requests(self, state: Checkpoint) -> Iterator[Items]: ...

    @property
    def quota(self) -> Quota | None:
        return self._client.quota

    def facts(self) -> Facts:
        self._facts = self._facts or self._ask_facts()
        return self._facts

    def identity(self) -> str | None:
        return self.board.identity()

    def close(self) -> None:
        self._client.close()

    def read(self, checkpoint: str | None) -> Iterator[Page]:
        state = Checkpoint.parse(checkpoint, self.facts().id)
        readers: list[Callable[[Checkpoint], Iterator[Items]]] = [self._read_issues, self._read_requests]
        if state.requests.following:
            readers.reverse()  # what was cut short goes first, so that even a small quota gets somewhere
        tracking: set[int] = set()
        page = None
        for reader in readers:
            for items in reader(state):
                issues = tuple(item for item in items if isinstance(item, Issue))
                for issue in issues:
                    if issue.is_tracking:
                        tracking.add(issue.number)
                        state.oldest_tracking_issue = _earliest(state.oldest_tracking_issue, issue.updated_at)
                requests = tuple(item for item in items if isinstance(item, Request))
                yield (page := Page(issues=issues, requests=requests, checkpoint=str(state)))
        if page is None:
            yield Page(checkpoint=str(state))
        self.board.expect(tracking, since=_earliest(state.oldest_tracking_issue, state.issues.floor))

    def check_readable(self) -> None:
        for reader in (self._read_issues, self._read_requests):
            next(reader(Checkpoint(project=self.facts().id)), None)

    def _recognise(self, issue: Issue, body: str, author: str) -> Issue:
        """A copy of the marker must not hide a bug report. Strangers cannot set labels, and that costs no request."""
        if not is_marked_issue(body):
            return issue
        if any(map(is_verdict_label, issue.labels)) or is_app_account(author) or author == self.identity():
            return replace(issue, is_tracking=True)
        return issue


def _earliest(*times: int | None) -> int | None:
    return min((time for time in times if time is not None), default=None)
