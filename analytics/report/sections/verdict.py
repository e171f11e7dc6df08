"""The verdict on the trend, as a headline."""

from analytics.assessment.report import AnyReport, Report
from analytics.assessment.results import Verdict
from analytics.assessment.trend import CLEAR_TREND
from analytics.report import supported
from analytics.report.document import Headline, Section, Status, Tone
from analytics.report.sections.forecast import overtaken

_WIDE_MULTIPLE = 5  # a range that reaches so far past its middle belongs in the headline
_TRENDS = {
    Verdict.TOO_EARLY: "There is not enough history to judge yet.",
    Verdict.WORSENING: "{Things} are coming faster, so no end is in sight.",
    Verdict.FLAT: "{Things} keep coming with no clear trend, so no end is in sight.",
    Verdict.CONVERGING: "{Things} are getting rarer.",
    Verdict.DORMANT: "Work has stopped, so there is nothing to judge.",
}
_TONES: dict[Verdict, Tone] = {
    Verdict.TOO_EARLY: "waiting",
    Verdict.WORSENING: "bad",
    Verdict.FLAT: "level",
    Verdict.CONVERGING: "improving",
    Verdict.READY: "good",
    Verdict.DORMANT: "paused",
}


def section(report: AnyReport) -> Section:
    return Section.of(headline=verdict_headline(report))


def verdict_headline(report: AnyReport) -> Headline:
    return Headline(_sentence(report), report.verdict_reason, status(report.verdict))


def status(verdict: Verdict) -> Status:
    return Status(verdict_name(verdict), _TONES[verdict])


def verdict_name(verdict: Verdict) -> str:
    return verdict.value.replace("-", " ").capitalize()


def trend_verdict(report: AnyReport) -> Verdict:
    """Return the verdict that the report would have without its target."""
    if report.verdict is not Verdict.READY:
        return report.verdict
    if not isinstance(report, Report) or report.trend is None:
        return Verdict.CONVERGING if supported.converges(report) else Verdict.FLAT
    if report.slowdown or abs(report.trend.score) < CLEAR_TREND:
        return Verdict.FLAT
    return Verdict.CONVERGING if report.trend.score < 0 else Verdict.WORSENING


def trend_sentence(report: AnyReport) -> str:
    """Say which way the trend goes, with no word of the target."""
    verdict, things = trend_verdict(report), f"{supported.noun(report).capitalize()}s"
    if verdict is Verdict.FLAT and (slowdown := report.slowdown):
        is_lower = (slowdown.repairs_per_change_now or 0) < slowdown.repairs_per_change_before
        return f"Work has slowed, but repairs per change have not {'clearly ' * is_lower}fallen."
    if verdict is Verdict.CONVERGING and (passed := overtaken(report)):
        return f"{things} were getting rarer, but {passed}."
    return _TRENDS[verdict].format(Things=things)


def _sentence(report: AnyReport) -> str:
    trend, noun = trend_sentence(report), supported.noun(report)
    if report.verdict is Verdict.READY:
        if trend_verdict(report) is Verdict.CONVERGING:
            return f"{noun.capitalize()}s are getting rarer, and the target is met."
        doubt = "work has only slowed" if report.slowdown else f"{noun}s are not getting rarer"
        return f"The target is met, though {doubt}."
    left = None if supported.has_latent(report) or overtaken(report) else supported.remaining(report)
    if report.verdict is not Verdict.CONVERGING or left is None or left.median is None:
        return trend
    number = round(left.median)
    if left.high is None or left.high > _WIDE_MULTIPLE * (number + 2):
        most = "many more" if left.high is None else f"{left.high:,.0f}"
        return f"{trend} Perhaps {f'{number:,}' if number else 'none'} left, but it could be {most}."
    rest = {0: "probably none remain", 1: "about 1 remains"}.get(number, f"about {number:,} remain")
    return f"{trend[:-1]}, and {rest}."
