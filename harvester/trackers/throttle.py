"""Keeps all who share a token or an App's installation within its rate limits.

What they must agree on is a `CredentialState`, which a `CredentialStore` shares between projects and processes.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

from harvester.trackers.dialect import Pace
from harvester.trackers.errors import Paused
from harvester.trackers.fields import timestamp
from harvester.trackers.records import Quota

_STEP = 0.1  # the share of a limit that each priority leaves to the one above it
_NOT_WORTH_KEEPING = 20  # requests
_BUCKETS = 30  # into which the span of a pace is divided
# A site of one's own has no limits by default, so it is paced only for a while after it has announced one.
_LEARNED_PACE_SECONDS = 3600


class Priority(IntEnum):
    """When requests run short, the work with the highest number stops first."""

    ASKED = 0  # by a webhook or a command
    TIMER = 1
    IMPORT = 2


@dataclass(kw_only=True)
class CredentialState:
    """Times are Unix seconds by our own clock. It is stored: add fields with defaults, and rename none."""

    paused_until: float = 0  # by the tracker's `Retry-After`
    paused_by_command_at: float = 0  # when a command met that; 0 if the service did
    # The quota, as last seen once it was running low.
    remaining: int = 0
    limit: int = 0
    reserve: int = 0  # the requests that are left to the token's other users
    seen_at: float = 0
    resets_at: float = 0
    paced_until: float = 0
    next_write_at: float = 0
    spent: dict[str, dict[int, int]] = field(default_factory=dict)  # points by pace, and by bucket of time
    sealed_token: str = ""  # an App's installation token, encrypted

    @property
    def stopped_until(self) -> float:
        """When work of the highest priority may go on."""
        return max(self.paused_until, self.resets_at if self.remaining <= self.reserve else 0)


class CredentialStore(Protocol):
    def read(self, key: str) -> CredentialState: ...

    def change(self, key: str) -> AbstractContextManager[CredentialState]:
        """Yield the state to be edited, which nobody else edits meanwhile."""


class PrivateStore:
    """A store for one connection that shares nothing."""

    def __init__(self) -> None:
        self._states: dict[str, CredentialState] = defaultdict(CredentialState)

    def read(self, key: str) -> CredentialState:
        return self._states[key]

    @contextmanager
    def change(self, key: str) -> Iterator[CredentialState]:
        yield self._states[key]


@dataclass(frozen=True)
class Budget:
    """How much of the credentials' limits a piece of work may use."""

    store: CredentialStore = field(default_factory=PrivateStore)
    priority: Priority = Priority.ASKED
    reserve: float = 0  # the share of the quota that is left to the token's other users
    patience: float = 5  # the seconds to sleep for a turn; a longer wait is for the caller to schedule
    # When the command began; 0 in the service. Whoever runs a command again means it to ask again, so it disregards a
    # quota that was low before then, and a pause that an earlier command met.
    since: float = 0


class Throttle:
    """Decides for one client whether its next request may be sent. `key` stands for the credentials."""

    def __init__(self, budget: Budget, key: str, title: str, paces: Sequence[Pace], write_gap: float | None) -> None:
        """`write_gap` is the seconds between writes on a site that is always paced, and None on any other."""
        self.key = key
        self.store = budget.store
        self._budget = budget
        self._title = title
        self._paces = paces
        self._write_gap = write_gap

    def admit(self, *, is_write: bool) -> None:
        """Return when the request may be sent, or raise `Paused` if that is too far off."""
        while True:
            state, now = self.store.read(self.key), time.time()
            self._check_limits(state, now)
            if self._write_gap is None and state.paced_until <= now:
                return
            with self.store.change(self.key) as state:
                self._check_limits(state, now)
                turn = self._take_turn(state, now, is_write)
            if turn <= now:
                return
            if turn > now + self._budget.patience:
                kind = "writes" if is_write else "requests"
                raise self._pause(f"Further {kind} would pass {self._title}'s rate limit", turn, kind)
            time.sleep(turn - now)

    def note_quota(self, quota: Quota) -> None:
        """Share what a reply says is left, once that is little enough to stop some work."""
        if not (quota.limit and quota.seconds_left):
            return
        reserve, now = round(quota.limit * self._budget.reserve), time.time()
        if quota.remaining > reserve + quota.limit * _STEP * max(Priority):
            return
        with self.store.change(self.key) as state:
            if self._knows_quota(state, now):
                state.remaining, state.seen_at = min(state.remaining, quota.remaining), now
                return
            if quota.remaining <= reserve:  # others have used the reserve, so what is left is shared with them
                reserve = max(quota.remaining - _NOT_WORTH_KEEPING, 0) // 2
            state.remaining, state.limit, state.reserve = quota.remaining, quota.limit, reserve
            state.seen_at, state.resets_at = now, now + quota.seconds_left

    def note_limit(self, until: float, *, is_quota_spent: bool) -> None:
        """Stop everybody until the end of a limit that the tracker has announced."""
        with self.store.change(self.key) as state:
            if is_quota_spent:
                state.remaining, state.seen_at, state.resets_at = 0, time.time(), until
            else:
                state.paused_until = max(self._pause_end(state), until)
                state.paused_by_command_at = time.time() if self._budget.since else 0
                state.paced_until = state.paused_until + _LEARNED_PACE_SECONDS

    def _pause_end(self, state: CredentialState) -> float:
        return 0 if 0 < state.paused_by_command_at < self._budget.since else state.paused_until

    def _knows_quota(self, state: CredentialState, now: float) -> bool:
        return state.resets_at > now and state.seen_at >= self._budget.since

    def _check_limits(self, state: CredentialState, now: float) -> None:
        reached = f"{self._title}'s rate limit is reached"
        if self._pause_end(state) > now:
            raise self._pause(reached, state.paused_until)
        if not self._knows_quota(state, now):
            return
        if state.remaining <= 0:
            raise self._pause(reached, state.resets_at)
        priority = self._budget.priority
        kept = state.limit * (self._budget.reserve + _STEP * priority) if priority else state.reserve
        if state.remaining <= min(kept, state.limit * (1 - _STEP)):
            left = f"The {state.remaining:,} requests left of {self._title}'s rate limit are kept in reserve"
            raise self._pause(left, state.resets_at, "requests")

    def _take_turn(self, state: CredentialState, now: float, is_write: bool) -> float:
        """Return the earliest time for the request, and count it if that time has come."""
        turn = max(now, state.next_write_at if is_write else 0)
        costs = {pace: cost for pace in self._paces if (cost := pace.write_cost if is_write else pace.read_cost)}
        for pace, cost in costs.items():
            allowed = pace.points * (1 - _STEP * self._budget.priority) - cost
            turn = max(turn, _time_of_room(state.spent.get(pace.name, {}), pace, allowed))
        if turn <= now:
            for pace, cost in costs.items():
                bucket = int(now * _BUCKETS / pace.seconds)
                spent = {at: points for at, points in state.spent.get(pace.name, {}).items() if at >= bucket - _BUCKETS}
                state.spent[pace.name] = spent | {bucket: spent.get(bucket, 0) + cost}
            if is_write:
                state.next_write_at = now + (self._write_gap or 0)
        return turn

    def _pause(self, cause: str, until: float, kind: str | None = None) -> Paused:
        """`kind` names what is held back at this priority, where other work may go on."""
        retry_at, gate = math.ceil(until), kind and f"{self.key} {self._budget.priority.name.lower()} {kind}"
        return Paused(f"{cause} until {timestamp(retry_at)}. Nothing is lost: sync again later.", retry_at, gate)


def _time_of_room(spent: dict[int, int], pace: Pace, allowed: float) -> float:
    """Return when no more than the allowed points will lie within the pace's span."""
    total = 0
    for bucket in sorted(spent, reverse=True):
        total += spent[bucket]
        if total > allowed:
            return (bucket + 1) * pace.seconds / _BUCKETS + pace.seconds
    return 0
