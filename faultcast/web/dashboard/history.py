"""How a scope's forecast has moved from sync to sync."""

import math
from collections.abc import Sequence

from analytics.assessment.results import Verdict
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Axis, Chart, forecast_layers
from analytics.report.document import Column, Prominence, Section, Table
from analytics.report.ranges import with_range
from analytics.report.sections.verdict import verdict_name
from analytics.report.units import Calendar, day_name, plural
from config.periods import Period
from workers.store.views import Answer

_TITLE = "How the forecast has moved"
_MOST_POINTS = 36
_MOST_ROWS = 6


def forecast_in_brief(answer: Answer) -> tuple[str, str] | None:
    """The forecast with its range, and the periods that it covers."""
    if answer.forecast is None or answer.verdict is Verdict.DORMANT:
        return None
    calendar = Calendar(answer.period, Period(answer.period), answer.as_of, 0)
    return with_range(answer.forecast), calendar.span(answer.forecast.horizon)


def history_section(answers: Sequence[Answer]) -> Section:
    """`answers` come oldest first."""
    rows = [
        (
            day_name(answer.made_at.date()),
            verdict_name(answer.verdict) + (" (the project's)" if answer.borrowed else ""),
            *(forecast_in_brief(answer) or ("–", "–"))[::-1],
        )
        for answer in answers[: -_MOST_ROWS - 1 : -1]
    ]
    table = Table(
        [Column.label("Made on"), Column.label("Verdict"), Column.label("For"), Column.number("Faults (90% range)")],
        rows,
    )
    chart = _chart(answers)
    first = "This is the first forecast. Each later one that differs will be added." if len(answers) == 1 else None
    return Section.of(chart, table, first, title="" if chart else _TITLE, prominence=Prominence.SUPPORT)


def _chart(answers: Sequence[Answer]) -> Chart | None:
    """Only forecasts of the same thing as the latest share a chart."""
    points = [(answer, answer.forecast) for answer in answers if answer.forecast and forecast_in_brief(answer)]
    kinds = [(answer.period, answer.borrowed, forecast.horizon) for answer, forecast in points]
    points = [point for point, kind in zip(points, kinds, strict=True) if kind == kinds[-1]][-_MOST_POINTS:]
    if len(points) < 2:
        return None
    x = [place + 0.5 for place in range(len(points))]
    dots, band = forecast_layers(x, [(f.low, f.median, f.high) for _, f in points], min(0.6, len(x) / 25))
    days = [day_name(answer.made_at.date()) for answer, _ in points]
    span = plural(points[-1][1].horizon, points[-1][0].period)
    return Chart(
        name="history",
        title=_TITLE,
        description=f"The forecast went from {dots.y[0]:,} on {days[0]} to {dots.y[-1]:,} on {days[-1]}.",
        caption=f"Faults expected over the next {span}, each time that the forecast changed.",
        x=Axis(0, len(x), list(zip(x, days, strict=True))[:: math.ceil(len(x) / 6)]),
        y=number_axis(max(band.y)),
        layers=[dots, band],
    )
