"""The end of a release line's life, which its counts do not foretell.

The state-space models are learned on main lines and release lines together, so they leave much weight on a rate that
levels off for good. A release line is wound down sooner or later. That is a competing risk with a constant hazard: a
target that would hold at time t with the chance p holds with the chance 1 − (1 − p)·e^(−t/mean life).
"""

import numpy as np

from analytics.assessment.series import Series
from analytics.forecasting.counts.steps import Floats
from config.periods import Period

MEAN_LIFE = 55.0  # months; learned by training/target_dates.py
OLDEST = 60  # months; a line that has outlived those it was learned on is not taken to end


def with_end_of_life(chances: Floats, months: Floats, mean_life: float = MEAN_LIFE) -> Floats:
    return chances + (1 - chances) * -np.expm1(-months / mean_life)


def months_per_period(series: Series) -> float:
    return (series.period or Period.MONTH).days / Period.MONTH.days


def may_end(series: Series) -> bool:
    return series.is_release_line and len(series.whole) * months_per_period(series) <= OLDEST
