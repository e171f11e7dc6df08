"""What times between failures tell: the wait for the next, and how well the models predicted."""

from analytics.assessment.report import IntervalReport
from analytics.assessment.results import Interval
from analytics.report import supported
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Chart, Layer
from analytics.report.document import Facts, Figure, Prominence, Section
from analytics.report.sections import remaining, target
from analytics.report.text import sentences
from analytics.report.units import Calendar, fixed, precise

_U_PLOT = "Points above the diagonal mean that failures came sooner than predicted, and points below it later."


def section(report: IntervalReport) -> Section:
    calendar, unit = supported.calendar(report), report.period
    tail = f", the last {precise(report.tail, 3)} without one" if report.tail else ""
    facts = {
        "Remaining": "" if supported.remaining(report) else remaining.remainder(report),
        "Target": target.outlook(report),
        "Best model": _best_model(report),
    }
    figures = [
        remaining.figure(report),
        _wait("Mean time between failures", report.mtbf, calendar),
        _wait("Next failure in", report.next_failure, calendar),
        Figure("Failures seen", f"{report.failures:,}", f"in {precise(report.elapsed)} {unit}s{tail}"),
    ]
    summary = Facts.of({figure.label: figure.text for figure in figures if figure} | facts)
    return Section.of(Facts.of(facts), _progress_chart(report, unit), summary=summary, figures=figures)


def predictions(report: IntervalReport) -> Section:
    return Section.of(_u_plot(report))


def trend(report: IntervalReport) -> Section:
    facts = Facts.of({"Trend": "" if report.laplace is None else f"Laplace factor {fixed(report.laplace)}."})
    return Section.of(facts, title="The trend", prominence=Prominence.DETAIL, summary=facts)


def _wait(label: str, time: Interval | None, calendar: Calendar) -> Figure | None:
    if time is None:
        return None
    low = precise(min(time.low, calendar.furthest), 3) if time.low is not None else precise(calendar.furthest, 2)
    high = "or more" if time.high is None or calendar.is_far(time.high) else f"to {precise(time.high, 3)}"
    if time.median is None or calendar.is_far(time.median):
        return Figure(label, "unbounded", f"90% range {low} {calendar.unit}s or more")
    return Figure(label, precise(time.median, 3), f"90% range {low} {high}", unit=f"{calendar.unit}s")


def _best_model(report: IntervalReport) -> str:
    if report.best_model is None:
        return ""
    if not report.predictions or len(report.models) < 2:
        return f"{report.best_model}."
    return f"{report.best_model}, by how well it predicted the last {report.predictions:,} intervals."


def _progress_chart(report: IntervalReport, unit: str) -> Chart | None:
    points = report.progress
    if len(points) < 2:
        return None
    layers = [Layer("line", "found", "Failures", [p.time for p in points], [p.failures for p in points])]
    if fitted := {point.time: point.fitted for point in points if point.fitted is not None}:
        layers.append(Layer("line", "fit", report.best_model or "", list(fitted), list(fitted.values())))
    return Chart(
        name="failures",
        title="Failures against time",
        description=f"{report.failures:,} failures in {precise(report.elapsed)} {unit}s.",
        x=number_axis(max(report.elapsed, points[-1].time), f"{unit}s from the start", whole=False),
        y=number_axis(max(max(layer.y) for layer in layers)),
        layers=layers,
    )


def _u_plot(report: IntervalReport) -> Chart | None:
    model = next((model for model in report.models if model.u_plot and model.u_plot.points), None)
    if model is None or model.u_plot is None:
        return None
    us, shares = zip(*model.u_plot.points, strict=True)
    gap = f"The greatest gap for {model.name} is {fixed(model.u_plot.distance, 2)}."
    return Chart(
        name="u-plot",
        is_scatter=True,
        title="How well it predicted: the u-plot",
        description=gap,
        caption=sentences(_U_PLOT, gap),
        x=number_axis(1, "predicted chance of failing by the time that it did", whole=False),
        y=number_axis(1, whole=False),
        layers=[
            Layer("line", "guide", "A perfect predictor", (0, 1), (0, 1)),
            Layer("dots", "found", model.name, us, shares),
        ],
    )
