"""Weeks and days pooled into steps, so that one set of priors, learned on months, serves every period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from config.periods import Period

Floats = NDArray[np.float64]

# Past a week, days pool into whole weeks, so that quiet weekends cancel out.
_LENGTHS = {Period.WEEK: (1, 2, 4), Period.DAY: (1, 2, 4, 7, 14, 28)}
_FEWEST_STEPS = 12
_FAULTS_MISSED = 3  # where so many are expected, none comes one time in twenty


@dataclass(frozen=True)
class Steps:
    counts: Floats
    length: int  # periods in a step


def pool(counts: Sequence[float], period: Period | None) -> Steps:
    """Add periods up into steps as near a month as leaves a dozen. Periods left over at the start are dropped."""
    lengths = _LENGTHS.get(period or Period.MONTH, (1,))
    length = max((n for n in lengths if len(counts) >= n * _FEWEST_STEPS), default=1)
    kept = np.asarray(counts[len(counts) % length :], dtype=float)
    return Steps(kept.reshape(-1, length).sum(axis=1), length)


def without_lead_in(counts: Floats) -> Floats:
    """Drop opening zeros that are too many to be chance: work on the line had not begun."""
    zeros = int(np.argmax(counts > 0))
    return counts[zeros:] if zeros * counts.mean() >= _FAULTS_MISSED else counts
