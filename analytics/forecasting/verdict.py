"""The verdict on a series, before any target is considered."""

from dataclasses import dataclass

from analytics.forecasting.trend import find_trend
from analytics.results import Trend, Verdict
from analytics.series import Series
from config.periods import Period

FEWEST_PERIODS = 6
_FEWEST_FAULTS = 10
_CLEAR_TREND = 1.645
# Three quiet days are a long weekend, so days need as long a silence as weeks do.
_DORMANT_AFTER = {Period.MONTH: 3, Period.WEEK: 3, Period.DAY: 21}


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict  # never `ready`, which takes a target
    reason: str
    trend: Trend | None


def judge(series: Series) -> Judgement:
    unit = series.period or "period"
    missing = _missing(series.whole, unit)
    trend = None if missing else find_trend(series)
    if series.idle_periods >= _DORMANT_AFTER[series.period or Period.MONTH]:
        reason = f"Nothing has been committed for {series.idle_periods} {unit}s, and silence is not reliability."
        return Judgement(Verdict.DORMANT, reason, trend)
    if trend is None:
        reason = f"A verdict needs {FEWEST_PERIODS} whole {unit}s and {_FEWEST_FAULTS} faults in them: {missing} to go."
        return Judgement(Verdict.TOO_EARLY, reason, None)
    span = f"over the last {trend.window} {unit}s"
    if trend.score <= -_CLEAR_TREND:
        return Judgement(Verdict.CONVERGING, f"The fault rate has fallen {span}, by more than chance explains.", trend)
    if trend.score >= _CLEAR_TREND:
        return Judgement(Verdict.WORSENING, f"The fault rate has risen {span}, by more than chance explains.", trend)
    return Judgement(Verdict.FLAT, f"The fault rate shows no clear rise or fall {span}.", trend)


def _missing(counts: list[int], unit: str) -> str:
    """Such as `2 more months and 1 more fault`; empty if nothing is."""
    lacking = ((FEWEST_PERIODS - len(counts), unit), (_FEWEST_FAULTS - sum(counts), "fault"))
    return " and ".join(f"{number} more {noun}{'s' * (number != 1)}" for number, noun in lacking if number > 0)
