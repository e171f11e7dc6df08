"""A long series of values in as many columns as there is room for."""

import math
from dataclasses import dataclass

from analytics.report.charts.shapes import Timeline
from analytics.report.units import plural


@dataclass(frozen=True)
class Bin:
    first: int  # the index of its first period
    size: int
    value: float  # a period, on average
    curve: float | None
    complete: bool

    @property
    def middle(self) -> float:
        return self.first + self.size / 2


def bin_timeline(timeline: Timeline, room: int, first: int = 0) -> list[Bin]:
    """Group the periods from `first` on, lined up with the latest whole one. An unfinished period has its own bin."""
    values, complete = timeline.values, timeline.complete
    shown = range(max(first, 0), len(values))
    whole = [index for index in shown if complete[index]]
    bins = [Bin(index, 1, values[index], None, False) for index in shown if not complete[index]]
    curve = timeline.curve[-len(whole) :]
    size = max(1, math.ceil(len(whole) / (room - len(bins))))
    for end in range(len(whole), 0, -size):
        start = max(0, end - size)
        value = sum(values[index] for index in whole[start:end]) / (end - start)
        on_curve = sum(curve[start:end]) / (end - start) if curve else None
        bins.append(Bin(whole[start], end - start, value, on_curve, True))
    return sorted(bins, key=lambda bin: bin.first)


def bins_label(timeline: Timeline, bins: list[Bin]) -> str:
    size, unit = max(bin.size for bin in bins), timeline.calendar.unit
    return f"{timeline.noun}s a {unit}" + (f", averaged over {plural(size, unit)}" if size > 1 else "")
