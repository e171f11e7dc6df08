"""A chart as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

# What a layer stands for. Each has a look of its own that differs by more than colour.
Role = Literal["found", "unfinished", "fit", "forecast", "target", "missed", "guide"]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    title: str = ""

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Layer:
    kind: Literal["bars", "line", "band", "dots"]
    role: Role
    label: str  # for the legend; empty for none
    x: Sequence[float]
    y: Sequence[float]
    y_low: Sequence[float] = ()  # a band's lower edge
    width: float = 1  # of a bar


@dataclass(frozen=True)
class Mark:
    """A labelled line across the chart: a release, a due date, a target."""

    at: float
    label: str


@dataclass(frozen=True, kw_only=True)
class Chart:
    name: str  # for the file that it is saved in
    title: str
    description: str  # what it shows, for those who cannot see it
    caption: str = ""
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    x_marks: Sequence[Mark] = ()
    y_marks: Sequence[Mark] = ()
