"""Availability, block diagrams, state graphs and adaptivity, as documents."""

from collections.abc import Sequence

from analytics.models.campaign.adaptivity import Adaptivity
from analytics.models.campaign.availability import Availability
from analytics.models.campaign.states import StateAvailability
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


def lay_out_states(result: StateAvailability) -> Document:
    if result.mttf is not None:
        lead = f"From {result.start}, the mean time to failure is {measure(result.mttf, result.unit, 4)}."
    elif any(state.name == result.start and not state.efficiency for state in result.states):
        lead = f"It starts in {result.start}, which is down, so there is no time to failure."
    else:
        lead = f"From {result.start} it may never go down, so there is no mean time to failure."
    text = f"In the long run it is up {nines(result.availability)} of the time."
    figures = [
        Figure("Availability", nines(result.availability)),
        Figure("Efficiency retained", nines(result.efficiency)),
        Figure("Down in a year", precise((1 - result.availability) * _HOURS_PER_YEAR, 3), unit="hours"),
    ]
    times = [(precise(at.time), nines(at.availability), nines(at.efficiency)) for at in result.over_time]
    states = [(state.name, f"{state.efficiency:g}", nines(state.share)) for state in result.states]
    section = Section.of(
        Table(
            [
                Column.number(f"After ({result.unit}s)"),
                Column.number("Availability"),
                Column.number("Efficiency retained"),
            ],
            times,
        ),
        Table([Column.prose("State"), Column.number("Efficiency"), Column.number("Share of the long run")], states),
        headline=Headline(text if result.availability else "In the long run it goes down, and stays down.", lead),
        figures=figures,
    )
    notes = ["Rates are taken to be constant, and any state with an efficiency above 0 to be up."]
    return Document(title="States", sections=[section], notes=notes)


def lay_out_adaptivity(result: Adaptivity) -> Document:
    lead = ""
    if result.loss is not None:
        lead = f"{precise(result.runs)} runs a year, at {precise(result.loss_per_run)} for each that fails, "
        lead += f"lose {precise(result.loss, 5)} a year."
    rows = [
        (str(number), precise(block.changes), precise(block.years), nines(block.estimate))
        for number, block in enumerate(result.blocks, 1)
    ]
    section = Section.of(
        Table(
            [
                Column.label("Block"),
                Column.number("Changes a year"),
                Column.number("Years to modify"),
                Column.number("Fit for use"),
            ],
            rows,
        ),
        headline=Headline(f"The system is fit for use {nines(result.estimate)} of the time.", lead),
    )
    note = (
        "A block is taken to be unusable from each change until it is modified. That suits forced changes, such as a "
        "new law or API, and not ordinary requests for features."
    )
    return Document(title="Adaptivity", sections=[section], notes=[note])
