"""What a given model implies, and the choice among models, as documents."""

from analytics.models.campaign.choice import OWN_PROPERTIES, ModelChoice
from analytics.models.campaign.found import FoundByTime
from analytics.report.document import Column, Document, Facts, Figure, Headline, Section, Table
from analytics.report.ranges import likely
from analytics.report.units import listing, plural, precise


def lay_out_found(result: FoundByTime) -> Document:
    by = f"by time {result.time:g}"
    section = Section.of(
        headline=Headline(
            f"The chance of finding at least {plural(result.faults, 'fault')} {by} is {precise(result.at_least, 3)}.",
            f"That of exactly {result.faults:,} is {precise(result.exactly, 3)}.",
        ),
        figures=[
            Figure(f"Expected {by}", precise(result.estimate), likely(result.low, result.high)),
            Figure(
                "Mean time to clear",
                precise(result.clear_mean),
                f"standard deviation {precise(result.clear_deviation, 3)}",
            ),
        ],
    )
    caveat = "This takes N₀ and k as exact and allows no new faults, so it is too sure. `faultcast forecast` is not."
    return Document(title="The discrete model", sections=[section], notes=[caveat])


def lay_out_choice(result: ModelChoice) -> Document:
    rows = [(model.name, f"{model.score:.2f}", ", ".join(model.properties)) for model in result.models]
    meanings = {name: f"The model {OWN_PROPERTIES[name]}." for name in result.weights if result.own_models}
    verdict = f"Choose {result.best[0]}." if len(result.best) == 1 else f"It is a tie: {listing(list(result.best))}."
    weights = ", ".join(f"{name} {weight:.2g}" for name, weight in result.weights.items())
    section = Section.of(
        Table([Column.label("Model"), Column.number("Score"), Column.prose("Has")], rows),
        Facts.of(meanings),
        headline=Headline(verdict, f"The weights are {weights}."),
    )
    caveat = "The weights are opinion, and a score is no probability. `faultcast backtest` measures what this guesses."
    return Document(title="Weighted choice of a model", sections=[section], notes=[caveat])
