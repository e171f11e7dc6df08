"""The data and the method behind the report, for a reader who wants to check it."""

from analytics.assessment.report import COUNTED_NOUNS, Report
from analytics.report import supported
from analytics.report.document import Code, Column, Link, Prominence, Section, Table
from analytics.report.sections.lengths import length_name
from analytics.report.text import shorten
from analytics.report.units import day_name, tally

_MOST_ROWS = 120


def counts(report: Report) -> Section:
    """List the chart's figures, latest first, with the other convention beside them."""
    calendar, other = supported.calendar(report), report.other_convention
    names = [calendar.name(count.period) + ("" if count.complete else " (unfinished)") for count in report.counts]
    columns = {
        report.period.capitalize() + (f" (the latest {_MOST_ROWS})" if len(names) > _MOST_ROWS else ""): names,
        f"{supported.noun(report).capitalize()}s": [tally(count.faults) for count in report.counts],
    }
    if other and len(other.counts) == len(names):
        columns[f"{COUNTED_NOUNS[other.convention].capitalize()}s"] = [f"{faults:,}" for faults in other.counts]
    if lengths := report.lengths:
        columns["Length"] = [length_name(length, lengths) for length in lengths.each]
    rows = list(zip(*columns.values(), strict=True))[::-1][:_MOST_ROWS]
    period, *figures = columns
    table = Table([Column.prose(period), *map(Column.number, figures)], rows)
    return Section.of(table, title=f"The counts by {report.period}", prominence=Prominence.REFERENCE)


def recent_faults(report: Report) -> Section:
    rows = [
        (
            day_name(fault.date),
            Link(fault.key, fault.url) if fault.key.startswith("#") else Code.commit(fault.key, fault.url),
            shorten(fault.subject, 300),
            shorten(fault.reason, 300),
        )
        for fault in report.recent_faults
    ]
    table = Table(
        [
            Column.label("Date"),
            Column.label(supported.noun(report).capitalize()),
            Column.prose("Subject"),
            Column.prose("Why it counts"),
        ],
        rows,
    )
    return Section.of(table, title=f"The most recent {supported.noun(report)}s", prominence=Prominence.REFERENCE)


def method(report: Report) -> Section:
    unit = report.period
    return Section.of(
        f"The counts are by {unit}, and only whole {unit}s are fitted. Fixing a fault leaves one fewer to find, "
        "so unless new code brings new faults, they turn up ever more slowly. How fast they slow down tells how many "
        "are left.",
        "The verdict comes from a test of the recent trend that allows for bursts and for runs of busy periods. "
        "A total and a date are given only when the rate is falling by more than chance explains.",
        "The forecast weighs many models by how well each explains the counts, the latest above all. "
        "Its 90% range is meant to hold nine times in ten, and the track record shows how often it has here.",
        "The fitted curve, or the paper's fit, is the Jelinski–Moranda model, fitted by least squares as in Mostovoy "
        "and Burzueva's paper of 2016. All of this assumes that people go on using and mending the software as they "
        "have. Faults that nobody looks for are not counted.",
        title="The method in plain words",
        prominence=Prominence.REFERENCE,
    )
