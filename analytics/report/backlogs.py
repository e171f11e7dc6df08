"""The backlogs of an export, as a document."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from analytics.assessment.percentages import percent
from analytics.forecasting.backlog.results import Backlog
from analytics.report.document import WARNING, Column, Document, Headline, Prominence, Section, Table
from analytics.report.ranges import with_range
from analytics.report.sections.backlog import answer, is_standing, monthly_growth, open_issues, unplanned_blockers
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, plural


def lay_out_backlogs(backlogs: Sequence[Backlog], title: str, until: date, notes: Sequence[str]) -> Document:
    """Lay out the backlogs. `notes` tell how the export was read, and come last unless they are warnings."""
    if len(backlogs) == 1:
        sections = [answer(backlogs[0]), replace(open_issues(backlogs[0]), prominence=Prominence.ANSWER, summary=None)]
        caveats = backlogs[0].notes
    else:
        sections = [_overview(backlogs)]
        caveats = _caveats(backlogs)
    warnings = [note for note in notes if note.startswith(WARNING)]
    sections.append(Section.of(*(note for note in notes if note not in warnings), title="How the export was read"))
    return Document(title=title, subtitle=f"to {day_name(until)}", sections=sections, notes=(*warnings, *caveats))


def _caveats(backlogs: Sequence[Backlog]) -> tuple[str, ...]:
    """Gather the milestones' notes. One that several share is about the project, and stands once."""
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
            f"{backlog.all_work.other:,}" if backlog.all_work else "",
            f"{blockers:,}" if (blockers := backlog.whole.open_blockers) else "",
            day_name(backlog.due) if backlog.due else "",
            _chance(backlog),
            with_range(then) if (then := backlog.whole.open_at_due) else "",
            _clear(backlog),
        )
        for backlog in backlogs
    ]
    columns = [
        Column.prose("Milestone"),
        Column.number("Bugs"),
        Column.number("Other"),
        Column.number("Blockers", optional=True),
        Column.number("Due"),
        Column.number("Chance"),
        Column.number("Open then", optional=True),
        Column.number("Clear around"),
    ]
    things = "issues" if any(backlog.all_work for backlog in backlogs) else "bugs"
    lead = sentences(
        unplanned_blockers(backlogs[0].unplanned_blockers),
        "The chance is that of closing all that is open by the due date."
        if any(backlog.due for backlog in backlogs)
        else None,
        "The day of clearing is very uncertain. --milestone NAME gives its range, a chart and the bugs.",
    )
    return Section.of(
        Table(columns, rows).without_empty_columns(),
        headline=Headline(
            f"{plural(len(backlogs), 'milestone')} have open {things}.",
            lead,
        ),
    )


def _chance(backlog: Backlog) -> str:
    if backlog.due and backlog.due < backlog.until:
        return "missed"
    return "" if backlog.whole.chance is None else percent(backlog.whole.chance)


def _clear(backlog: Backlog) -> str:
    """Give the day of clearing, or for a standing backlog its growth."""
    whole = backlog.whole
    if is_standing(backlog) and whole.turnover:
        growth = monthly_growth(whole.turnover)
        return f"{'+' if growth > 0 else '−'}{max(round(abs(growth)), 1):,} a month" if growth else "steady"
    return day_name(whole.clear.median) if whole.clear.median else "not in sight"
