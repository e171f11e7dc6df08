"""What the publisher needs of a tracker. The adapters fit these protocols without importing them."""

from collections.abc import Collection, Sequence
from typing import Protocol


class Thread(Protocol):
    """An issue that carries the tracking marker, whoever wrote it."""

    @property
    def number(self) -> int: ...
    @property
    def milestone(self) -> int: ...
    @property
    def title(self) -> str: ...
    @property
    def author(self) -> str: ...
    @property
    def is_open(self) -> bool: ...
    @property
    def labels(self) -> tuple[str, ...]: ...
    @property
    def comments(self) -> int | None: ...
    @property
    def revision(self) -> str: ...
    @property
    def url(self) -> str: ...


class Comment(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def author(self) -> str: ...
    @property
    def text(self) -> str: ...


class Board(Protocol):
    """Failures are FaultcastErrors. One whose `refusal` is true concerns that call alone.

    A write whose failure is `in_doubt` may still have happened. Removing what is already gone is no failure.
    """

    @property
    def text_limit(self) -> int:
        """The most characters in a comment."""

    @property
    def requests_made(self) -> int: ...

    def identity(self) -> str | None:
        """The bot's login, or None where the token may not ask."""

    def threads(self, author: str | None, enough: Collection[int] | None) -> Sequence[Thread]:
        """Open and closed ones, at least those by `author`. The search may stop once it has met all of `enough`."""

    def thread(self, number: int) -> Thread | None:
        """None if it was deleted or moved, or lost its marker."""

    def open_thread(self, milestone: int, title: str, text: str, label: str) -> Thread: ...

    def set_title(self, number: int, title: str) -> None: ...

    def set_open(self, number: int, is_open: bool) -> None: ...

    def delete_thread(self, number: int) -> bool:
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

    def remove_label(self, number: int, label: str) -> None: ...

    def is_milestone_open(self, milestone: int) -> bool: ...

    def description(self, milestone: int) -> str: ...

    def set_description(self, milestone: int, text: str) -> None: ...
