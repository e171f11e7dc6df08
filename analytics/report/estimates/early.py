"""Estimates from before a release, as documents. Each says how rough it is."""

from collections.abc import Sequence

from analytics.models.campaign.halstead import Halstead
from analytics.models.campaign.phases import PhaseFit
from analytics.models.campaign.rome import RomePrediction
from analytics.models.campaign.trw import Trw
from analytics.report.document import Column, Document, Figure, Headline, Section, Table
from analytics.report.text import sentences
from analytics.report.units import amount, listing, plural, precise

_MOST_ROWS = 10


def lay_out_phases(result: PhaseFit) -> Document:
    title, phases = "Gaffney–Davis estimate", len(result.found)
    lead = f"{precise(sum(result.found))} were found in {phases} phases."
    if result.estimate is None or result.peak is None:
        headline = Headline("There is no finite estimate, because the faults found have not passed a peak.", lead)
        return Document(title=title, sections=[Section.of(headline=headline)])
    high = "or more" if result.high is None else f"to {amount(result.high)}"
    rows = [
        (f"{at}", precise(f), amount(m)) for at, (f, m) in enumerate(zip(result.found, result.fitted, strict=True), 1)
    ]
    section = Section.of(
        Table([Column.prose("Phase"), Column.number("Found"), Column.number("Fitted")], rows),
        headline=Headline(f"Expect {plural(result.estimate, 'fault')} to escape.", lead),
        figures=[
            Figure("Expected to escape", precise(result.estimate, 3), f"90% range {amount(result.low or 0)} {high}"),
            Figure("Faults in all", precise(result.total)),
            Figure("Peak", precise(result.peak, 3), f"B = {precise(result.b)}", unit="phases from the start"),
        ],
    )
    notes = ["This is rough: phases are taken to be evenly spaced. The range holds only for counts, not for densities."]
    if result.peak > phases - 0.5:
        notes.append("The fitted peak has not been passed, so do not plan on this.")
    return Document(title=title, sections=[section], notes=notes)


def lay_out_halstead(result: Halstead, notes: Sequence[str]) -> Document:
    rows = [(file.name, f"{file.volume:,.0f}", precise(file.faults, 3)) for file in result.files[:_MOST_ROWS]]
    figures = [Figure("By volume", precise(result.estimate, 3), f"volume {result.volume:,.0f}")]
    if result.by_effort is not None:
        figures.append(Figure("By effort", precise(result.by_effort, 3), f"effort {result.files[0].effort:,.0f}"))
    section = Section.of(
        Table([Column.prose("Largest files"), Column.number("Volume"), Column.number("Faults")], rows)
        if rows[1:]
        else None,
        headline=Headline(
            f"Code of this size is delivered with about {plural(result.estimate, 'fault')}.",
            f"{len(result.files):,} files were read." if rows[1:] else "",
        ),
        figures=figures,
    )
    caveat = (
        "This is very rough. It mostly measures size, its constant dates from the 1970s, and it knows nothing of the "
        "faults already mended. Where there is a history, use `faultcast scan`."
    )
    return Document(title="Halstead's estimate", sections=[section], notes=[*notes, caveat])


def lay_out_trw(result: Trw) -> Document:
    modules = [module for module in result.modules if module.faults is None] or result.modules
    worst = sorted(modules, key=lambda module: -module.predicted)[:_MOST_ROWS]
    rows = [(module.name, precise(module.complexity), amount(module.predicted)) for module in worst]
    source = f"fitted to {plural(result.fitted_to, 'module')}" if result.fitted_to else "as given"
    section = Section.of(
        Table([Column.prose("Module"), Column.number("Complexity"), Column.number("Faults")], rows),
        headline=Headline(
            f"Expect about {plural(result.estimate, 'fault')} in {plural(len(modules), 'module')}.",
            f"The coefficients, {source}, are {listing([precise(value, 3) for value in result.coefficients])}.",
        ),
    )
    error = result.holdout_error
    caveat = sentences(
        "This is rough: the scores have no standard definition, and all rise with size.",
        None if error is None else f"On a known module that it had not seen, it was off by {amount(error)} on average.",
    )
    notes = [caveat]
    if not all(module.predicted for module in modules):
        notes.append("Where the formula gives a negative number of faults, 0 is shown.")
    return Document(title="TRW estimate", sections=[section], notes=notes)


def lay_out_rome(result: RomePrediction) -> Document:
    figures = [Figure("Fault density", precise(1000 * result.density, 3), unit="in 1,000 lines")]
    caveat = "This is very rough: it multiplies factors that were set for defence projects before 1992."
    if result.failure_rate_range:
        spread = " to ".join(precise(end, 3) for end in result.failure_rate_range)
        figures.append(Figure("Failure rate", precise(result.failure_rate, 3), unit="in a running hour, at first"))
        caveat += f" The usual range of the exposure ratio alone puts the rate anywhere from {spread}."
    headline = Headline(f"Expect about {plural(result.estimate, 'fault')} in {plural(result.lines, 'line')}.")
    return Document(
        title="Rome Laboratory estimate", sections=[Section.of(headline=headline, figures=figures)], notes=[caveat]
    )
