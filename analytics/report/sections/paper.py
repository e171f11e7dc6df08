"""The paper's fit of the Jelinski–Moranda model, and what follows from it."""

import math

from analytics.assessment.percentages import percent, stated_percent
from analytics.assessment.report import Report
from analytics.assessment.results import Verdict
from analytics.models.paper.least_squares import epsilon
from analytics.report import supported
from analytics.report.charts.axes import number_axis, signed_axis
from analytics.report.charts.shapes import Chart, Layer, Mark
from analytics.report.document import Facts, Prominence, Section
from analytics.report.ranges import bounds
from analytics.report.sections.lengths import whole_exposures
from analytics.report.text import sentences
from analytics.report.units import amount, plural, precise

_POINTS = 80


def gist(report: Report) -> Section:
    return Section.of(summary=Facts.of({"Paper's fit": in_one_line(report)}))


def in_one_line(report: Report) -> str:
    if (fit := report.jm) is None:
        return "No finite N₀, so it puts no number on what is left."
    if not supported.may_state_n0(report, fit):
        return "No usable N₀, since the decay is too slow."
    figures = f"N₀ = {amount(fit.n0)}, k = {precise(fit.k, 3)} a {report.period}"
    if not supported.converges(report):
        return f"{figures}. Do not act on it: not converging."
    caution = ", but do not plan on it" if fit_warning(report) else " if that holds"
    return f"{figures}, {amount(fit.remaining)} left{caution}."


def section(report: Report) -> Section:
    facts = {
        "Parameters": _fit(report),
        "Time to clear": time_to_clear(report),
        "Indicators": _indicators(report),
        "Caution": fit_warning(report),
    }
    return Section.of(
        Facts.of(facts | {"Discrete model": _discrete_model(report)}),
        _caveat(report),
        _epsilon_chart(report),
        title="The Jelinski–Moranda fit",
        prominence=Prominence.DETAIL,
        summary=Facts.of({"Fit in full": sentences(*facts.values())}),
    )


def time_to_clear(report: Report) -> str:
    if (fit := supported.usable_fit(report)) is None:
        return ""
    calendar, clear = supported.calendar(report), fit.clear
    opening = f"{stated_percent(clear.probability)} chance that all are found"
    if calendar.is_far(clear.from_now):
        return f"{opening} is {calendar.duration(clear.from_now)} away."
    from_start = f"{plural(float(clear.from_start), report.period)} from the start"
    if clear.from_now <= 0:
        return f"{opening} {from_start}, which has passed."
    times = f"{from_start}, {amount(clear.from_now)} from now"
    return f"{opening} by {calendar.when(clear.from_now)}: {times}." if calendar.as_of else f"{opening} {times}."


def fit_warning(report: Report) -> str:
    """Warn where the counts refute the fit, or the range that allows for bursts and a change of pace does."""
    if (fit := supported.usable_fit(report)) is None:
        return ""
    if supported.is_outrun(report, fit):
        return "More faults than N₀ have been found already, so do not plan on it."
    if (left := supported.remaining(report)) is None:
        return "Faults may not keep to this curve, so do not plan on it."
    if (left.low or 0) <= round(fit.remaining) <= (math.inf if left.high is None else left.high):
        return ""
    return "The recent counts do not bear this fit out, so do not plan on it."


def _fit(report: Report) -> str:
    """State N₀ and k under any verdict, with what follows from them only where they may be acted on."""
    if (fit := report.jm) is None:
        return sentences("No finite N₀.", report.jm_note)
    k = f"k = {precise(fit.k, 3)} a {report.period}"
    if not supported.may_state_n0(report, fit):
        return f"No usable N₀: the decay, {k}, is too slow."
    figures = f"N₀ = {amount(fit.n0)} ({amount(fit.n0_linearised)} linearised), {k}"
    if not supported.converges(report):
        return f"{figures}. Do not act on this N₀: it means something only while the verdict is converging."
    return f"{figures}, {amount(fit.remaining)} left if that never changes."


def _indicators(report: Report) -> str:
    if (fit := supported.usable_fit(report)) is None:
        return ""
    parts = [f"{plural(float(fit.intensity), supported.noun(report))} a {report.period}"]
    if fit.mtbf is not None:
        parts.append(f"{supported.calendar(report).duration(fit.mtbf)} between {supported.noun(report)}s")
    parts.append(f"{percent(fit.no_fault_next_period)} chance of none next {report.period}")
    return f"On that curve now: {', '.join(parts)}."


def _discrete_model(report: Report) -> str:
    if (fit := supported.usable_fit(report)) is None:
        return ""
    seen, left = fit.found_range, fit.remaining_range
    return sentences(
        f"With 90% chance, {bounds(seen.low, seen.high)} found by now and {bounds(left.low, left.high)} left.",
        f"The mean time to clear is {plural(fit.clear.mean, report.period)} from the start." if fit.clear.mean else "",
    )


def _caveat(report: Report) -> str:
    if supported.usable_fit(report) is None:
        return ""
    return (
        "N₀ is the number of faults at the start, and k the rate at which each is found. This fit makes no allowance "
        "for bursts or for a change of pace, so where it differs from the forecast, act on the forecast."
    )


def _epsilon_chart(report: Report) -> Chart | None:
    counts = [count.faults for count in report.counts if count.complete]
    if report.verdict is Verdict.TOO_EARLY or not any(counts):
        return None
    fit = report.jm
    x = number_axis(3 * fit.k if fit else 5 / len(counts), "k", whole=False)
    ks = [x.high * point / _POINTS for point in range(_POINTS + 1)]
    values = epsilon(counts, ks, whole_exposures(report))
    answer = f"It crosses at k = {precise(fit.k, 3)}." if fit else report.jm_note
    return Chart(
        name="epsilon",
        title="ε(k)",
        description=sentences("The function whose root gives k.", answer),
        caption=sentences("The best k lies where ε(k) rises through zero.", answer),
        x=x,
        y=signed_axis(values),
        layers=[Layer("line", "found", "", ks, values)],
        x_marks=[Mark(fit.k, f"k = {precise(fit.k, 3)}")] if fit else [],
    )
