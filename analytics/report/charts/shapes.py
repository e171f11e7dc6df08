"""A chart as plain data."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import repeat
from typing import Literal

from analytics.report.units import Calendar

# What a layer stands for. Each has a look of its own that differs by more than colour.
EarlierRole = Literal["earlier-1", "earlier-2", "earlier-3", "earlier-4"]  # forerunners of what is found, latest first
Role = Literal["found", "unfinished", "fit", "range", "forecast", "target", "missed", "guide", EarlierRole]
_MOST_POINTS = 300


def thin(values: Sequence[float]) -> list[float]:
    """Enough of a long line's points to draw it, with the first and the last."""
    return [*values[: -1 : len(values) // _MOST_POINTS + 1], values[-1]]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    title: str = ""

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low)

    def anchor(self, value: float) -> Literal["start", "middle", "end"]:
        """How to align a label there, so that it stays within the chart."""
        share = self.share(value)
        return "start" if share < 0.08 else "end" if share > 0.92 else "middle"


@dataclass(frozen=True)
class Layer:
    kind: Literal["bars", "line", "dots"]
    role: Role
    label: str  # for the legend; empty for none
    x: Sequence[float]
    y: Sequence[float]
    y_low: Sequence[float] = ()  # where bars begin, if not at zero
    widths: Sequence[float] = ()  # of bars, if not 1

    def bars(self) -> Iterator[tuple[float, float, float, float]]:
        """Each bar's left edge, width, bottom and top. Counts stand apart, and a range joins up into a band."""
        filled = 1 if self.role == "range" else 0.78
        for x, high, low, width in zip(self.x, self.y, self.y_low or repeat(0), self.widths or repeat(1), strict=False):
            yield x - width * filled / 2, width * filled, low, high


def forecast_layers(x: Sequence[float], ranges: Iterable[Sequence[float]], width: float = 1) -> list[Layer]:
    """Each range is a low, a median and a high."""
    lows, medians, highs = zip(*ranges, strict=True)
    dots = Layer("dots", "forecast", "Forecast", x, medians)
    return [dots, Layer("bars", "range", "90% range", x, highs, lows, [width] * len(x))]


@dataclass(frozen=True)
class Mark:
    """A labelled line across the chart: a release, a due date, a target."""

    at: float
    label: str
    below: bool = False  # label a level under its right end, where curves that rise through it leave room


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """The faults in each period, and perhaps a curve: as much of a chart as characters or Mermaid can draw."""

    calendar: Calendar
    labels: Sequence[str]
    values: Sequence[float]
    complete: Sequence[bool]  # only the first and the last period can be unfinished
    curve: Sequence[float] = ()  # the paper's fit, over the whole periods
    noun: str = "fault"  # what is counted


@dataclass(frozen=True, kw_only=True)
class Projection:
    """The open bugs on each day, seen up to today and forecast after it. Characters and Mermaid can draw this too."""

    first: date
    today: date
    ranges: Sequence[tuple[float, float, float]]  # low, middle and high, from the first day on
    due: date | None = None  # if it is one of these days
    noun: str = "bug"  # what is open

    @property
    def last(self) -> date:
        return self.first + timedelta(len(self.ranges) - 1)

    def on(self, day: date) -> tuple[float, float, float]:
        return self.ranges[(day - self.first).days]


@dataclass(frozen=True, kw_only=True)
class Chart:
    name: str  # for the file that it is saved in
    title: str
    description: str  # what it shows, for those who cannot see it
    caption: str = ""
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    x_marks: Sequence[Mark] = ()  # most important first, as only those with room are drawn
    y_marks: Sequence[Mark] = ()
    timeline: Timeline | Projection | None = None
    is_scatter: bool = False  # text and Markdown draw these in place, and leave all other charts out

    def marks_with_room(self, characters: int, kept: Sequence[Mark] = ()) -> list[Mark]:
        """`kept`, and those other x marks whose labels do not collide on a chart so many characters wide."""
        marks = list(kept)
        for mark in self.x_marks:
            left, right = self._extent(mark, characters)
            taken = (self._extent(other, characters) for other in marks)
            if all(right + 2 < start or end + 2 < left for start, end in taken):
                marks.append(mark)
        return marks

    def _extent(self, mark: Mark, characters: int) -> tuple[float, float]:
        before = {"start": 0, "middle": 0.5, "end": 1}[self.x.anchor(mark.at)]
        left = self.x.share(mark.at) * characters - before * len(mark.label)
        return left, left + len(mark.label)
