"""The bugs of one milestone as arrays of days. Day 0 is the last that is known, and the past is negative."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analytics.forecasting.backlog.bugs import Bug

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_FEWEST_IN_BULK = 10
_BULK_OVER_USUAL = 8


@dataclass(frozen=True)
class Stays:
    opened: Floats
    joined: Floats
    left: Floats  # infinite while it is open
    deferred: Flags
    blocker: Flags

    @classmethod
    def of(cls, bugs: Sequence[Bug], until: date) -> Self:
        """Whatever the bugs tell of later days is dropped, so that a replay cannot see it."""
        days = [(bug.opened, bug.arrived, bug.left or date.max) for bug in bugs]
        ordinals = np.array([day.toordinal() for row in days for day in row], dtype=float).reshape(-1, 3)
        opened, joined, left = (ordinals - until.toordinal()).T
        deferred, blocker = np.array([(bug.deferred, bug.blocker) for bug in bugs], dtype=bool).reshape(-1, 2).T
        return cls(opened, joined, np.maximum(left, joined), deferred, blocker).as_of(0)

    @classmethod
    def joined_together(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def as_of(self, day: float) -> Self:
        """Return what was known at the end of that day, which becomes day 0."""
        left = np.where(self.left <= day, self.left - day, np.inf)
        return replace(self, opened=self.opened - day, joined=self.joined - day, left=left).only(self.joined <= day)

    def only(self, chosen: Flags | NDArray[np.intp]) -> Self:
        return type(self)(*(column[chosen] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.opened)

    @property
    def still_open(self) -> Self:
        return self.only(np.isinf(self.left))

    @property
    def ages(self) -> Floats:
        """Return each age at the end of day 0. A bug is taken to be opened as its day begins."""
        return 1 - self.opened

    @property
    def work_began(self) -> float:
        """Return the day after the first bug was closed, or infinity. Until then a milestone is only a plan."""
        return float(self.left[~self.deferred].min(initial=np.inf)) + 1

    def open_on(self, days: Floats) -> NDArray[np.intp]:
        joined, left = (np.searchsorted(np.sort(moves), days, "right") for moves in (self.joined, self.left))
        return joined - left


def in_bulk(days: Floats) -> Flags:
    """Mark the moves that were part of a sweep or an import: far more on one day than this milestone usually sees."""
    return usual_share(days) < 1


def usual_share(days: Floats) -> Floats:
    """Return, for each move, the share of its day's moves that ordinary work could account for."""
    distinct, which, sizes = np.unique(days, return_inverse=True, return_counts=True)
    sizes[np.isinf(distinct)] = 0
    usual = np.median([*sizes[sizes > 0], 1, 1])  # padded, so that a milestone's only busy day is not its usual one
    most = max(_FEWEST_IN_BULK, _BULK_OVER_USUAL * usual) - 1
    return np.asarray(most / np.maximum(sizes[which], most))
