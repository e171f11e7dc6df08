"""The chart of a milestone's open bugs, with the forecast band and the due date."""

import math
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from analytics.forecasting.backlog.results import Backlog
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Axis, Chart, Layer, Mark, Projection
from analytics.report.units import day_name, plural

_FEWEST_DAYS_BACK, _FEWEST_DAYS_AHEAD = 28, 14
_MOST_TICKS = 6


def burn_down(backlog: Backlog) -> Chart | None:
    projection = _projection(backlog)
    if not any(median for _, median, _ in projection.ranges):
        return None
    now, end = (backlog.until - projection.first).days, len(projection.ranges) - 1
    low, median, high = zip(*projection.ranges, strict=True)
    past = [(day + side, median[day]) for day in range(now + 1) for side in (-1, 0) if day + side >= 0]
    ahead = [*range(now, end, math.ceil((end - now) / 60)), end]
    steps = list(pairwise(ahead))
    due = projection.due
    return Chart(
        name="burn-down",
        title=f"Open {projection.noun}s",
        description=f"{plural(backlog.whole.open, projection.noun)} open on {day_name(backlog.until)}, "
        f"and {median[-1]:,.0f} expected on {day_name(projection.last)}.",
        x=_day_axis(projection.first, end),
        y=number_axis(max(high)),
        layers=[
            Layer("line", "found", "Open", *zip(*past, strict=True)),
            Layer("line", "fit", "Forecast", ahead, [median[day] for day in ahead]),
            Layer(
                "bars",
                "range",
                "90% range",
                x=[(start + stop) / 2 for start, stop in steps],
                y=[high[stop] for _, stop in steps],
                y_low=[low[stop] for _, stop in steps],
                widths=[stop - start for start, stop in steps],
            ),
        ],
        x_marks=[Mark((due - projection.first).days, f"Due {day_name(due)}")] if due else [],
        timeline=projection,
    )


def _projection(backlog: Backlog) -> Projection:
    """Return the open count by day, reaching about as far back as ahead."""
    until, due = backlog.until, backlog.due
    band = np.array([((point.day - until).days, point.low, point.median, point.high) for point in backlog.whole.band])
    wait = (due - until).days if due else 0
    ahead = max(wait, _FEWEST_DAYS_AHEAD) if 0 < wait <= band[-1, 0] else int(band[-1, 0])
    back = min(max(ahead, _FEWEST_DAYS_BACK, 7 - wait), (until - backlog.whole.history[0].day).days + 1)
    changes = [(point.day - until).days for point in backlog.whole.history]
    counts = np.array([point.open for point in backlog.whole.history])
    past = counts[np.maximum(np.searchsorted(changes, np.arange(-back, 0), "right") - 1, 0)].tolist()
    future = np.array([np.interp(np.arange(ahead + 1), band[:, 0], values) for values in band[:, 1:].T]).T
    return Projection(
        first=until - timedelta(back),
        today=until,
        ranges=[*((count, count, count) for count in past), *map(tuple, future.tolist())],
        noun="issue" if backlog.all_work else "bug",
        due=due if -back <= wait <= ahead else None,
    )


def _day_axis(first: date, days: int) -> Axis:
    step = 7 * math.ceil(days / 7 / _MOST_TICKS)
    ticks = [(place, first + timedelta(place)) for place in range(step // 2, days, step)]
    return Axis(0, days, [(place, f"{day.day} {day:%b}" if days < 365 else f"{day:%b %Y}") for place, day in ticks])
