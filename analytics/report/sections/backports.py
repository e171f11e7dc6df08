"""The main branch's repairs that a release line may need."""

from analytics.assessment.report import Report
from analytics.report.document import Column, Facts, Link, Prominence, Section, Shortlist, Table
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, plural

_MOST_ROWS = 20
_METHOD = (
    "A candidate mends code that this line has, and no copy of it was found here. An origin that the repair states is "
    "the best evidence. One that comes from its lines is right about three times in five."
)
_EVIDENCE = {"stated": "Stated", "lines": "Changed lines", "neighbours": "Lines beside"}


def section(report: Report) -> Section | None:
    backports = report.backports
    if backports is None or not backports.repairs:
        return None
    candidates = backports.candidates
    stated = sum(candidate.origin.evidence == "stated" for candidate in candidates)
    found = (
        f"{plural(len(candidates), 'candidate') if candidates else 'No candidate'} among "
        f"{plural(backports.repairs, 'repair')} on {backports.branch}"
        + (f", {stated:,} with a stated origin" if stated else "")
    )
    rows = [
        (
            day_name(candidate.date),
            Link(candidate.commit[:10], candidate.url),
            shorten(candidate.subject, 120),
            f"{candidate.origin.commit[:10]}, {day_name(candidate.origin.date)}",
            _EVIDENCE[candidate.origin.evidence],
        )
        for candidate in candidates[:_MOST_ROWS]
    ]
    best = Shortlist([candidate.commit[:10] for candidate in candidates[:_MOST_ROWS]])
    is_cut = len(candidates) > _MOST_ROWS
    return Section.of(
        sentences(f"{found}.", _METHOD, f"These are the first {_MOST_ROWS}; the JSON has all." if is_cut else None),
        Table(
            [
                Column.number("Date", optional=True),
                Column.label("Repair"),
                Column.prose("Subject"),
                Column.number("Origin", optional=True),
                Column.label("Evidence"),
            ],
            rows,
        ),
        title="Backports",
        prominence=Prominence.DETAIL,
        summary=Facts([("Backports", f"{found}."), *([("Best first", best)] if best else [])]),
    )
