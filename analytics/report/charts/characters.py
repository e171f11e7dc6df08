"""A timeline or a projection, drawn in characters."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from analytics.report.charts.bins import Bin, bin_timeline, bins_label
from analytics.report.charts.shapes import Projection, Timeline
from analytics.report.text import shorten
from analytics.report.units import day_name

CURVE, SHADE = "•", "░"
_DUE = "│"
USUAL_ROWS = 6
_EIGHTHS = " ▁▂▃▄▅▆▇█"
_WIDEST_COLUMN = 6


class Drawing(NamedTuple):
    rows: list[tuple[str, str]]  # each one's scale and cells, from the top
    axis: str
    key: str


def draw_characters(timeline: Timeline | Projection, width: int, rows: int = USUAL_ROWS) -> Drawing:
    return _faults(timeline, width, rows) if isinstance(timeline, Timeline) else _open_bugs(timeline, width, rows)


def _faults(timeline: Timeline, width: int, rows: int) -> Drawing:
    room = width - _scale_width(max([*timeline.values, *timeline.curve]))
    bins = bin_timeline(timeline, room)
    top = max(1, *(max(bin.value, bin.curve or 0) for bin in bins))
    step = min(room // len(bins), _WIDEST_COLUMN)
    key = [f"█ {bins_label(timeline, bins)}"]
    if timeline.curve:
        key.append(f"{CURVE} the paper's fit")
    if not all(timeline.complete):
        key.append(f"{SHADE} unfinished")
    first, last = (shorten(timeline.calendar.name(timeline.labels[end]), 14) for end in (0, -1))
    return _framed([_bin_column(bin, top, step, rows) for bin in bins], top, first, last, key)


def _bin_column(bin: Bin, top: float, step: int, rows: int) -> list[str]:
    column = []
    for row, fill in enumerate(_bar(bin.value / top, rows)):
        if not bin.complete and (fill != " " or row == 0):
            fill = SHADE
        cells = [fill] * (step - 1) + [" " if step > 2 else fill]
        # In a column one character wide, the curve gives way to the top of the bar.
        if bin.curve is not None and _row_of(bin.curve / top, rows) == row and (step > 1 or fill in " █"):
            cells[(step - 1) // 2] = CURVE
        column.append("".join(cells))
    return column


def _open_bugs(projection: Projection, width: int, rows: int) -> Drawing:
    top = max(1, *(high for _, _, high in projection.ranges))
    room, span = width - _scale_width(top) - 1, len(projection.ranges) - 1
    days = [projection.first + timedelta(round(column * span / (room - 1))) for column in range(room)]
    columns = [_day_column(projection, day, top, rows) for day in days]
    key = [f"█ open {projection.noun}s", f"{CURVE} forecast", f"{SHADE} 90% range"]
    if due := projection.due:
        columns[min(range(room), key=lambda column: abs(days[column] - due))] = [_DUE] * rows
        key.append(f"{_DUE} due")
    return _framed(columns, top, day_name(days[0]), day_name(days[-1]), key)


def _day_column(projection: Projection, day: date, top: float, rows: int) -> list[str]:
    low, middle, high = (value / top for value in projection.on(day))
    if day <= projection.today:
        return _bar(middle, rows)
    cells = [SHADE if low * rows < row + 1 and row < high * rows else " " for row in range(rows)]
    cells[_row_of(middle, rows)] = CURVE
    return cells


def _bar(share: float, rows: int) -> list[str]:
    """Draw a bar from the bottom up. Anything above zero shows."""
    eighths = max(round(share * rows * 8), share > 0)
    return [_EIGHTHS[min(8, max(0, eighths - row * 8))] for row in range(rows)]


def _row_of(share: float, rows: int) -> int:
    return min(int(share * rows), rows - 1)


def _scale_width(top: float) -> int:
    return len(f" {top:,.0f} ┤")


def _framed(columns: Sequence[Sequence[str]], top: float, first: str, last: str, key: Sequence[str]) -> Drawing:
    lines = ["".join(row) for row in zip(*columns, strict=True)][::-1]
    *scales, origin = (scale.rjust(_scale_width(top)) for scale in (f"{top:,.0f} ┤", *"│" * (len(lines) - 1), "0 └"))
    rule = "─" * max(1, len(lines[0]) - len(first) - len(last) - 3)
    axis = f"{origin} {first}" + (f" {rule} {last}" if len(columns) > 1 else "")
    return Drawing(list(zip(scales, map(str.rstrip, lines), strict=True)), axis, "  ".join(key))
