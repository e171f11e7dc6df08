"""A young release line has few counts of its own, so its forecast leans on the project's earlier lines at its age."""

import math
from dataclasses import replace
from statistics import fmean

from analytics.assessment.results import Forecast, Interval
from analytics.assessment.series import Series
from config.periods import Period

_YOUNG = 6 * Period.MONTH.days
_LINES_USED = 3
_WEIGHT = 2 / 3  # of the earlier lines, in logarithms; benchmarks/young_lines.py scores it


def is_young(series: Series) -> bool:
    return series.period is not None and 0 < len(series.whole) * series.period.days <= _YOUNG


def lean_on_earlier_lines(own: Forecast, series: Series) -> Forecast:
    """Draw a young line's forecast towards what the earlier lines did at its age. Any other is returned unchanged."""
    age = len(series.whole)
    lines = [line for line in series.earlier_lines if len(line) >= age + own.horizon][:_LINES_USED]
    if not lines or not is_young(series):
        return own
    then = fmean(math.log1p(sum(line[age : age + own.horizon])) for line in lines)
    median = math.expm1(_WEIGHT * then + (1 - _WEIGHT) * math.log1p(own.median))
    low, high = (_shift(end, own.median, median) for end in (own.low, own.high))
    scale = (median + 0.5) / (own.median + 0.5)
    steps = (Interval(*(round((end or 0) * scale) for end in (step.low, step.median, step.high))) for step in own.steps)
    return replace(own, low=low, median=round(median), high=high, steps=tuple(steps), earlier_lines=len(lines))


def _shift(end: int, old_median: int, median: float) -> int:
    """Move an end of the interval with the median, keeping their distance in logarithms."""
    return max(round((end + 1) * (median + 1) / (old_median + 1) - 1), 0)
