"""The present rate, and the evidence for the verdict."""

from analytics.assessment.report import Report
from analytics.assessment.results import Verdict
from analytics.report import supported
from analytics.report.charts.axes import period_axis, signed_axis
from analytics.report.charts.shapes import Chart, Layer, thin
from analytics.report.document import Facts, Figure, Prominence, Section
from analytics.report.sections.remaining import remainder
from analytics.report.text import sentences
from analytics.report.units import amount, fixed, plural

_LAPLACE = (
    "Below −2 the Laplace factor points to a falling rate, and above 2 to a rising one. Bursts exaggerate it, "
    "so the verdict rests on a stricter test."
)


def section(report: Report) -> Section:
    left = {"Remaining": remainder(report) if supported.has_latent(report) else ""}
    return Section.of(
        Facts.of({"Rate": rate(report), "Trend": _trend(report), "Trend score": _score(report)} | left),
        _laplace_chart(report),
        title="The trend",
        prominence=Prominence.DETAIL,
        summary=Facts.of({"Trend": sentences(rate(report), _trend(report))} | left),
        figures=[_figure(report)],
    )


def rate(report: Report) -> str:
    if not report.rate or report.verdict is Verdict.DORMANT:
        return ""
    return f"Estimated at {plural(float(report.rate), supported.noun(report))} a {report.period} now."


def _trend(report: Report) -> str:
    if (judged := report.trend) is None:
        return ""
    window = f"the last {plural(judged.window, report.period)}"
    return (
        f"Judged on {window}." if judged.laplace is None else f"Laplace factor {fixed(judged.laplace)} over {window}."
    )


def _score(report: Report) -> str:
    if report.trend is None:
        return ""
    return f"{fixed(report.trend.score)}, once bursts and runs of busy {report.period}s are allowed for."


def _figure(report: Report) -> Figure | None:
    if report.rate is None or not supported.is_judged(report):
        return None
    return Figure("Estimated rate now", amount(report.rate), f"{supported.noun(report)}s a {report.period}")


def _laplace_chart(report: Report) -> Chart | None:
    factors = report.trend.laplace_by_period if report.trend else ()
    points = {place + 0.5: factor for place, factor in enumerate(factors) if factor is not None}
    if len(points) < 2:
        return None
    labels = [count.period for count in report.counts if count.complete][-len(factors) :]
    values = list(points.values())
    return Chart(
        name="trend",
        title="The Laplace factor as time went on",
        description=f"The Laplace factor goes from {fixed(values[0])} to {fixed(values[-1])}.",
        caption=_LAPLACE,
        x=period_axis(supported.calendar(report), labels),
        y=signed_axis(values),
        layers=[Layer("line", "found", "", thin(list(points)), thin(values))],
    )
