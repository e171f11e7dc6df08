"""All that the rest of faultcast asks of a tracker."""

from collections.abc import Iterator
from typing import Protocol

from harvester.git.credentials import GitCredentials
from harvester.trackers.board import IssueBoard
from harvester.trackers.records import Facts, Milestone, Page, Quota


class Tracker(Protocol):
    """One project's tracker, for one sync in one thread. Every failure is a `TrackerError`."""

    @property
    def board(self) -> IssueBoard:
        """What the publisher writes through. It finds tracking issues with fewer requests after a `read`."""

    @property
    def quota(self) -> Quota | None:
        """What the last reply said is left of the API quota. Costs no request."""

    def facts(self) -> Facts:
        """Asked for once and then remembered."""

    def milestones(self) -> list[Milestone]:
        """Open and closed ones, with those of the groups above a GitLab project."""

    def read(self, checkpoint: str | None) -> Iterator[Page]:
        """The issues and requests that changed since the checkpoint of any earlier page; all of them for None.

        There is always a page. An item may come more than once, and the later reading wins: store a request through
        `Request.with_earlier`. Once a read from None has ended, resumed or not, what it never gave is deleted or moved.
        """

    def check_readable(self) -> None:
        """Raise what a `read` would for want of a permission, from one page of each list."""

    def git_credentials(self) -> GitCredentials:
        """For cloning over HTTPS. An App's last an hour, so ask just before use."""

    def identity(self) -> str | None:
        """The login that the bot writes under. None without a token, or with one that may not ask."""

    def has_write_scope(self) -> bool | None:
        """Whether the token's scopes allow publishing, whatever its account may do. None where they are not told."""

    def can_write(self, login: str, user_id: int | None = None) -> bool:
        """Whether this user may push to the project. On GitLab the id, if known, is used and saves a request."""

    def close(self) -> None:
        """Release the connections."""
