"""The backlogs of an export, as a document."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from analytics.assessment.percentages import percent
from analytics.forecasting.backlog.results import Backlog
from analytics.report.document import Column, Document, Headline, Prominence, Section, Table
from analytics.report.ranges import with_range
from analytics.report.sections.backlog import answer, open_blockers, open_bugs
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, plural


def lay_out_backlogs(backlogs: Sequence[Backlog], title: str, until: date, notes: Sequence[str]) -> Document:
    """`notes` tell how the export was read, and come last."""
    if len(backlogs) == 1:
        sections = [answer(backlogs[0]), replace(open_bugs(backlogs[0]), prominence=Prominence.ANSWER, summary=None)]
        caveats = backlogs[0].notes
    else:
        sections = [_overview(backlogs)]
        caveats = _caveats(backlogs)
    sections.append(Section.of(*notes, title="How the export was read"))
    return Document(title=title, subtitle=f"to {day_name(until)}", sections=sections, notes=caveats)


def _caveats(backlogs: Sequence[Backlog]) -> tuple[str, ...]:
    """A note that several milestones share is about the project, and stands once."""
    uses = Counter(note for backlog in backlogs for note in backlog.notes)
    notes = (note if uses[note] > 1 else f"{b.milestone}: {note}" for b in backlogs for note in b.notes)
    return tuple(dict.fromkeys(notes))


def _overview(backlogs: Sequence[Backlog]) -> Section:
    if not backlogs:
        return Section.of(headline=Headline("No milestone has open bugs."))
    rows = [
        (
            shorten(backlog.milestone or "", 80),
            f"{backlog.open:,}",
            f"{blockers:,}" if (blockers := open_blockers(backlog)) else "",
            day_name(backlog.due) if backlog.due else "",
            _chance(backlog),
            with_range(backlog.open_at_due) if backlog.open_at_due else "",
            day_name(backlog.clear.median) if backlog.clear.median else "not in sight",
        )
        for backlog in backlogs
    ]
    columns = [
        Column.prose("Milestone"),
        Column.number("Open"),
        Column.number("Blockers", optional=True),
        Column.number("Due"),
        Column.number("Chance"),
        Column.number("Open then", optional=True),
        Column.number("Clear around"),
    ]
    lead = sentences(
        "The chance is that of being clear by the due date." if any(backlog.due for backlog in backlogs) else None,
        "The day of clearing is very uncertain. --milestone NAME gives its range, a chart and the bugs.",
    )
    return Section.of(
        Table(columns, rows).without_empty_columns(),
        headline=Headline(f"{plural(len(backlogs), 'milestone')} have open bugs.", lead),
    )


def _chance(backlog: Backlog) -> str:
    if backlog.due and backlog.due < backlog.until:
        return "missed"
    return "" if backlog.chance is None else percent(backlog.chance)
