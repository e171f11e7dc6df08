"""What the write-back needs of a tracker. `harvester.trackers.issue_api.RestIssueApi` provides it."""

from collections.abc import Collection, Sequence
from typing import Protocol

from config.markers import Comment, MarkedIssue


class IssueApi(Protocol):
    """Failures are FaultcastErrors. One whose `refusal` is true concerns that call alone.

    A write whose failure is `in_doubt` may still have happened. Removing what is already gone is no failure.
    """

    text_limit: int  # the most characters in a comment
    ci_account: str | None  # the login of the tracker's own CI, whose token may not ask for its name

    @property
    def requests_made(self) -> int: ...

    def identity(self) -> str | None:
        """The bot's login, or None where the token may not ask."""

    def is_maintainer(self, login: str) -> bool:
        """Whether this user is known to have write access."""

    def marked_issues(self, author: str | None, enough: Collection[int] | None) -> Sequence[MarkedIssue]:
        """Open and closed ones, at least those by `author`. The search may stop once it has met all of `enough`."""

    def marked_issue(self, number: int) -> MarkedIssue | None:
        """None if it was deleted or moved, or lost its marker."""

    def open_issue(self, scope_key: str, title: str, text: str, label: str) -> MarkedIssue:
        """Open a scope's tracking issue. A milestone's is put in that milestone."""

    def set_title(self, number: int, title: str) -> None: ...

    def set_milestone(self, number: int, milestone: int) -> None:
        """A refusal is raised even where the tracker answers with success and drops the change."""

    def set_open(self, number: int, is_open: bool) -> None: ...

    def delete_issue(self, number: int) -> bool:
        """False where the tracker or the token's role does not allow it."""

    def retire(self, number: int, text: str) -> None:
        """Close an issue for good, with this text in place of its own and with no milestone."""

    def comments(self, number: int) -> Sequence[Comment]: ...

    def add_comment(self, number: int, text: str) -> Comment: ...

    def edit_comment(self, number: int, comment: int, text: str) -> None: ...

    def delete_comment(self, number: int, comment: int) -> None: ...

    def define_label(self, label: str, colour: str, description: str) -> None:
        """Give the project this label, unless it has it or the token may not."""

    def add_label(self, number: int, label: str) -> None: ...

    def add_request_label(self, number: int, label: str) -> None: ...

    def remove_label(self, number: int, label: str) -> None: ...

    def is_milestone_open(self, milestone: int) -> bool: ...

    def description(self, milestone: int) -> str: ...

    def set_description(self, milestone: int, text: str) -> None: ...
