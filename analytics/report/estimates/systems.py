"""Availability and block diagrams, as documents."""

from collections.abc import Sequence

from analytics.models.campaign.availability import Availability
from analytics.models.campaign.system import SystemReliability
from analytics.report.document import Column, Document, Figure, Headline, Section, Table
from analytics.report.estimates.numbers import nines, nines_with_range
from analytics.report.units import measure, plural, precise

_HOURS_PER_YEAR = 8766


def lay_out_availability(result: Availability, notes: Sequence[str]) -> Document:
    share, spread, notes = nines(result.availability), "", [*notes]
    if result.low is not None and result.high is not None:
        share, spread = nines_with_range(result.availability, result.low, result.high)
        notes.append("The range takes the times to be exponential. A few very long outages would make it too narrow.")
    figures = [
        Figure("Availability", share, spread),
        Figure("Down in a year", precise((1 - result.availability) * _HOURS_PER_YEAR, 3), unit="hours"),
    ]
    if result.job_chance is not None:
        figures.append(Figure("Lasts the job", nines(result.job_chance), f"up throughout a time of {result.job:g}"))
        notes.append("The chance of lasting a job takes the failure rate to be constant.")
    over = f", over {plural(result.outages, 'outage')}" if result.outages else ""
    lead = f"The mean time up is {precise(result.up)}, and under repair {precise(result.repair)}{over}."
    headline = Headline(f"In the long run it is up {share} of the time.", lead)
    return Document(title="Availability", sections=[Section.of(headline=headline, figures=figures)], notes=notes)


def lay_out_system(result: SystemReliability) -> Document:
    job = "the job" if result.hours is None else f"a job of {measure(result.hours, 'hour', 6)}"
    best = min(result.estimate + max(block.gain or 0 for block in result.blocks), 1)
    lead = f"The weakest block is {result.weakest}. If it never failed, the chance would be {nines(best)}."
    rows = [(block.place, block.name, block.kind, nines(block.reliability)) for block in result.blocks]
    section = Section.of(
        Table([Column.label("Place"), Column.prose("Block"), Column.label("Kind"), Column.number("Reliability")], rows),
        headline=Headline(f"The system completes {job} with a chance of {nines(result.estimate)}.", lead),
    )
    notes = ["Blocks are taken to fail independently, and spares to take over without fail."]
    if any(block.kind == "software" for block in result.blocks):
        notes.append(
            "A report's rate is that of the faults found by everyone who runs the software. Set `failures_per_fault` "
            "to the failures that each one brings to this system."
        )
    return Document(title="System reliability", sections=[section], notes=notes)
