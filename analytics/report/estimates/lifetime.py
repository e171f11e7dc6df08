"""Fitted lifetimes, as a document with a plot of survival."""

from collections.abc import Callable, Sequence
from functools import partial

from analytics.assessment.percentages import percent
from analytics.models.campaign.lifetime import REJECTED_BELOW, FittedLaw, Lifetime
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Chart, Layer
from analytics.report.document import Column, Document, Figure, Headline, Section, Table
from analytics.report.units import fixed, measure, plural, precise


def lay_out_lifetime(result: Lifetime, notes: Sequence[str], *, are_bugs: bool) -> Document:
    """Lay out the chosen law's answers, or the Kaplan–Meier ones where the test rejects that law."""
    law = result.chosen
    noun, end, state = ("bug", "close", "still open") if are_bugs else ("lifetime", "end", "still running")
    median = result.observed.median if law.is_rejected else law.median
    if median is None or median > result.longest:
        text = f"Over half of the {noun}s last longer than {_time(result.longest, result)}, the longest time observed."
    else:
        text = f"Half of the {noun}s {end} {f'within {_time(median, result)}' if median else 'at once'}."
    lead = f"That is from {plural(result.ended + result.running, noun)}, with {result.running or 'none'} {state}."
    rows = [
        (fit.name.capitalize(), _parameters(fit), precise(fit.mean), fixed(fit.aic), _p_value(fit))
        for fit in result.laws
    ]
    section = Section.of(
        _survival_chart(result, state),
        Table(
            [
                Column.label("Law"),
                Column.prose("Parameters"),
                Column.number("Mean"),
                Column.number("AIC"),
                Column.number("Test of fit"),
            ],
            rows,
        ),
        f"A lower AIC is better. The test rejects a law at p < {REJECTED_BELOW}.",
        headline=Headline(text, f"{lead} {_fit(result)}"),
        figures=_figures(result, end),
    )
    if not law.is_rejected and law.mean > result.longest:
        notes = [*notes, "The mean lies beyond the longest time observed, so it rests on the law alone."]
    return Document(title="Time that bugs stay open" if are_bugs else "Lifetimes", sections=[section], notes=notes)


def _time(value: float, result: Lifetime) -> str:
    return measure(value, result.unit, 4 if value >= 100 else 3) if result.unit else precise(value)


def _figures(result: Lifetime, end: str) -> list[Figure]:
    law, seen, share = result.chosen, result.observed, f"{100 * result.share:g}%"
    time = partial(_time, result=result)

    def figure(label: str, fitted: float, observed: float | None, write: Callable[[float], str] = time) -> Figure:
        if observed is None:
            doubt = ", by a law that does not fit" * law.is_rejected
            return Figure(label, write(fitted), f"beyond what was observed{doubt}")
        if law.is_rejected:
            return Figure(label, write(observed), "observed")
        return Figure(label, write(fitted), f"observed: {write(observed)}")

    mean = Figure("Mean", time(law.mean), f"90% range {precise(law.low, 3)} to {precise(law.high, 3)}" * bool(law.low))
    if law.is_rejected:
        mean = Figure("Mean", "at least " * bool(result.running) + time(seen.mean), "observed")
    figures = [
        figure("Median", law.median, seen.median),
        mean,
        figure(f"{share} {end} within", law.ended_by, seen.ended_by),
        figure(f"{share} outlast", law.outlasted, seen.outlasted),
    ]
    if result.within is not None and law.chance_within is not None:
        label = f"{end.capitalize()} within {time(result.within)}"
        figures.insert(0, figure(label, law.chance_within, seen.chance_within, percent))
    return figures


def _fit(result: Lifetime) -> str:
    law, name = result.chosen, _name(result.law)
    which = f"The {name} law fits best" if law is result.laws[0] else f"The {name} law was asked for"
    if law.p_value is None:
        return f"{which}, but there are too few times to test it."
    if law.is_rejected:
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
