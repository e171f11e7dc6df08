"""A backtest, and a list of forecasts, as documents."""

from collections.abc import Sequence

from analytics.assessment.report import Report
from analytics.assessment.results import Forecast
from analytics.report import supported
from analytics.report.document import Column, Document, Headline, Section, Table
from analytics.report.layout import subtitle
from analytics.report.ranges import bounds
from analytics.report.sections.track_record import NO_REPLAYS, replay_chart, replay_method, track_record
from analytics.report.text import sentences
from analytics.report.units import stretch, tally


def lay_out_backtest(report: Report) -> Document:
    return Document(title=report.title, subtitle=subtitle(report), sections=_replays(report), notes=report.notes)


def lay_out_forecasts(named: Sequence[tuple[str, Forecast]], title: str, unit: str, notes: Sequence[str]) -> Document:
    rows = [(name, f"{ahead.median:,}", bounds(ahead.low, ahead.high)) for name, ahead in named]
    span = stretch(named[0][1].horizon, unit) if named else unit
    table = Table([Column.prose("Series"), Column.number("Forecast"), Column.number("90% range")], rows)
    section = Section.of(table, headline=Headline(f"Faults expected in the next {span}."))
    return Document(title=title, sections=[section], notes=notes)


def _replays(report: Report) -> list[Section]:
    if (record := report.track_record) is None:
        lead = "A replay needs enough history to forecast from, and the whole horizon after it."
        return [Section.of(headline=Headline(NO_REPLAYS, lead))]
    lead = sentences(
        replay_method(report),
        "Its 90% range should hold nine times in ten.",
        f"The baseline repeats the {stretch(record.horizon, report.period)} before it.",
    )
    calendar = supported.calendar(report)
    rows = [
        (
            calendar.name(replay.after),
            f"{replay.median:,}",
            bounds(replay.low, replay.high),
            tally(replay.baseline),
            tally(replay.actual),
            "too low" if replay.actual > replay.high else "too high" if replay.actual < replay.low else "held",
        )
        for replay in record.replays
    ]
    table = Table(
        [
            Column.label("Made after"),
            Column.number("Forecast"),
            Column.number("90% range"),
            Column.number("Baseline", optional=True),
            Column.number("Actual"),
            Column.label("The range"),
        ],
        rows,
    )
    return [
        Section.of(replay_chart(report), headline=Headline(track_record(report), lead)),
        Section.of(table, title="Past forecasts"),
    ]
