"""All that the rest of faultcast asks of a tracker, and the part of it that is the same on every one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from config.markers import is_app_account, is_marked_issue, is_verdict_label
from config.settings import Project
from harvester.git.credentials import GitCredentials
from harvester.trackers.checkpoint import Checkpoint
from harvester.trackers.client import Client
from harvester.trackers.fields import Json
from harvester.trackers.issue_api import RestIssueApi
from harvester.trackers.records import (
    GroupIssue,
    GroupTrackingIssue,
    Issue,
    Milestone,
    Page,
    ProjectInfo,
    PullRequest,
    Quota,
    Reading,
)
from harvester.trackers.throttle import Budget

Items = Sequence[Issue | PullRequest]


class Tracker(ABC):
    """One project's tracker, for one sync in one thread. Every failure is a `TrackerError`."""

    issue_api: RestIssueApi  # finds tracking issues with fewer requests after a `read`
    _client: Client

    def __init__(self, project: Project, budget: Budget | None = None) -> None:
        """A subclass makes its client with the `budget`, which is what shares the rate limits."""
        self._project = project
        self._info: ProjectInfo | None = None

    @abstractmethod
    def milestones(self) -> list[Milestone]:
        """List the open and closed milestones, with those that the project inherits from a group."""

    @abstractmethod
    def git_credentials(self) -> GitCredentials:
        """Return the credentials for cloning over HTTPS. An App's last an hour, so ask just before use."""

    @abstractmethod
    def has_write_scope(self) -> bool | None:
        """Whether the token's scopes allow publishing, whatever its account may do. None where they are not told."""

    @abstractmethod
    def _ask_info(self) -> ProjectInfo: ...

    @abstractmethod
    def _read_issues(self, state: Checkpoint) -> Iterator[Items]: ...

    @abstractmethod
    def _read_requests(self, state: Checkpoint) -> Iterator[Items]: ...

    @property
    def quota(self) -> Quota | None:
        """What the last reply said is left of the API quota. Costs no request."""
        return self._client.quota

    def info(self) -> ProjectInfo:
        self._info = self._info or self._ask_info()
        return self._info

    def identity(self) -> str | None:
        return self.issue_api.identity()

    def can_write(self, login: str, user_id: int | None = None) -> bool:
        return self.issue_api.can_write(login, user_id)

    def take_readings(self) -> tuple[Reading, ...]:
        """Return a reading of each answer that was given since the last call."""
        return self._client.take_readings()

    def revalidate(self, readings: Sequence[Reading]) -> tuple[Reading, ...] | None:
        """Return the readings brought up to date if the tracker would answer all of them as before, or else None."""
        return self._client.revalidate(readings)

    def close(self) -> None:
        self._client.close()

    def read(self, checkpoint: str | None) -> Iterator[Page]:
        """Yield the issues and requests that changed since the checkpoint of any earlier page, or all for None.

        There is always a page. An item may come more than once, and the later reading wins: store it through its
        `with_earlier`. Once a read from None has ended, resumed or not, what it never gave is deleted or moved.
        """
        state = Checkpoint.parse(checkpoint, self.info().id)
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
                requests = tuple(item for item in items if isinstance(item, PullRequest))
                yield (page := Page(issues=issues, requests=requests, checkpoint=str(state)))
        if page is None:
            yield Page(checkpoint=str(state))
        self.issue_api.expect(tracking, since=_earliest(state.oldest_tracking_issue, state.issues.floor))

    def has_unlisted_changes(self, checkpoint: str | None) -> bool:
        """Whether something is known to have been deleted or renamed since then, which only a read from None shows."""
        return False

    def read_older_requests(self, checkpoint: str | None) -> Iterator[Page]:
        """Yield the merge commits and target branches that a full `read` left out to save requests. Once is enough."""
        return iter(())

    def group_tracking_issues(self, milestone: Milestone) -> list[GroupTrackingIssue]:
        """List the bot's issues for a milestone that has a `group_id`, in all the group's projects."""
        return []

    def group_issues(self, milestone: Milestone, known: Sequence[GroupIssue]) -> list[GroupIssue]:
        """List the other projects' issues in a milestone that has a `group_id`. `known` is the last answer."""
        return []

    def check_readable(self) -> None:
        """Raise what a `read` would for want of a permission, from one page of each list."""
        for reader in (self._read_issues, self._read_requests):
            next(reader(Checkpoint(project=self.info().id)), None)

    def _flag_tracking(self, issue: Issue, item: Json, state: Checkpoint) -> Issue:
        """Flag one of our own tracking issues. A stranger's copy of the marker must not hide a bug report."""
        api = self.issue_api
        if not is_marked_issue(item.get(api.parser.body) or ""):
            return issue
        author = api.parser.author(item)
        if not (is_app_account(author) or author in state.own_authors):
            is_labelled = any(map(is_verdict_label, issue.labels))
            if not (author == api.identity() or (is_labelled and api.is_maintainer(author))):
                return issue
            state.own_authors.append(author)
        return replace(issue, is_tracking=True)


def _earliest(*times: int | None) -> int | None:
    return min((time for time in times if time is not None), default=None)
