"""The verdict on a series, before any target is considered."""

from dataclasses import dataclass
from itertools import compress

from scipy.special import bdtr

from analytics.assessment.results import Slowdown, Trend, Verdict
from analytics.assessment.series import Series
from analytics.assessment.trend import CLEAR_TREND, find_trend
from config.periods import Period

FEWEST_PERIODS = 6
FEWEST_FAULTS = 10
# Three quiet days are a long weekend, so days need as long a silence as weeks do.
_DORMANT_AFTER = {Period.MONTH: 3, Period.WEEK: 3, Period.DAY: 21}
# A fall is put down to less work only where there was other work to lose, and repairs enough to compare.
_LEAST_OTHER_WORK, _MOST_WORK_KEPT, _FEWEST_REPAIRS = 0.2, 0.75, 5
# Repairs per change have fallen if they are down by a fifth, and by more than chance explains.
_MOST_SHARE_KEPT, _BY_CHANCE = 0.8, 0.05


@dataclass(frozen=True)
class TrendVerdict:
    verdict: Verdict  # never `ready`, which takes a target
    reason: str
    trend: Trend | None = None  # only counts have one
    slowdown: Slowdown | None = None


def judge(series: Series) -> TrendVerdict:
    return unless_dormant(judge_trend(series), series)


def is_dormant(series: Series) -> bool:
    return series.idle_periods >= _DORMANT_AFTER[series.period or Period.MONTH]


def unless_dormant(found: TrendVerdict, series: Series | None) -> TrendVerdict:
    """Whatever the trend, faults are only found while someone works on the code."""
    if series is None or not is_dormant(series):
        return found
    silence = f"{series.idle_periods} whole {series.unit}s"
    reason = f"Nothing has been committed for {silence}, and silence is not reliability."
    return TrendVerdict(Verdict.DORMANT, reason, found.trend)


def judge_trend(series: Series) -> TrendVerdict:
    counts, unit, noun = series.whole, series.unit, series.noun
    if missing := _missing(series):
        reason = f"A verdict takes {FEWEST_PERIODS} whole {unit}s and {FEWEST_FAULTS} {noun}s, so it needs {missing}."
        return TrendVerdict(Verdict.TOO_EARLY, reason)
    trend = find_trend(series)
    counts, exposures = counts[-trend.window :], (series.exposures or [1.0] * len(counts))[-trend.window :]
    if abs(trend.score) < CLEAR_TREND:
        return TrendVerdict(Verdict.FLAT, _no_trend(counts, exposures, series), trend)
    if trend.score < 0 and (slowdown := _slowdown(series, trend.window)):
        return TrendVerdict(Verdict.FLAT, _less_work(slowdown, trend.window, unit), trend, slowdown)
    verdict = Verdict.CONVERGING if trend.score < 0 else Verdict.WORSENING
    return TrendVerdict(verdict, _change(counts, exposures, series, falling=trend.score < 0), trend)


def _slowdown(series: Series, window: int) -> Slowdown | None:
    """Test whether a fall comes of less work alone, by setting the window's last third against its busiest."""
    if series.work is None:
        return None
    is_whole, third = [count.complete for count in series.counts], window // 3
    changes, repairs = (list(compress(own, is_whole))[-window:] for own in (series.work.changes, series.work.repairs))
    first, middle = slice(third), slice(-2 * third, -third)
    busiest = first if sum(changes[first]) >= sum(changes[middle]) else middle
    before, now = sum(changes[busiest]), sum(changes[-third:])
    repaired_before, repaired_now = sum(repairs[busiest]), sum(repairs[-third:])
    other_before, other_now = before - repaired_before, now - repaired_now
    if repaired_before < _FEWEST_REPAIRS or other_before < _LEAST_OTHER_WORK * before:
        return None
    if other_now > _MOST_WORK_KEPT * other_before:
        return None
    share_before, share_now = repaired_before / before, repaired_now / now if now else None
    # Were the share the same, each repair would fall to one stretch or the other in proportion to their changes.
    is_clear = bdtr(repaired_now, repaired_now + repaired_before, now / (now + before)) < _BY_CHANCE
    if share_now is not None and share_now <= _MOST_SHARE_KEPT * share_before and is_clear:
        return None
    return Slowdown(
        changes_before=before / third,
        changes_now=now / third,
        repairs_per_change_before=share_before,
        repairs_per_change_now=share_now,
    )


def _less_work(slowdown: Slowdown, window: int, unit: str) -> str:
    before, now = 100 * slowdown.repairs_per_change_before, slowdown.repairs_per_change_now
    fall = (
        f"Over the last {window} {unit}s changes fell from {_figure(slowdown.changes_before)} a {unit} "
        f"to {_figure(slowdown.changes_now)}"
    )
    repairs = "" if now is None else f", while repairs went from {before:.0f} to {100 * now:.0f} in every 100 changes"
    return f"{fall}{repairs}. Less work does not show that the code is more reliable."


def _missing(series: Series) -> str:
    """Say what a verdict still needs, such as `2 more months and 1 more fault`. It is empty if nothing."""
    counts, unit = series.whole, series.unit
    running = sum(count.faults for count in series.counts[-1:] if not count.complete)  # these need only time
    lacking = ((FEWEST_PERIODS - len(counts), unit), (FEWEST_FAULTS - sum(counts) - running, series.noun))
    missing = " and ".join(f"{number} more {noun}{'s' * (number != 1)}" for number, noun in lacking if number > 0)
    return missing or (f"the running {unit} to end" if sum(counts) < FEWEST_FAULTS else "")


def _no_trend(counts: list[int], exposures: list[float], series: Series) -> str:
    unit, rate = series.unit, sum(counts) / sum(exposures)
    return (
        f"Over the last {len(counts)} {unit}s {series.noun}s averaged {_figure(rate)} a {unit}, "
        "and bursts or busy spells could explain any rise or fall."
    )


def _change(counts: list[int], exposures: list[float], series: Series, *, falling: bool) -> str:
    """Set the last third against the first, or against the middle one if the line turned there."""
    third, unit = len(counts) // 3, series.unit
    thirds = slice(third), slice(third, -third), slice(-third, None)
    first, middle, last = (sum(counts[part]) / sum(exposures[part]) for part in thirds)
    before = (max if falling else min)(first, middle)
    return (
        f"Over the last {len(counts)} {unit}s {series.noun}s {'fell' if falling else 'rose'} from an average of "
        f"{_figure(before)} a {unit} to {_figure(last)} in the latest {third} {unit}s, "
        "which is more than chance explains."
    )


def _figure(rate: float) -> str:
    return f"{rate:,.0f}" if rate >= 10 else f"{rate:.2g}"
