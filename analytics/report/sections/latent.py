"""The faults that today's code still holds, where they are, and what waiting would buy."""

from analytics.assessment.percentages import percent
from analytics.assessment.report import Report
from analytics.forecasting.latent.results import FaultRange, Latent, NewCode
from analytics.report.document import Column, Facts, Figure, Headline, Prominence, Section, Shortlist, Table
from analytics.report.ranges import bounds, likely, with_range
from analytics.report.sections.releases import comparison
from analytics.report.sections.track_record import describe_record
from analytics.report.text import sentences, shorten, shorten_start
from analytics.report.units import listing, plural

_FEWEST_STATED = 10  # a share of fewer says nothing
_METHOD = (
    "Each repair is traced to the change that brought its fault. How often code of each age has needed repair then "
    "gives the next year's repairs to the code that exists now. Faults in code that is yet to be written, and those "
    "that nobody will find or mend within the year, are not in the figure."
)


def section(report: Report) -> Section | None:
    if (latent := report.latent) is None:
        return None
    new = latent.new_code
    since = _since(report, new) if new else ""
    lead = sentences(_in_new_code(new, since) if new else None, comparison(report))
    return Section.of(
        headline=_beyond(report.backlog.open, latent, lead) if report.backlog else _headline(latent, lead),
        summary=Facts.of({"Code freeze": _waiting(latent)}),
        figures=[_figure("Latent faults", latent), _figure(f"Of those, since {since}", new) if new else None],
    )


def details(report: Report) -> Section | None:
    if (latent := report.latent) is None:
        note = report.latent_note or ""  # which the verdict gives already where it keeps a target from holding
        return None if note in report.verdict_reason else Section.of(summary=Facts.of({"Latent": note}))
    parts = latent.components if len(latent.components) > 1 else ()
    waits = [(plural(wait.weeks, "week"), with_range(wait)) for wait in latent.waiting]
    where = Shortlist([f"{shorten_start(part.name, 30)} {part.median:,}" for part in parts if part.median])
    return Section.of(
        _METHOD,
        Table(
            [Column.prose("Component"), Column.number("Latent faults")],
            [(part.name, with_range(part)) for part in parts],
        ),
        Table([Column.prose("After a code freeze of"), Column.number("Latent faults")], waits),
        _basis(latent),
        title="Latent faults",
        prominence=Prominence.SUPPORT,
        summary=Facts([*([("Latent in", where)] if where else []), ("Basis", _basis(latent))]),
    )


def _headline(latent: Latent, lead: str) -> Headline:
    number = f"About {plural(latent.median, 'fault')}" if latent.median else "Probably no fault"
    return Headline(
        f"{number} in today's code will need repair within a year ({bounds(latent.low, latent.high)}).", lead
    )


def _figure(label: str, faults: FaultRange) -> Figure:
    return Figure(label, f"{faults.median:,}", likely(faults.low, faults.high))


def _since(report: Report, new: NewCode) -> str:
    """A half year's name does not tell whether its start or its end is meant."""
    if report.cohorts and not (last := report.cohorts[-1]).tagged:
        return f"the end of {last.date:%B %Y}"
    return shorten(new.since, 24)


def _beyond(open_bugs: int, latent: Latent, lead: str) -> Headline:
    """The repairs of a milestone's open bugs are among the latent faults, and are not told twice."""
    low, median, high = (max(faults - open_bugs, 0) for faults in (latent.low, latent.median, latent.high))
    number = f"about {plural(median, 'fault')}" if median else "probably no fault"
    text = f"Shipping today would carry {number} that nobody has reported against it yet ({bounds(low, high)})."
    if not median:
        return Headline(text)
    total = f"With the open bugs, {latent.median:,}" if open_bugs else "They"
    return Headline(text, sentences(f"{total} will need repair within a year.", lead))


def _in_new_code(new: NewCode, since: str) -> str:
    if not new.changes:
        return f"No code has been written since {since}."
    if not new.median:
        return f"The code written since {since} probably adds none."
    return f"{new.median:,} of them {'is' if new.median == 1 else 'are'} in code written since {since}."


def _waiting(latent: Latent) -> str:
    if not latent.waiting or not latent.median:
        return ""
    first, *later = latent.waiting
    opening = f"{plural(first.median, 'latent fault')} left after {first.weeks} weeks"
    return listing([opening, *(f"{wait.median:,} after {wait.weeks}" for wait in later)]) + "."


def _basis(latent: Latent) -> str:
    untraced = f"{percent(latent.untraced_share)} of {plural(latent.repairs, 'repair')}"
    agreed = f"{latent.agreed / max(latent.stated, 1):.0%} of {latent.stated:,}"
    return sentences(
        "Latent faults count repairs alone, under every convention.",
        f"Untraced: {untraced}." if latent.untraced_share else f"All {latent.repairs:,} were traced.",
        f"The lines agreed with {agreed} stated origins." if latent.stated >= _FEWEST_STATED else None,
        "With little history, the age curve is mostly that of other projects." if latent.borrowed else None,
        f"In past years, {describe_record(latent.track_record)}" if latent.track_record else None,
    )
