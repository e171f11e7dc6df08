"""How many faults remain, where the verdict supports a number, and the running total."""

from itertools import accumulate

from analytics.assessment.report import AnyReport, Report
from analytics.assessment.results import Verdict
from analytics.report import supported
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Chart, Layer, Mark, thin
from analytics.report.document import Facts, Figure, Section
from analytics.report.ranges import likely
from analytics.report.sections.due_date import axis_to_due_date
from analytics.report.sections.lengths import along_time
from analytics.report.text import sentences
from analytics.report.units import amount, day_name, plural, tally


def section(report: Report) -> Section:
    facts, number = Facts.of({"Remaining": "" if supported.has_latent(report) else remainder(report)}), figure(report)
    return Section.of(None if number else facts, cumulative_chart(report), summary=facts, figures=[number])


def figure(report: AnyReport) -> Figure | None:
    if (left := supported.remaining(report)) is None or left.median is None or supported.has_latent(report):
        return None
    return Figure(
        f"{supported.noun(report).capitalize()}s remaining", f"{left.median:,.0f}", likely(left.low, left.high)
    )


def remainder(report: AnyReport) -> str:
    if (left := supported.remaining(report)) and left.median is not None:
        # Those found in an unfinished period are among them.
        is_unfinished = any(not count.complete for count in report.counts[-1:])
        as_of = supported.calendar(report).as_of
        since = f" as of {day_name(as_of)}" if as_of and is_unfinished else ""
        if left.median == (known := report.outlook.open_bugs):
            return f"At least the {plural(known, 'bug')} that {'is' if known == 1 else 'are'} open."
        return sentences(
            f"{plural(round(left.median), supported.noun(report))}{since} ({likely(left.low, left.high)}).",
            "That is by the trend alone, so plan on the latent faults." if supported.has_latent(report) else None,
        )
    if not supported.converges(report):
        return ""
    if not isinstance(report, Report) or not (curves := supported.left_by_curves(report)):
        return f"The data cannot put a number on the {supported.noun(report)}s that remain."
    figures = " to ".join(f"{faults:,}" for faults in curves)
    return f"Unknown, as the rate may level off. If it keeps falling, the standard curves leave about {figures}."


def cumulative_chart(report: Report) -> Chart | None:
    if report.verdict is Verdict.TOO_EARLY or not supported.found(report):
        return None
    fit, (x, due) = supported.usable_fit(report), axis_to_due_date(report)
    totals = [0, *accumulate(count.faults for count in report.counts)]
    layers = [Layer("line", "found", "Counted", thin(range(len(totals))), thin(totals))]
    marks = []
    if fit:
        # The fit begins with the first whole period, so what came before is added to both its curve and its total.
        start = int(not report.counts[0].complete)
        curve = list(accumulate(fit.fitted, initial=float(totals[start])))
        layers.append(Layer("line", "fit", "Fitted curve", thin(range(start, start + len(curve))), thin(curve)))
        earlier = f", plus {totals[start]:,} before the fit" if totals[start] else ""
        marks = [Mark(fit.n0 + totals[start], f"N₀ = {amount(fit.n0)}{earlier}")]
    chart = Chart(
        name="cumulative",
        title=f"{supported.noun(report).capitalize()}s so far",
        description=sentences(
            f"The running total reaches {tally(totals[-1])}.", f"The fit levels off at {amount(fit.n0)}." if fit else ""
        ),
        caption=_caption(report),
        x=x,
        y=number_axis(max([totals[-1], *(mark.at * 1.08 for mark in marks)])),
        layers=layers,
        x_marks=due,
        y_marks=marks,
    )
    return along_time(chart, report)


def _caption(report: Report) -> str:
    if report.verdict is Verdict.DORMANT:
        return "The line stops rising because work stopped, which does not mean that the faults ran out."
    if (fit := supported.usable_fit(report)) is None:
        return "Where faults run out, this line levels off. No total is drawn, as the data supports none."
    below = supported.is_outrun(report, fit)
    return sentences(
        "The fitted curve levels off at N₀, its estimate of all faults, found or not.",
        "The number remaining, above, allows for a change of pace, so it need not equal the gap."
        if supported.remaining(report) and not below
        else None,
        "More than that have been found already, so here the fit is too hopeful." if below else None,
    )
