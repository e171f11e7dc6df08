"""The faults to expect in the next periods."""

from dataclasses import astuple

from analytics.assessment.report import AnyReport, Report
from analytics.assessment.results import Forecast
from analytics.report import supported
from analytics.report.document import Facts, Figure, Section
from analytics.report.ranges import likely
from analytics.report.units import plural, tally


def section(report: Report) -> Section:
    return Section.of(summary=Facts.of({"Forecast": expected(report)}), figures=[_figure(report)])


def expected(report: Report, *, from_today: bool = False) -> str:
    if (found := still_to_come(report) if from_today else _from_last_period(report)) is None:
        return ""
    span, ahead = found
    text = f"{plural(ahead.median, supported.noun(report))} in {span} ({likely(ahead.low, ahead.high)})"
    if ahead.earlier_lines:
        text += f", going partly by {plural(ahead.earlier_lines, 'earlier line')} at this age"
    return f"{text}, but {passed}." if (passed := overtaken(report)) else f"{text}."


def still_to_come(report: Report) -> tuple[str, Forecast] | None:
    """Return a span of which no day has passed, and its forecast. If a period is under way, it is the next alone."""
    if not supported.is_mid_period(report):
        return _from_last_period(report)
    if (ahead := supported.usable_forecast(report)) is None or len(ahead.steps) < 2:
        return None
    calendar = supported.calendar(report)
    low, median, high = (round(end) for end in astuple(ahead.steps[1]))
    span = "the week from " * (report.period == "week") + calendar.name(calendar.label_ahead(2))
    return span, Forecast(horizon=1, low=low, median=median, high=high)


def _from_last_period(report: Report) -> tuple[str, Forecast] | None:
    ahead = supported.usable_forecast(report)
    return (supported.calendar(report).span(ahead.horizon), ahead) if ahead else None


def overtaken(report: AnyReport) -> str:
    """Say so if the unfinished period, which is never fitted, already holds more than the whole forecast."""
    if not isinstance(report, Report) or (ahead := supported.usable_forecast(report)) is None:
        return ""
    if (latest := report.counts[-1]).complete or latest.faults <= ahead.high:
        return ""
    return f"{supported.calendar(report).name(latest.period)} already has {tally(latest.faults)}"


def _figure(report: Report) -> Figure | None:
    if (ahead := supported.usable_forecast(report)) is None:
        return None
    span = supported.calendar(report).span(ahead.horizon).removeprefix("the ")
    detail = ", but ".join(filter(None, [likely(ahead.low, ahead.high), overtaken(report)]))
    return Figure(f"Forecast, {span}", f"{ahead.median:,}", detail, f"{supported.noun(report)}s")
