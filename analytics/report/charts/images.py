"""Draws a chart into an SVG or PNG file, with Matplotlib."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analytics.report.charts.shapes import Chart, Layer
from analytics.report.text import one_line
from config.errors import InputError
from config.paths import refuse_link_loop

_INK, _MUTED, _GRID = "#1c2430", "#5a6575", "#e3e7ec"
_COLOURS = {
    "found": "#3f78bf",
    "fit": "#c2570c",
    "forecast": "#6741b8",
    "target": "#17794a",
    "missed": "#c0262d",
    "guide": _MUTED,
    "earlier-1": "#c2570c",
    "earlier-2": "#6741b8",
    "earlier-3": "#17794a",
    "earlier-4": _MUTED,
}
_DASHES = {"fit": "--", "guide": "--", "earlier-1": "--", "earlier-2": "-.", "earlier-3": ":", "earlier-4": "--"}
_BARS: dict[str, dict[str, Any]] = {
    "found": {"color": "#7fa8dc"},
    "unfinished": {"fill": False, "linestyle": "--", "edgecolor": _COLOURS["found"]},
    "range": {"color": "#d9d0f2", "zorder": 0.9},
}
_MARKERS = {"missed": "x", "forecast": "D"}
_LABEL_ROOM = 100  # characters across a chart
_STYLE: dict[Any, object] = {
    "text.parse_math": False,  # a `$` in a tag's name is no formula
    "text.usetex": False,
    "font.size": 10,
    "svg.hashsalt": "faultcast",  # the same chart gives the same bytes
}


def save(charts: Iterable[Chart], folder: Path, image_format: str) -> list[Path]:
    if image_format not in ("svg", "png"):
        raise InputError(f"Charts cannot be saved as {image_format!r}. Choose svg or png.")
    paths = []
    try:
        refuse_link_loop(folder).mkdir(parents=True, exist_ok=True)
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            for chart in charts:
                paths.append(folder / f"{chart.name}.{image_format}")
                metadata = {"Title": one_line(chart.title), "Description": one_line(chart.description), "Date": None}
                _figure(chart).savefig(paths[-1], dpi=160, metadata=metadata)
    except OSError as error:
        raise InputError(f"Cannot save charts in {folder}: {error.strerror}. Choose another folder.") from None
    return paths


def _figure(chart: Chart) -> Figure:
    figure = Figure(figsize=(8.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for layer in chart.layers:
        _draw(axes, layer)
    for mark in chart.marks_with_room(_LABEL_ROOM):
        axes.axvline(mark.at, color=_MUTED, linestyle=":", linewidth=1, zorder=0.95)
        align = {"start": "left", "middle": "center", "end": "right"}[chart.x.anchor(mark.at)]
        above = axes.get_xaxis_transform()
        axes.text(mark.at, 1.01, one_line(mark.label), transform=above, ha=align, va="bottom", color=_MUTED, size=9)
    for mark in chart.y_marks:
        axes.axhline(mark.at, color=_MUTED, linestyle=":", linewidth=1)
        x, offset, side = (1, -12, "right") if mark.below else (0.005, 4, "left")
        axes.annotate(
            mark.label, (x, mark.at), (0, offset), ("axes fraction", "data"), "offset points", ha=side, color=_INK
        )
    for axis, scale in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        axis.set_ticks([value for value, _ in scale.ticks], [one_line(label) for _, label in scale.ticks])
        axis.set_label_text(one_line(scale.title), color=_MUTED)
    axes.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high), axisbelow=True)
    axes.set_title(one_line(chart.title), loc="left", pad=20, color=_INK, weight="bold")
    axes.grid(axis="y", color=_GRID)
    axes.axhline(0, color=_MUTED, linewidth=0.8)
    axes.tick_params(colors=_MUTED, left=False)
    for spine in axes.spines.values():
        spine.set_visible(False)
    if any(layer.label for layer in chart.layers):
        figure.legend(loc="outside lower left", ncols=5, frameon=False)
    return figure


def _draw(axes: Axes, layer: Layer) -> None:
    colour, label = _COLOURS.get(layer.role), one_line(layer.label) or None
    if layer.kind == "bars":
        lefts, widths, lows, highs = zip(*layer.bars(), strict=True)
        heights = [high - low for low, high in zip(lows, highs, strict=True)]
        axes.bar(lefts, heights, widths, lows, align="edge", label=label, **_BARS[layer.role])
    elif layer.kind == "dots":
        marker = _MARKERS.get(layer.role, "o")
        axes.plot(layer.x, layer.y, marker, color=colour, markersize=5, mew=1.5, label=label, clip_on=False)
    else:
        dashes = _DASHES.get(layer.role, "-")
        axes.plot(layer.x, layer.y, dashes, color=colour, linewidth=2, label=label, clip_on=False)
