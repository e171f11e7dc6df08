"""What was counted as a fault, and what was left out."""

from analytics.assessment.report import COUNTED_NOUNS, Report
from analytics.assessment.results import Verdict
from analytics.report import supported
from analytics.report.document import Facts, Figure, Prominence, Section
from analytics.report.sections.verdict import verdict_name
from analytics.report.units import Calendar, plural, tally
from config.rules import Convention

_CONVENTIONS = {
    "paper": "every change to product code",
    "corrective": "only repairs",
    "issues": "every bug report",
}
_AS_THE_PAPER = ", whether it repairs something or not, as the paper does"


def section(report: Report) -> Section:
    facts = Facts.of(
        {
            "Counted": counted(report),
            "Left out": _left_out(report),
            "Conventions": "" if _verdicts_differ(report) else _conventions(report),
            "Repairs": _repair_time(report),
        }
    )
    calendar = supported.calendar(report)
    figures = [
        _found(report, calendar),
        _last_fault(report, calendar) if report.verdict is Verdict.DORMANT else None,
        None if supported.is_judged(report) else _whole_periods(report),
    ]
    return Section.of(facts, title="What was counted", prominence=Prominence.DETAIL, summary=facts, figures=figures)


def definition(report: Report) -> Section | None:
    """Say what is counted at the top of a page, whose figures mean little without it."""
    if report.convention not in tuple(Convention):
        return None
    latent = (
        " A latent fault is one that will need a repair." if report.latent and report.convention != "corrective" else ""
    )
    return Section.of(
        f"The trend counts {_CONVENTIONS[report.convention]}{_AS_THE_PAPER * (report.convention == 'paper')}.{latent}",
        summary=Facts(),
    )


def disagreement(report: Report) -> Section | None:
    """Where the way of counting decides the verdict, that is part of the answer."""
    facts = Facts.of({"Conventions": _conventions(report)})
    return Section.of(facts, summary=facts) if _verdicts_differ(report) else None


def _verdicts_differ(report: Report) -> bool:
    return report.other_convention is not None and report.other_convention.verdict is not report.verdict


def counted(report: Report) -> str:
    if report.tally is None:
        return f"{plural(supported.found(report), 'fault')} in {plural(len(report.counts), report.period)}."
    examined = plural(report.tally.examined, "issue" if report.convention == "issues" else "change")
    meaning = _CONVENTIONS.get(report.convention or "")
    return f"{report.tally.counted:,} of {examined}{f': {meaning}' if meaning else ''}."


def _left_out(report: Report) -> str:
    if report.tally is None or not report.tally.left_out:
        return ""
    return ", ".join(f"{reason} ({number:,})" for reason, number in report.tally.left_out.items()).capitalize() + "."


def _conventions(report: Report) -> str:
    """Set the two ways of counting side by side."""
    if (other := report.other_convention) is None:
        return ""
    own = plural(supported.found(report), supported.noun(report))
    others = plural(other.faults, COUNTED_NOUNS[other.convention])
    both = f"{own} under {report.convention}, {others} under {other.convention}"
    if not _verdicts_differ(report):
        return f"{both}. Same verdict."
    verdict = verdict_name(other.verdict).lower()
    meaning = _CONVENTIONS.get(other.convention, other.convention)
    return f"{both}. The verdicts differ: counting {meaning}, it is {verdict}."


def _repair_time(report: Report) -> str:
    days = report.mean_days_to_repair
    return "" if days is None else f"A reported bug takes {plural(float(days), 'day')} to repair, on average."


def _found(report: Report, calendar: Calendar) -> Figure:
    since = f"since {calendar.name(report.counts[0].period)}" if report.counts else ""
    return Figure(f"{supported.noun(report).capitalize()}s counted", tally(supported.found(report)), since)


def _last_fault(report: Report, calendar: Calendar) -> Figure | None:
    quiet = next((back for back, count in enumerate(reversed(report.counts)) if count.faults), None)
    if quiet is None:
        return None
    return Figure(
        f"Last {supported.noun(report)}",
        calendar.name(report.counts[-1 - quiet].period),
        f"{plural(quiet, report.period)} ago",
    )


def _whole_periods(report: Report) -> Figure:
    return Figure(f"Whole {report.period}s", f"{sum(count.complete for count in report.counts):,}", "observed")
