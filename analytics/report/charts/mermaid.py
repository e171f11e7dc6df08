"""A timeline or a projection in Mermaid. Only our own words, numbers and dates go in, so nothing needs escaping."""

import json
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from analytics.report.charts.bins import Bin, bin_timeline, bins_label
from analytics.report.charts.shapes import Projection, Timeline
from config.periods import Period

_PADDING = {"labelPadding": 10}  # where it is shrunk, Mermaid takes its labels to be smaller than they are
# A phone shrinks the whole chart, so it must be narrow to stay legible. And Mermaid labels every column.
_LAYOUT = {"width": 600, "height": 320, "titleFontSize": 16, "xAxis": _PADDING, "yAxis": _PADDING}
_COLUMNS = 9
_LOWEST_TOP = 10  # on a shorter axis Mermaid ticks off halves
_BLUE, _ORANGE = "#5b94dc", "#d9730d"


def draw_mermaid(timeline: Timeline | Projection) -> str:
    """A fenced block, or nothing where every whole period is empty."""
    return _faults(timeline) if isinstance(timeline, Timeline) else _open_bugs(timeline)


def _faults(timeline: Timeline) -> str:
    """Mermaid cannot mark an unfinished period."""
    unfinished = [not complete for complete in timeline.complete]
    if timeline.curve:
        bins = bin_timeline(timeline, _COLUMNS + sum(unfinished))
    else:
        bins = bin_timeline(timeline, _COLUMNS + 2, first=len(unfinished) - sum(unfinished[-1:]) - _COLUMNS)
    bins = [bin for bin in bins if bin.complete]
    if not any(bin.value for bin in bins):
        return ""
    title, series = bins_label(timeline, bins).capitalize(), [("bar", _BLUE, [bin.value for bin in bins])]
    if timeline.curve:
        title += ", and the paper's fit"
        series.append(("line", _ORANGE, [bin.curve or 0 for bin in bins]))
    return _block(title, _period_labels(timeline, bins), series)


def _period_labels(timeline: Timeline, bins: list[Bin]) -> list[str]:
    calendar = timeline.calendar
    days = [day for bin in bins if (day := calendar.start_of(timeline.labels[bin.first]))]
    if len(days) < len(bins):
        return [str(bin.first + 1) for bin in bins]
    return _day_labels(days, by_month=calendar.period is Period.MONTH)


def _open_bugs(projection: Projection) -> str:
    """Mermaid has no band, and no series that stops short. So three lines run as one until today, and then part."""
    days, today = _days(projection), projection.today
    low, middle, high = zip(*map(projection.on, days), strict=True)
    return _block(
        f"Open {projection.noun}s, and after {today.day} {today:%b} the forecast within its 90% range",
        ("Due" if day == projection.due else label for day, label in zip(days, _day_labels(days), strict=True)),
        [("line", _ORANGE, high), ("line", _ORANGE, low), ("line", _BLUE, middle)],
        lowest_top=_LOWEST_TOP,
    )


def _days(projection: Projection) -> list[date]:
    """Evenly spaced as near as may be, with today and the due date among them."""
    today, due, last = projection.today, projection.due, projection.last
    step = max((last - projection.first).days / (_COLUMNS - 1), 1)
    if due and (distance := abs((due - today).days)) >= step:
        step = distance / (distance // step)
    days = {today + timedelta(round(number * step)) for number in range(-_COLUMNS, _COLUMNS)}
    return sorted(day for day in {*days, due or today} if projection.first <= day <= last)


def _day_labels(days: Sequence[date], *, by_month: bool = False) -> list[str]:
    """Mermaid merges columns whose labels are the same."""
    if not by_month and (days[-1] - days[0]).days < 365:
        return [f"{day.day} {day:%b}" for day in days]
    months = [f"{day:%b} ’{day:%y}" for day in days]
    return months if len(set(months)) == len(days) else [f"{day:%y-%m-%d}" for day in days]


def _block(
    title: str, labels: Iterable[str], series: Sequence[tuple[str, str, Sequence[float]]], lowest_top: int = 2
) -> str:
    """Each series is a kind, a colour and values."""
    kinds, colours, values = zip(*series, strict=True)
    settings = {"themeVariables": {"xyChart": {"plotColorPalette": ", ".join(colours)}}, "xyChart": _LAYOUT}
    lines = [
        f'title "{title}"',
        f"x-axis {json.dumps(list(labels), ensure_ascii=False)}",
        f"y-axis 0 --> {max(int(max(map(max, values)) * 1.05) + 1, lowest_top)}",
        *(f"{kind} {_numbers(each)}" for kind, each in zip(kinds, values, strict=True)),
    ]
    return "\n    ".join([f"```mermaid\n%%{{init: {json.dumps(settings)}}}%%\nxychart-beta", *lines]) + "\n```"


def _numbers(values: Iterable[float]) -> str:
    return "[" + ", ".join(f"{value:.1f}".removesuffix(".0") for value in values) + "]"
