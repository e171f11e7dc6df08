"""Sample paths of a milestone, and what can be read from them. A time is a whole number of days from now."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analytics.forecasting.backlog.stays import Flags, Floats

Days = NDArray[np.int32]

REACH = 5 * 365  # nothing later is forecast
NEVER = REACH + 1
_STRIDE = NEVER + 1


@dataclass(frozen=True, kw_only=True)
class BacklogPaths:
    """A bug is open at the end of the days from its start up to, but not including, its end."""

    known_ends: Days  # a row for each path, and a column for each bug that is open now
    known_blocker: Flags
    new_path: Days  # the next five have an entry for each bug that arrives, in any path
    new_starts: Days
    new_ends: Days
    new_blocker: Flags
    new_weights: Floats  # how many bugs each of those stands for

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Add up the paths of several kinds of issue, which share their scenarios row by row."""
        names = [field.name for field in fields(cls)]
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names})

    def of_blockers(self) -> Self:
        known, new = self.known_blocker, self.new_blocker
        return type(self)(
            known_ends=self.known_ends[:, known],
            known_blocker=known[known],
            new_path=self.new_path[new],
            new_starts=self.new_starts[new],
            new_ends=self.new_ends[new],
            new_blocker=new[new],
            new_weights=self.new_weights[new],
        )

    def open_on(self, day: int) -> NDArray[np.int64]:
        is_open = (self.new_starts <= day) & (self.new_ends > day)
        new = np.bincount(self.new_path[is_open], self.new_weights[is_open], len(self.known_ends))
        return np.asarray((self.known_ends > day).sum(axis=1) + np.rint(new), dtype=np.int64)

    @cached_property
    def clear(self) -> Days:
        """Find the first day with none open: when the last known bug has left, and the new ones then open."""
        starts, ends = self._line
        last_known = self._origins + self.known_ends.max(axis=1, initial=0)
        # Sorted apart, a start that comes after the end before it begins a new spell with bugs open.
        gaps = np.flatnonzero(starts[1:] > ends[:-1])
        spell_starts, spell_ends = starts[np.append(0, gaps + 1)], ends[np.append(gaps, -1)]
        spell = np.searchsorted(spell_starts, last_known, "right") - 1
        return np.asarray(np.maximum(last_known, spell_ends[spell]) - self._origins)

    def chance_clear_by(self, day: int) -> float:
        return float(np.mean(self.clear <= day))

    @cached_property
    def _origins(self) -> Days:
        return np.arange(len(self.known_ends), dtype=np.int32) * _STRIDE

    @cached_property
    def _line(self) -> tuple[Days, Days]:
        """Sort the starts and the ends of new bugs, with the paths laid end to end after an empty stay."""
        origins, before_all = self._origins[self.new_path], np.int32(-1)
        starts, ends = (np.sort(np.append(origins + days, before_all)) for days in (self.new_starts, self.new_ends))
        return starts, ends
