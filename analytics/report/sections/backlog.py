"""Whether a milestone's open work will be done by its due date, and which issues stand in the way."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from analytics.assessment.percentages import percent
from analytics.assessment.report import Report
from analytics.forecasting.backlog.results import (
    UNLIKELY,
    Backlog,
    BacklogRecord,
    DateRange,
    DueStatus,
    KnownBugs,
    Threat,
    Turnover,
    UnplannedBlockers,
)
from analytics.report.document import (
    Block,
    Column,
    Facts,
    Figure,
    Headline,
    Link,
    Phrase,
    Prominence,
    Section,
    Table,
)
from analytics.report.ranges import bounds, with_range
from analytics.report.sections.burn_down import burn_down
from analytics.report.sections.track_record import describe_record
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, listing, plural
from config.periods import Period
from config.severity import Severity

_MOST_ROWS = 50  # further blockers and security issues are named by their keys alone
_STANDING_DAYS = 180  # a milestone that is so old and has no due date is a place to keep issues
_OUTLOOKS = {
    DueStatus.LIKELY: "is likely to be clear by {day}: {chance} chance.",
    DueStatus.AT_RISK: "may or may not be clear by {day}: {chance} chance.",
    DueStatus.UNLIKELY: "is unlikely to be clear by {day}: {chance} chance.",
}


def section(report: Report) -> Section | None:
    if report.known_bugs:
        opening = known_bugs_headline(report.known_bugs)
        facts = Facts.of({"Open bugs": sentences(opening.text, opening.lead)})
        return Section.of(facts, summary=facts)
    return answer(report.backlog) if report.backlog else None


def details(report: Report) -> Section | None:
    if known := report.known_bugs:
        blocks = _threats(known.threats, known.open, report.until or date.min)
        return (
            Section.of(*blocks, title="The gravest open bugs", prominence=Prominence.SUPPORT) if known.threats else None
        )
    return open_issues(report.backlog) if report.backlog else None


def answer(backlog: Backlog) -> Section:
    opening = headline(backlog)
    opening = Headline(opening.text, sentences(opening.lead, deferral(backlog)))
    return Section.of(burn_down(backlog), headline=opening, figures=_figures(backlog), summary=Facts())


def open_issues(backlog: Backlog) -> Section:
    whole, pace, record = backlog.whole, _pace(backlog), backlog.track_record
    facts = Facts.of(
        {
            f"All {_noun(backlog)}s": "" if pace in headline(backlog).lead else pace,
            "Blockers": _blockers(backlog),
            "Past forecasts": _past_forecasts(record) if record else "",
        }
    )
    return Section.of(
        *_threats(whole.threats, whole.open, backlog.until),
        facts,
        title=f"Open {_noun(backlog)}s, the gravest first" if len(whole.threats) > 1 else "What is open",
        prominence=Prominence.SUPPORT,
        summary=facts,
    )


def headline(backlog: Backlog) -> Headline:
    """Give the chance of the due date for all that is open, and beside it the counts and the bugs' own chance."""
    name, due, whole = shorten(backlog.milestone or "The backlog", 80), backlog.due, backlog.whole
    day, unplanned = _day(due, backlog.until) if due else "", unplanned_blockers(backlog.unplanned_blockers)
    if not whole.open:
        when = f", and {'is' if due >= backlog.until else 'was'} due on {day}" if due else ""
        return Headline(f"{name} has no open bugs{when}.", sentences(_closed(backlog), _newcomers(backlog), unplanned))
    if due and due <= backlog.until:
        text = f"{name} {'is due today' if due == backlog.until else f'was due on {day}'}, and is not clear."
        return Headline(text, sentences(_open(backlog, "still open"), _pace(backlog), unplanned))
    if whole.status is None or whole.chance is None or (then := whole.open_at_due) is None:
        other = f" and {plural(backlog.all_work.other, 'other open issue')}" if backlog.all_work else ""
        bugs = plural(backlog.open, "open bug") if backlog.open else "no open bugs"
        text = f"{name} has {bugs}{other}{_of_them(whole.open_blockers, whole.open)}."
        return Headline(text, sentences(_pace(backlog), unplanned))
    lead = sentences(
        _open(backlog, "open"),
        f"For the bugs alone the chance is {percent(backlog.chance or 0)}." if backlog.all_work else None,
        f"Expect {f'{then.median:,}' if then.median else 'none'} open on that day ({bounds(then.low, then.high)}).",
        unplanned,
    )
    return Headline(f"{name} " + _OUTLOOKS[whole.status].format(day=day, chance=_a(whole.chance)), lead)


def known_bugs_headline(known: KnownBugs) -> Headline:
    count = f"{_are(known.open, 'bug')} open{_of_them(known.blockers, known.open)}."
    return Headline(count, _growth(known.turnover) if known.turnover and known.open else "")


def deferral(backlog: Backlog) -> str:
    """Offer a deferral, unless the date would stay unlikely even so."""
    if (found := backlog.whole.deferral) is None or found.chance < UNLIKELY:
        return ""
    noun = _noun(backlog)
    which = f"the least severe {noun}" if found.bugs == 1 else f"the {found.bugs:,} least severe {noun}s"
    keys = f" ({listing(list(found.keys))})" if found.keys else ""
    return f"Deferring {which}{keys} would raise the chance to {percent(found.chance)}."


def issue_link(threat: Threat) -> Link:
    return Link(threat.key, threat.url, threat.quiet_url)


def is_standing(backlog: Backlog) -> bool:
    """Say whether a backlog is kept up and not worked off, so that its growth tells more than a day of clearing."""
    whole = backlog.whole
    if whole.clear.median is None:
        return True
    is_old = (backlog.until - whole.history[0].day).days >= _STANDING_DAYS
    is_shrinking = whole.turnover is not None and monthly_growth(whole.turnover) < 0
    return backlog.due is None and (is_old or backlog.milestone is None) and not is_shrinking


def monthly_growth(turnover: Turnover) -> float:
    """Return by how many issues a backlog grows in a month, or 0 if chance would explain its change."""
    net = turnover.arrived - turnover.left
    return net / turnover.days * Period.MONTH.days if abs(net) > math.sqrt(turnover.arrived + turnover.left) else 0.0


def _growth(turnover: Turnover) -> str:
    span, growth = f"in the last {plural(turnover.days // 7, 'week')}", monthly_growth(turnover)
    if not (turnover.arrived or turnover.left):
        return f"The backlog is standing still: nothing came in or went out {span}."
    how = f"{'growing' if growth > 0 else 'shrinking'} by about {max(round(abs(growth)), 1):,} a month"
    moves = f"{turnover.arrived:,} came in and {turnover.left:,} went out"
    return f"The backlog is {how if growth else 'holding steady'}: {span} {moves}."


def _pace(backlog: Backlog) -> str:
    whole = backlog.whole
    if not whole.open:
        return ""
    growth = _growth(whole.turnover) if whole.turnover else ""
    if growth and is_standing(backlog):
        return growth
    return sentences(None if backlog.due else growth, _last_to_close(whole.clear))


def _last_to_close(days: DateRange) -> str:
    if days.low is None or days.median is None:
        return "At this pace no day is in sight on which all are closed."
    end = f"to {day_name(days.high)}" if days.high else "or later"
    return f"Expect the last to close around {day_name(days.median)} (90% range {day_name(days.low)} {end})."


def _threats(threats: Sequence[Threat], total: int, until: date) -> list[Block]:
    """Lay out the listed issues, and say how many more are open."""
    rows: list[tuple[str | Link, ...]] = [
        (issue_link(threat), threat.title, _grade(threat), day_name(until - timedelta(threat.age)))
        for threat in threats[:_MOST_ROWS]
    ]
    columns = [
        Column.label("Issue"),
        Column.prose("Title"),
        Column.label("Kind"),
        Column.number("Opened", optional=True),
    ]
    further, more = [threat.key for threat in threats[_MOST_ROWS:]], total - len(threats)
    return [
        Table(columns, rows).without_empty_columns(),
        Phrase(f"These are blockers or security issues too: {listing(further)}.") if further else "",
        f"{more:,} more {'is' if more == 1 else 'are'} open." if more and threats else "",
    ]


def _grade(threat: Threat) -> str:
    severity = {Severity.SECURITY: "security", Severity.HIGH: "severe", Severity.LOW: "minor"}.get(threat.severity)
    kind = "blocker" if threat.blocker else "bug" if threat.is_bug else "issue" if severity else "other"
    return sentences(severity if not threat.blocker or threat.severity is Severity.SECURITY else None, kind)


def _noun(backlog: Backlog) -> str:
    return "issue" if backlog.all_work else "bug"


def _are(number: int, noun: str) -> str:
    return f"{plural(number, noun)} {'is' if number == 1 else 'are'}" if number else f"No {noun} is"


def _open(backlog: Backlog, state: str) -> str:
    blockers = _of_them(backlog.whole.open_blockers, backlog.whole.open)
    if (work := backlog.all_work) is None:
        return f"{_are(backlog.open, 'bug')} {state}{blockers}."
    if not backlog.open:
        return f"No bug is open, but {_are(work.other, 'other issue')}{blockers}."
    return f"{plural(backlog.open, 'bug')} and {plural(work.other, 'other issue')} are {state}{blockers}."


def _of_them(blockers: int, total: int) -> str:
    if blockers and blockers == total:
        return ", and it is a blocker" if blockers == 1 else ", all of them blockers"
    return {0: "", 1: ", 1 of them a blocker"}.get(blockers, f", {blockers:,} of them blockers")


def _closed(backlog: Backlog) -> str:
    if backlog.is_empty:
        return "Nothing has been planned for it yet."
    number = backlog.closed + backlog.other_closed
    were = "was" if number == 1 else "were"
    return f"Its {plural(number, 'issue' if backlog.other_closed else 'bug')} {were} closed or deferred."


def unplanned_blockers(blockers: UnplannedBlockers | None) -> str:
    if blockers is None:
        return ""
    where = "no open milestone" if blockers.in_closed_milestones else "no milestone"
    return f"Elsewhere, {plural(blockers.open, 'open blocker')} {'has' if blockers.open == 1 else 'have'} {where}."


def _newcomers(backlog: Backlog) -> str:
    if (then := backlog.open_at_due) is None or not then.median:
        return ""
    return f"New bugs may come: expect {then.median:,} open on that day ({bounds(then.low, then.high)})."


def _blockers(backlog: Backlog) -> str:
    blockers = backlog.whole.blockers
    return "" if blockers is None or blockers.open in (0, backlog.whole.open) else _last_to_close(blockers.clear)


def _past_forecasts(record: BacklogRecord) -> str:
    outcome = describe_record(record, baseline="assuming no change")
    return f"For this project's open bugs {record.horizon // 7} weeks ahead, {outcome}"


def _figures(backlog: Backlog) -> list[Figure]:
    whole, other = backlog.whole, backlog.all_work.other if backlog.all_work else 0
    detail = f"and {plural(other, 'other issue')}" if other else _of_them(backlog.open_blockers, backlog.open)[2:]
    figures = [Figure("Open bugs", f"{backlog.open:,}", detail)]
    if whole.open and backlog.due and whole.chance is not None and (then := whole.open_at_due):
        expected = f"{with_range(then)} open then"
        figures.insert(0, Figure(f"Clear by {day_name(backlog.due)}", percent(whole.chance), expected))
    return figures


def _day(day: date, today: date) -> str:
    """Name a day, with its year where that could be doubted."""
    return f"{day.day} {day:%b}" if abs((day - today).days) < 150 else day_name(day)


def _a(chance: float) -> str:
    side, _, figure = percent(chance).rpartition(" ")
    return sentences(side, "an" if figure.startswith(("8", "11", "18")) else "a", figure)
