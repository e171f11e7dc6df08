"""The chart of faults by period, with the fitted curve, the forecast and the releases."""

from numpy import trim_zeros

from analytics.assessment.report import Report
from analytics.assessment.results import Verdict
from analytics.assessment.verdict import FEWEST_PERIODS
from analytics.report import supported
from analytics.report.charts.axes import number_axis
from analytics.report.charts.bins import Bin, bin_timeline, bins_label
from analytics.report.charts.shapes import Chart, Layer, Mark, Role, Timeline, forecast_layers
from analytics.report.document import Section
from analytics.report.sections.due_date import axis_to_due_date
from analytics.report.sections.lengths import along_time, as_rates, length_name
from analytics.report.sections.trend import rate
from analytics.report.text import sentences, shorten
from analytics.report.units import plural, tally
from config.versions import parse_version

_MOST_BARS = 120
_RECENT = 60  # periods shown of a long history with no fitted curve, so that the forecast can be seen


def section(report: Report) -> Section:
    return Section.of(counts_chart(report))


def timeline_of(report: Report) -> Timeline:
    fit = supported.usable_fit(report)
    timeline = Timeline(
        calendar=supported.calendar(report),
        labels=[count.period for count in report.counts],
        values=[count.faults for count in report.counts],
        complete=[count.complete for count in report.counts],
        curve=fit.fitted if fit else (),
        noun=supported.noun(report),
    )
    return as_rates(timeline, report)


def counts_chart(report: Report) -> Chart | None:
    if not supported.found(report):
        return None
    timeline, calendar, first = timeline_of(report), supported.calendar(report), _first_shown(report)
    bins = bin_timeline(timeline, _MOST_BARS, first)
    layers = [*_bars(timeline, bins), *_fitted_curve(bins)]
    labels = timeline.labels
    ahead = _forecast(report, len(labels) - (not report.counts[-1].complete))
    layers += ahead
    x, due = axis_to_due_date(report, first, ahead=len(ahead[0].x) if ahead else 0, shortest=FEWEST_PERIODS)
    peak = max(range(first, len(report.counts)), key=timeline.values.__getitem__)
    releases, things = _releases(report, first), f"{supported.noun(report).capitalize()}s"
    chart = Chart(
        name="counts",
        title=f"{things} per {length_name(lengths.mean, lengths)}"
        if (lengths := report.lengths)
        else f"{things} by {report.period}",
        description=sentences(
            f"{things} from {calendar.name(labels[first])} to {calendar.name(report.counts[-1].period)}, "
            f"with a peak of {tally(timeline.values[peak])} in {calendar.name(labels[peak])}.",
            rate(report),
        ),
        caption=sentences(
            f"The latest {len(report.counts) - first:,} of {plural(len(report.counts), report.period)}." * bool(first),
            f"An unfinished {report.period} is shown, but never fitted." * any(not bin.complete for bin in bins),
            "Dotted lines mark the main releases." * bool(releases),
        ),
        x=x,
        y=number_axis(max(max(layer.y) for layer in layers)),
        layers=layers,
        x_marks=[*due, *releases],
        timeline=timeline,
    )
    return along_time(chart, report)


def _first_shown(report: Report) -> int:
    shown = max(_RECENT, report.trend.window if report.trend else 0)
    recent = report.counts[-shown:]
    if supported.usable_fit(report) or len(report.counts) <= 1.5 * shown or report.verdict is Verdict.DORMANT:
        return 0
    return len(report.counts) - shown if any(count.faults for count in recent) else 0


def _bars(timeline: Timeline, bins: list[Bin]) -> list[Layer]:
    kinds: tuple[tuple[Role, str, list[Bin]], ...] = (
        ("found", bins_label(timeline, bins).capitalize(), [bin for bin in bins if bin.complete]),
        ("unfinished", "Unfinished", [bin for bin in bins if not bin.complete]),
    )
    return [
        Layer("bars", role, label, [b.middle for b in part], [b.value for b in part], widths=[b.size for b in part])
        for role, label, part in kinds
        if part
    ]


def _fitted_curve(bins: list[Bin]) -> list[Layer]:
    points = {bin.middle: bin.curve for bin in bins if bin.curve is not None}
    return [Layer("line", "fit", "Fitted curve", list(points), list(points.values()))] if points else []


def _forecast(report: Report, now: int) -> list[Layer]:
    forecast = supported.usable_forecast(report)
    if forecast is None or not forecast.steps or report.verdict is Verdict.TOO_EARLY:
        return []
    # A far horizon would squeeze the history out of its own chart.
    steps = forecast.steps[: max(12, len(report.counts))]
    x = [now + place + 0.5 for place in range(len(steps))]
    return forecast_layers(x, [(step.low or 0, step.median or 0, step.high or 0) for step in steps])


def _releases(report: Report, first: int) -> list[Mark]:
    """Mark major releases first, then minor ones and patches; among equals, the latest."""
    places = {count.period: place for place, count in enumerate(report.counts) if place >= first}
    periods = {release.name: release.period for release in report.releases}
    if period := supported.calendar(report).period:  # a cohort's release may be tagged on a branch cut from this one
        periods |= {cohort.release: period.label(period.number(cohort.date)) for cohort in report.cohorts or ()}
    ranked = sorted(
        (len(trim_zeros(version.numbers, "b")), -places[label], -order, name)
        for order, (name, label) in enumerate(periods.items())
        if label in places and (version := parse_version(name))
    )
    return [Mark(places[periods[name]] + 0.5, shorten(name, 14)) for *_, name in ranked[:200]]
