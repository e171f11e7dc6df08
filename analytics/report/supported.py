"""Which figures a verdict supports. Whatever shows a total, a date or a forecast asks here first."""

from analytics.assessment.report import COUNTED_NOUNS, AnyReport, Component, IntervalReport, Report
from analytics.assessment.results import Forecast, Interval, PaperFit, Verdict
from analytics.report.units import Calendar
from config.periods import Period

# A total this many times the faults found is an artefact of a curve that hardly bends.
_MOST_MULTIPLE = 10
_MOST_MULTIPLE_WITHOUT_FALL = 3
_ENDING_CURVES = ("goel-okumoto", "delayed-s")
_FEWEST_PERIODS_LEFT = 12


def calendar(report: AnyReport) -> Calendar:
    """Return the report's calendar, which has dates where the data has them."""
    if isinstance(report, IntervalReport):
        return Calendar(report.period, None, None, report.elapsed)
    period = next((period for period in Period if period == report.period), None)
    return Calendar(report.period, period, report.as_of if period else None, len(report.counts))


def noun(report: AnyReport) -> str:
    """Return what the trend counts. Only a table's counts are called faults, a word kept for the latent ones."""
    return COUNTED_NOUNS.get(report.convention or "", "fault")


def chance_on_due(report: Report) -> float | None:
    """Return the target's chance on the due date, unless it would answer again whether the milestone is clear."""
    target = report.target
    only_asks_for_clear = target and target.open_bugs == 0 and not target.limits_trend and target.latent is None
    return None if report.backlog and only_asks_for_clear else report.outlook.chance_on_due


def is_mid_period(report: Report) -> bool:
    """Whether days have passed since the last whole period, from which the forecasts run."""
    return report.until is not None and report.as_of is not None and report.until > report.as_of


def is_judged(report: Report) -> bool:
    """Whether the verdict says anything of the trend."""
    return report.verdict not in (Verdict.TOO_EARLY, Verdict.DORMANT)


def converges(report: AnyReport) -> bool:
    """Whether a total or a date may be shown."""
    if report.verdict is Verdict.READY and report.target and not report.target.limits_trend:
        return report.outlook.remaining is not None  # such a target is met without a falling trend
    return report.verdict in (Verdict.CONVERGING, Verdict.READY)


def found(report: AnyReport) -> int:
    return report.failures if isinstance(report, IntervalReport) else sum(count.faults for count in report.counts)


def believable(report: AnyReport, faults: float | None) -> float | None:
    """Return an estimated number of faults, unless it lies too far beyond the data to be worth stating."""
    return faults if faults is not None and faults <= _MOST_MULTIPLE * max(found(report), 10) else None


def may_state_n0(report: Report, fit: PaperFit) -> bool:
    """Without a falling rate, even a few times the faults found is a number that would only mislead."""
    return fit.n0 <= (_MOST_MULTIPLE if converges(report) else _MOST_MULTIPLE_WITHOUT_FALL) * max(found(report), 10)


def remaining(report: AnyReport) -> Interval | None:
    """Return the faults that remain, where the verdict supports a figure."""
    left = report.outlook.remaining
    if not converges(report) or left is None or believable(report, left.median) is None:
        return None
    return Interval(left.low, left.median, believable(report, left.high))


def left_by_curves(report: Report) -> list[int]:
    """Return the faults that the two standard curves with a total leave, lowest first."""
    estimates = (believable(report, model.remaining) for model in report.models if model.name in _ENDING_CURVES)
    left = sorted({max(round(faults), report.outlook.open_bugs or 0) for faults in estimates if faults is not None})
    # Curves that the present rate would soon overrun have lost touch with the recent counts.
    in_touch = left and left[-1] >= _FEWEST_PERIODS_LEFT * (report.rate or 0)
    return left if in_touch and converges(report) and report.outlook.remaining else []


def usable_fit(report: Report) -> PaperFit | None:
    """Return the paper's fit, where its total and its dates may be acted on."""
    return report.jm if converges(report) and report.jm and may_state_n0(report, report.jm) else None


def is_outrun(report: Report, fit: PaperFit) -> bool:
    """Whether more faults were fitted than the fit allows in all."""
    return round(fit.n0) < sum(count.faults for count in report.counts if count.complete)


def has_latent(report: AnyReport) -> bool:
    """Whether there is a latent figure. It is the one to plan on, and the trend's total must not compete with it."""
    return isinstance(report, Report) and report.latent is not None


def usable_forecast(scope: Report | Component) -> Forecast | None:
    """Where work has stopped or nothing was counted, a forecast of few faults would pass for good news."""
    is_empty = isinstance(scope, Report) and not found(scope)
    return None if is_empty or scope.verdict is Verdict.DORMANT else scope.forecast
