"""How a scope's forecast, and a milestone's chance of its due date, have moved from sync to sync."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from analytics.assessment.percentages import percent
from analytics.assessment.results import Verdict
from analytics.report.charts.axes import chance_axis, number_axis
from analytics.report.charts.shapes import Axis, Chart, Layer, forecast_layers
from analytics.report.document import Column, Prominence, Section, Table
from analytics.report.ranges import with_range
from analytics.report.sections.verdict import verdict_name
from analytics.report.units import Calendar, day_name, plural
from config.periods import Period
from workers.store.views import Answer, PastBacklog

_TITLE = "How the forecast has moved"
_MOST_POINTS = 36
_MOST_ROWS = 6


def forecast_in_brief(answer: Answer) -> tuple[str, str] | None:
    """Return the forecast with its range, and the periods that it covers."""
    if answer.forecast is None or answer.verdict is Verdict.DORMANT:
        return None
    calendar = Calendar(answer.period, Period(answer.period), answer.as_of, 0)
    return with_range(answer.forecast), calendar.span(answer.forecast.horizon)


def chance_history(days: Sequence[PastBacklog], due: date | None) -> Section | None:
    """Lay out how a milestone stood on these days, which come oldest first."""
    if len(days) < 2:
        return None
    rows = [
        (
            day_name(past.day),
            percent(past.backlog.all_work_chance) if due and past.backlog.all_work_chance is not None else "–",
            f"{past.backlog.open:,}",
            f"{past.backlog.other:,}" if past.backlog.other else "–",
        )
        for past in days[: -_MOST_ROWS - 1 : -1]
    ]
    columns = [Column.label("On"), *map(Column.number, ("Chance", "Open bugs", "Other issues"))]
    chart = _chance_chart(days) if due else None
    title = "" if chart else "How the open work has moved"
    return Section.of(chart, Table(columns, rows).without_empty_columns(), title=title, prominence=Prominence.SUPPORT)


def _chance_chart(days: Sequence[PastBacklog]) -> Chart | None:
    points = [(past.day, past.backlog.all_work_chance) for past in days if past.backlog.all_work_chance is not None]
    if len(points) < 2:
        return None
    (first, then), (last, now) = points[0], points[-1]
    x, y, span = [(day - first).days for day, _ in points], [chance for _, chance in points], (last - first).days
    ticks = [(place, first + timedelta(place)) for place in range(0, span + 1, math.ceil(span / 4))]
    return Chart(
        name="chance-history",
        title="How the chance has moved",
        description=f"The chance went from {percent(then)} on {day_name(first)} to {percent(now)} on {day_name(last)}.",
        caption="The chance that all open work would be done by the due date, on each day that brought news.",
        x=Axis(0, span, [(place, f"{day.day} {day:%b}") for place, day in ticks]),
        y=chance_axis(),
        layers=[Layer("line", "forecast", "", x, y), Layer("dots", "forecast", "", x, y)],
    )


def forecast_history(answers: Sequence[Answer], noun: str) -> Section:
    """Lay out a scope's past forecasts, which come oldest first. `noun` names what they count."""
    rows = [
        (
            day_name(answer.made_at.date()),
            verdict_name(answer.verdict) + (" (the project's)" if answer.borrowed else ""),
            *(forecast_in_brief(answer) or ("–", "–"))[::-1],
        )
        for answer in answers[: -_MOST_ROWS - 1 : -1]
    ]
    table = Table(
        [
            Column.label("Made on"),
            Column.label("Verdict"),
            Column.label("For"),
            Column.number(f"{noun.capitalize()}s (90% range)"),
        ],
        rows,
    )
    chart = _forecast_chart(answers, noun)
    first = "This is the first forecast. Each later one that differs will be added." if len(answers) == 1 else None
    return Section.of(chart, table, first, title="" if chart else _TITLE, prominence=Prominence.SUPPORT)


def _forecast_chart(answers: Sequence[Answer], noun: str) -> Chart | None:
    """Chart the forecasts that are of the same thing as the latest."""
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
        caption=f"{noun.capitalize()}s expected over the next {span}, each time that the forecast changed.",
        x=Axis(0, len(x), list(zip(x, days, strict=True))[:: math.ceil(len(x) / 6)]),
        y=number_axis(max(band.y)),
        layers=[dots, band],
    )
