"""The faults that today's code still holds, where they are, and what waiting would buy."""

import re
import shlex
from dataclasses import replace

from analytics.assessment.percentages import percent
from analytics.assessment.report import Report
from analytics.forecasting.latent.results import FaultRange, Latent, NewCode
from analytics.report.document import (
    Code,
    Column,
    Facts,
    Figure,
    Headline,
    Prominence,
    Section,
    Shortlist,
    Table,
    Text,
)
from analytics.report.ranges import bounds, likely, with_range
from analytics.report.sections.releases import comparison
from analytics.report.sections.track_record import describe_record
from analytics.report.text import sentences, shorten, shorten_start
from analytics.report.units import plural

_FEWEST_STATED = 10  # a share of fewer says nothing
_WORTH_WAITING = 0.1
_APART = "This is estimated apart from the open bugs."
_METHOD = (
    "Each repair is traced to the change that brought its fault. How often code of each age has needed repair then "
    "gives the next year's repairs to the code that exists now. Faults in code that is yet to be written, and those "
    "that nobody will find or mend within the year, are not in the figure."
)


def section(report: Report) -> Section | None:
    if (latent := report.latent) is None:
        note = report.latent_note or ""  # which the verdict gives already where it keeps a target from holding
        facts = Facts.of({"Latent": note})
        return None if note in report.verdict_reason else Section.of(facts, summary=facts)
    new, opening = latent.new_code, headline(report)
    return Section.of(
        headline=opening and replace(opening, lead=sentences(opening.lead, comparison(report))),
        summary=Facts.of({"Code freeze": code_freeze(report)} | _escaped(report)),
        figures=[
            _figure("Latent faults", latent),
            _figure(f"Of those, since {_since(new)}", new) if new else None,
        ],
    )


def headline(report: Report) -> Headline | None:
    """State the latent faults. Known bugs are never taken from them, or closing one would make the news worse."""
    if (latent := report.latent) is None:
        return None
    new, span = latent.new_code, bounds(latent.low, latent.high)
    is_beside_bugs = (report.backlog and report.backlog.open) or (report.known_bugs and report.known_bugs.open)
    lead = sentences(_in_new_code(new, _since(new)) if new else None, _APART if is_beside_bugs else None)
    if not latent.median:
        return Headline(f"Past repairs point to few latent faults in today's code ({span}).", lead)
    return Headline(
        f"About {plural(latent.median, 'fault')} in today's code will need repair within a year ({span}).", lead
    )


def code_freeze(report: Report) -> str:
    """Say what waiting would buy, by the shortest freeze that removes a tenth of the latent faults."""
    if (latent := report.latent) is None or not latent.waiting or not latent.median:
        return ""
    worthwhile = (wait for wait in latent.waiting if wait.median <= (1 - _WORTH_WAITING) * latent.median)
    if wait := next(worthwhile, None):
        left = f"about {wait.median:,}" if wait.median else "few or none"
        return f"{wait.weeks} weeks of repairs alone would leave {left} of the {latent.median:,}."
    longest = latent.waiting[-1]
    if (removed := latent.median - longest.median) <= 0:
        return f"Waiting would not help: even {longest.weeks} weeks leave the figure as it is."
    return f"Waiting buys little: {longest.weeks} weeks would remove about {removed:,} of the {latent.median:,}."


def _escaped(report: Report) -> dict[str, Text]:
    """Count the escapes of the latest release that has any, and say how to list them."""
    if (cohort := next((one for one in reversed(report.cohorts or ()) if one.escaped), None)) is None:
        return {}
    command = Code(f"faultcast faults SOURCE --escaped-from {shlex.quote(cohort.release)}")
    count = f"{plural(cohort.escaped, 'fault')} of {shorten(cohort.release, 24)} needed repair after it. To list them:"
    return {"Escaped": count, "": command}


def details(report: Report) -> Section | None:
    if (latent := report.latent) is None:
        return None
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


def _figure(label: str, faults: FaultRange) -> Figure:
    return Figure(label, f"{faults.median:,}", likely(faults.low, faults.high))


def _since(new: NewCode) -> str:
    """Name the start of the new code. A half year's name would not tell whether its start or its end is meant."""
    if half := re.fullmatch(r"(\d{4})-H([12])", new.since):
        return f"the end of {'June' if half[2] == '1' else 'December'} {half[1]}"
    return shorten(new.since, 24)


def _in_new_code(new: NewCode, since: str) -> str:
    if not new.changes:
        return f"No code has been written since {since}."
    if not new.median:
        return f"The code written since {since} probably adds none."
    return f"{new.median:,} of them {'is' if new.median == 1 else 'are'} in code written since {since}."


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
