"""Whether the target holds, when it will, and whether that is by the due date."""

from datetime import timedelta

from analytics.assessment.percentages import chance_of_target, stated_percent
from analytics.assessment.report import AnyReport, Report
from analytics.assessment.results import Interval, Verdict
from analytics.report import supported
from analytics.report.document import Facts, Figure, Section
from analytics.report.ranges import bounds, likely, time_bounds
from analytics.report.text import sentences
from analytics.report.units import Calendar, day_name, listing, measure, plural
from config.target import Target

_ANOTHER_QUESTION = "That asks about the target's limits on the day, and not whether the milestone's issues get closed."


def section(report: Report) -> Section:
    facts = Facts.of({"Target": outlook(report), "Due": due(report)})
    return Section.of(facts, summary=facts, figures=[_date_figure(report), _chance_figure(report)])


def outlook(report: AnyReport) -> str:
    """State the target, the chance that it holds now, and when it should."""
    if not (report.target and report.target.is_set):
        return ""
    chance = report.outlook.chance_now
    return sentences(
        f"To be {stated_percent(report.target.probability)} sure of {_limits(report, report.target)}.",
        None if chance is None else f"The chance that it holds now is {chance_of_target(chance)}.",
        _time(report, report.target, supported.calendar(report)),
    )


def due(report: Report) -> str:
    if not (report.target and report.target.due):
        return ""
    day, chance = day_name(report.target.due), supported.chance_on_due(report)
    if (report.as_of and report.target.due <= report.as_of) or (report.until and report.target.due < report.until):
        return f"{day}, which has passed."
    if chance is not None:
        answer = f"The chance that the target holds by then is {chance_of_target(chance)}."
        answer = sentences(answer, _ANOTHER_QUESTION if report.backlog else None)
    elif report.outlook.chance_on_due is not None:
        answer = ""
    elif report.target.is_set:
        answer = "The data cannot say whether the target will hold by then."
    else:
        answer = "No target is set."
    return sentences(f"{day}.", _faults_until_due(report), answer)


def _limits(report: AnyReport, target: Target) -> str:
    limits, noun = [], supported.noun(report)
    if target.rate is not None:
        limits.append(f"at most {measure(target.rate, noun)} a {report.period}")
    if target.remaining is not None:
        limits.append(f"at most {plural(target.remaining, noun)} left")
    if target.mtbf is not None:
        limits.append(f"at least {measure(target.mtbf, report.period)} between {noun}s")
    if target.latent is not None:
        limits.append(f"at most {plural(target.latent, 'latent fault')}")
    if target.open_bugs is not None:
        limits.append(f"at most {plural(target.open_bugs, 'open bug')}")
    return listing(limits)


def _time(report: AnyReport, target: Target, calendar: Calendar) -> str:
    if report.verdict is Verdict.READY:
        return ""
    if report.outlook.chance_now is None:
        return "The data cannot say whether it holds, or when it will."
    if target.latent is not None:
        return ""  # the dates below are those of the trend alone
    if report.slowdown:
        return "The rate has fallen only with the work, so it says little of reliability."
    if report.outlook.chance_now >= target.probability:
        return "The rate is not falling, so it may not last."
    if not supported.converges(report):
        return "No date can be given until the rate falls."
    if (time := report.outlook.time_to_target) is None:
        return "The data cannot give a date."
    if (sure := report.outlook.target_time) is None or calendar.is_far(sure):
        answer = f"No date can be given for {stated_percent(target.probability)}."
    else:
        answer = f"It reaches {stated_percent(target.probability)} around {calendar.when(sure)}."
    return sentences(answer, _even_chance(report, time, calendar))


def _even_chance(report: AnyReport, time: Interval, calendar: Calendar) -> str:
    if not time.median or calendar.is_far(time.median):
        return ""
    when = "then" if time.median == report.outlook.target_time else calendar.when(time.median)
    text = f"The odds are even by {when} (90% range {time_bounds(calendar, time)})"
    more = report.outlook.faults_to_target
    if more and (faults := supported.believable(report, more.median)) is not None:
        spread = bounds(more.low, supported.believable(report, more.high))
        further = plural(round(faults), f"more {supported.noun(report)}")
        text += f", after {further} ({spread})".removesuffix(" (0 or more)")
    return f"{text}."


def _faults_until_due(report: Report) -> str:
    faults = report.outlook.faults_until_due
    if faults is None or report.as_of is None or (median := supported.believable(report, faults.median)) is None:
        return ""
    start, spread = (
        day_name(report.as_of + timedelta(days=1)),
        likely(faults.low, supported.believable(report, faults.high)),
    )
    return f"Expect {plural(round(median), supported.noun(report))} from {start} until then ({spread})."


def _date_figure(report: Report) -> Figure | None:
    calendar, target, outlook = supported.calendar(report), report.target, report.outlook
    if report.verdict is not Verdict.CONVERGING or not (target and outlook.target_time):
        return None
    if calendar.is_far(sure := outlook.target_time):
        return None
    when = calendar.when(sure) if calendar.as_of else calendar.duration(sure)
    return Figure("Target date", when, f"when its chance reaches {stated_percent(target.probability)}")


def _chance_figure(report: Report) -> Figure | None:
    target, outlook = report.target, report.outlook
    if target is None:
        return None
    needed = f"{stated_percent(target.probability)} is needed"
    if target.due and (chance := supported.chance_on_due(report)) is not None and (outlook.time_to_due or 0) > 0:
        return Figure(f"Target met by {day_name(target.due)}", chance_of_target(chance), needed)
    now = outlook.chance_now
    return None if now is None else Figure("Target met now", chance_of_target(now), needed)
