"""Fitted lifetimes, as a document with a plot of survival."""

from collections.abc import Sequence

from analytics.assessment.percentages import percent
from analytics.models.campaign.lifetime import REJECTED_BELOW, FittedLaw, Lifetime
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Chart, Layer
from analytics.report.document import Document, Figure, Headline, Section, Table
from analytics.report.units import fixed, measure, plural, precise


def lay_out_lifetime(result: Lifetime, notes: Sequence[str], *, are_bugs: bool) -> Document:
    """Lay out the chosen law's answers, or the Kaplan–Meier ones where the test rejects that law."""
    law, seen = result.chosen, result.observed
    is_rejected = law.p_value is not None and law.p_value < REJECTED_BELOW
    end, last, state = ("close", "stay open", "still open") if are_bugs else ("end", "last", "still running")

    def time(value: float) -> str:
        return measure(value, result.unit, 4 if value >= 100 else 3) if result.unit else precise(value)

    def life(label: str, fitted: float, observed: float | None) -> Figure:
        if is_rejected:
            return Figure(label, f"over {time(result.longest)}" if observed is None else time(observed), "observed")
        return Figure(
            label, time(fitted), "beyond what was observed" if observed is None else f"observed: {time(observed)}"
        )

    spread = f"90% range {precise(law.low, 3)} to {precise(law.high, 3)}" if law.low else ""
    figures = [
        life("Median", law.median, seen.median),
        life(f"{100 * result.share:g}% outlast", law.outlasted, seen.outlasted),
        Figure("Mean", time(law.mean), "by a law that does not fit" if is_rejected else spread),
    ]
    if result.within is not None and law.chance_within is not None:
        label = f"{end.capitalize()} within {time(result.within)}"
        if is_rejected and seen.chance_within is not None:
            figures.append(Figure(label, percent(seen.chance_within), "observed"))
        else:
            detail = (
                "beyond what was observed" if seen.chance_within is None else f"observed: {percent(seen.chance_within)}"
            )
            figures.append(Figure(label, percent(law.chance_within), detail))

    subject, median = "the bugs" if are_bugs else "the lifetimes", seen.median if is_rejected else law.median
    if median is None or median > result.longest:
        text = f"Over half of {subject} {last} longer than {time(result.longest)}, the longest time observed."
    else:
        text = f"Half of {subject} {end} within {time(median)}."
    total = plural(result.ended + result.running, "bug" if are_bugs else "time")
    lead = f"That is from {total}, with {result.running or 'none'} {state}. {_fit(result)}"
    rows = [
        (fit.name.capitalize(), _parameters(fit), precise(fit.mean), fixed(fit.aic), _p_value(fit))
        for fit in result.laws
    ]
    section = Section.of(
        _survival_chart(result, state),
        Table(("Law", "Parameters", "Mean", "AIC", "Test of fit"), "nlrrr", rows),
        f"A lower AIC is better. The test rejects a law at p < {REJECTED_BELOW}.",
        headline=Headline(text, lead),
        figures=figures,
    )
    if not is_rejected and law.mean > result.longest:
        notes = [*notes, "The mean lies beyond the longest time observed, so it rests on the law alone."]
    return Document(title="Time that bugs stay open" if are_bugs else "Lifetimes", sections=[section], notes=notes)


def _fit(result: Lifetime) -> str:
    law, name = result.chosen, _name(result.law)
    which = f"The {name} law fits best" if law is result.laws[0] else f"The {name} law was asked for"
    if law.p_value is None:
        return f"{which}, but there are too few times to test it."
    if law.p_value < REJECTED_BELOW:
        return f"{which}, but fails the test of fit, so go by what was observed."
    return f"{which}, and passes the test of fit."


def _name(law: str) -> str:
    return "Weibull" if law == "weibull" else law


def _parameters(law: FittedLaw) -> str:
    return ", ".join(f"{name} {precise(value)}" for name, value in law.parameters.items())


def _p_value(law: FittedLaw) -> str:
    return "–" if law.p_value is None else "p < 0.001" if law.p_value < 0.001 else f"p = {law.p_value:.3f}"


def _survival_chart(result: Lifetime, state: str) -> Chart:
    times, law = [point.time for point in result.survival], f"{_name(result.law)} law"
    return Chart(
        name="lifetime",
        title=f"Per cent {state}, by {f'{result.unit}s' if result.unit else 'time'} since the start",
        description=f"The share {state} as time passes, as observed and under the {law}.",
        caption=f"The dots are what was observed (Kaplan–Meier), and the line is the {law}.",
        x=number_axis(times[-1], f"{result.unit}s" if result.unit else "time", whole=False),
        y=number_axis(100),
        layers=[
            Layer("line", "fit", law.capitalize(), times, [100 * point.fitted for point in result.survival]),
            Layer("dots", "found", "Observed", times, [100 * point.observed for point in result.survival]),
        ],
        is_scatter=True,
    )
