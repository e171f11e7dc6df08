"""What this team does as a due date nears: it may freeze the milestone, hurry, defer what is left, or do nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analytics.forecasting.backlog.flows import Flows
from analytics.forecasting.backlog.hazard import ClosingHazard
from analytics.forecasting.backlog.stays import Floats, Stays

RUN_UP_DAYS = 21
_LATEST = 12  # habits change
_PRIOR_BUGS = 0.5


@dataclass(frozen=True)
class RunUps:
    """The last `days` before earlier due dates: the bugs left open, as a share of what the usual flows would leave."""

    days: int
    shares_kept: Floats  # a row for each run-up; blockers, which cannot be deferred, have the second column
    # How many came before anyone watched. They look tidier than they were, since bugs that were moved on afterwards
    # seem never to have been there.
    unwatched: int

    @classmethod
    def of(
        cls, earlier: Iterable[tuple[float, Stays]], hazard: ClosingHazard, days_left: int, watched_since: float
    ) -> Self:
        """`earlier` holds each past due date with the bugs of its milestone."""
        days = min(days_left, RUN_UP_DAYS)
        counts, unwatched = [], 0
        for due, stays in sorted(earlier, key=lambda pair: -pair[0])[:_LATEST]:
            before, after = stays.as_of(due - days), stays.as_of(due).still_open
            if len(waiting := before.still_open):
                expected = Flows.of(before, hazard).expected_open(waiting.ages, days)
                unwatched += due - days < watched_since
                blocking = before.blocker.mean()
                counts.append(
                    [expected * (1 - blocking), expected * blocking, np.sum(~after.blocker), after.blocker.sum()]
                )
        expected_open, actual = np.hsplit(np.array(counts).reshape(-1, 4), 2)
        pooled = (actual.sum(axis=0) + _PRIOR_BUGS) / (expected_open.sum(axis=0) + _PRIOR_BUGS)
        return cls(days, np.minimum((actual + _PRIOR_BUGS * pooled) / (expected_open + _PRIOR_BUGS), 1), unwatched)

    def __len__(self) -> int:
        return len(self.shares_kept)

    def followed(self, paths: int) -> NDArray[np.intp]:
        """Return the run-up that each path repeats. `len(self)` is none, which gains with each unwatched one."""
        return np.minimum(np.arange(paths) % (2 * len(self) + 1 + self.unwatched) // 2, len(self))
