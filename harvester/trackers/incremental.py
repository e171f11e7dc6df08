"""Reads what changed in a list, most recently updated first.

In that order an item that changes during the walk jumps ahead of the reader and pushes the others back, so some are
read twice and none is passed over. A second look at the head of the list then finds the one that jumped.

A list that cannot be sorted so is filtered by `since` and read to its end. An item that changes can only join it.
"""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Generic, TypeVar

from harvester.trackers.client import Client
from harvester.trackers.fields import Json, seconds, timestamp
from harvester.trackers.reply import Query, first_page

# A write can become visible a little after the time that it bears.
_OVERLAP_SECONDS = 60
# Asking again from a time repeats the items that share it. Past this many, following the link is cheaper.
_MOST_REPEATS = 3

_T = TypeVar("_T")


@dataclass(frozen=True, kw_only=True)
class ListEndpoint:
    path: str
    query: Query  # asks for every state, most recently updated first
    since: str | None = None  # the parameter for the earliest update, if the list has one
    until: str | None = None  # and for the latest
    is_sorted: bool = True  # False: it comes in some fixed order instead, and needs `since`
    first_pages: int | None = None  # where to stop a walk that has no floor


@dataclass(kw_only=True)
class Position:
    """How far a list has been read. Part of a stored checkpoint: add fields with defaults, and rename none."""

    floor: int | None = None  # all that was last updated before this time has been read
    # The rest describes a walk that is under way.
    following: Query | None = None
    started: int | None = None
    newest: int | None = None
    pages: int = 0
    until: int | None = None
    until_ignored: bool = False


class IncrementalReader(Generic[_T]):
    """Moves `position` on before it yields each page, so that the two can be stored together."""

    def __init__(self, client: Client, endpoint: ListEndpoint, position: Position, read: Callable[[Json], _T]) -> None:
        self._client = client
        self._endpoint = endpoint
        self._position = position
        self._read = read

    def changes(self) -> Iterator[list[_T]]:
        yield from self._once()
        if self._position.pages > 1:
            yield from self._once()

    def _once(self) -> Iterator[list[_T]]:
        position = self._position
        query = position.following or self._begin()
        while True:
            # In a sorted list any later change will show on the first page, so that page alone is worth a reading.
            # An unsorted one needs them all, except in a first walk, as the second look follows that.
            is_recorded = not position.pages or (not self._endpoint.is_sorted and position.floor is not None)
            with nullcontext() if is_recorded else self._client.unrecorded():
                batch = self._client.batch(
                    self._endpoint.path, query, lambda item: (_sort_time(item), self._read(item))
                )
            times = [time for time, _ in batch.items]
            position.pages += 1
            position.started = position.started or batch.time
            position.newest = max([*times, position.newest or 0])
            if batch.following is None or self._is_enough(times):
                position.following = None
                if position.newest:
                    # The tracker's clock caps the floor, or one item dated in the future would hide all later changes.
                    position.floor = max(position.floor or 0, min(position.newest + 1, position.started))
            else:
                position.following = self._by_time(query, times) or batch.following
            yield [item for _, item in batch.items]
            if position.following is None:
                return
            query = position.following

    def _begin(self) -> Query:
        position, endpoint = self._position, self._endpoint
        position.started = position.newest = position.until = None
        position.pages = 0
        if position.floor is None or endpoint.since is None:
            return endpoint.query
        return endpoint.query | {endpoint.since: timestamp(position.floor - _OVERLAP_SECONDS)}

    def _is_enough(self, times: list[int]) -> bool:
        """Stop early only on a server that shows that it sorts and filters as asked."""
        floor = self._position.floor
        if floor is None or not self._endpoint.is_sorted:
            return self._position.pages == self._endpoint.first_pages
        filters = self._endpoint.since is None or times[-1] >= floor - _OVERLAP_SECONDS
        return times[-1] < floor and filters and _is_descending(times)

    def _by_time(self, query: Query, times: list[int]) -> Query | None:
        """Ask for the next page by time, which neither a deletion shifts nor a cap on offsets stops."""
        position = self._position
        if position.until is not None and max(times) > position.until:
            position.until_ignored = True
        if self._endpoint.until is None or position.until_ignored or not _is_descending(times):
            return None
        until = times[-1] + 1  # the tracker's times have fractions
        if times[0] <= until or sum(time <= until for time in times) > _MOST_REPEATS:
            return None
        position.until = until
        return first_page(query) | {self._endpoint.until: timestamp(until)}


def _sort_time(item: Json) -> int:
    """Return the time by which the tracker sorts the item, however absurd."""
    return seconds(item.get("updated_at") or item["created_at"])


def _is_descending(times: list[int]) -> bool:
    return times == sorted(times, reverse=True)
