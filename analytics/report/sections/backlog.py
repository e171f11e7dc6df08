"""Whether a milestone's known bugs will be closed by its due date, and which of them stand in the way."""

from datetime import date

from analytics.assessment.percentages import percent
from analytics.assessment.report import Report
from analytics.forecasting.backlog.paths import REACH
from analytics.forecasting.backlog.results import Backlog, BacklogRecord, DateRange, DueStatus
from analytics.report.document import Column, Facts, Figure, Headline, Link, Prominence, Section, Table
from analytics.report.ranges import bounds, with_range
from analytics.report.sections.burn_down import burn_down
from analytics.report.sections.track_record import describe_record
from analytics.report.text import sentences, shorten
from analytics.report.units import day_name, plural

_OUTLOOKS = {
    DueStatus.LIKELY: "is likely to be clear by {day}: {chance} chance.",
    DueStatus.AT_RISK: "may or may not be clear by {day}: {chance} chance.",
    DueStatus.UNLIKELY: "is unlikely to be clear by {day}: {chance} chance.",
}


def section(report: Report) -> Section | None:
    return answer(report.backlog) if report.backlog else None


def details(report: Report) -> Section | None:
    return open_bugs(report.backlog) if report.backlog else None


def answer(backlog: Backlog) -> Section:
    return Section.of(burn_down(backlog), headline=headline(backlog), figures=_figures(backlog), summary=Facts())


def open_bugs(backlog: Backlog) -> Section:
    clear, record = _clear(backlog), backlog.track_record
    facts = Facts.of(
        {
            "All bugs": "" if clear in headline(backlog).lead else clear,
            "Blockers": _blockers(backlog),
            "Past forecasts": _past_forecasts(record) if record else "",
        }
    )
    rows: list[tuple[str | Link, ...]] = [
        (
            Link(threat.key, threat.url, threat.quiet_url),
            threat.title,
            "yes" * threat.blocker,
            plural(threat.age, "day"),
            "" if threat.chance_open is None else percent(threat.chance_open),
        )
        for threat in backlog.threats
    ]
    return Section.of(
        Table(
            [
                Column.label("Bug"),
                Column.prose("Title"),
                Column.label("Blocker"),
                Column.number("Age", optional=True),
                Column.number("Open when due"),
            ],
            rows,
        ).without_empty_columns(),
        facts,
        title="The bugs that most threaten the date" if rows and backlog.due else "Open bugs",
        prominence=Prominence.SUPPORT,
        summary=facts,
    )


def headline(backlog: Backlog) -> Headline:
    name, due = shorten(backlog.milestone or "The backlog", 80), backlog.due
    day = _day(due, backlog.until) if due else ""
    if not backlog.open:
        closed = f"Its {plural(backlog.closed, 'bug')} {'was' if backlog.closed == 1 else 'were'} closed or deferred."
        when = f", and {'is' if due >= backlog.until else 'was'} due on {day}" if due else ""
        lead = sentences(closed if backlog.closed else "None has been filed yet.", _newcomers(backlog))
        return Headline(f"{name} has no open bugs{when}.", lead)
    if due and due <= backlog.until:
        text = f"{name} {'is due today' if due == backlog.until else f'was due on {day}'}, and is not clear."
        return Headline(text, sentences(_open(backlog, "still open"), _clear(backlog)))
    if backlog.status is None or backlog.chance is None or backlog.open_at_due is None:
        text = f"{name} has {plural(backlog.open, 'open bug')}{_of_them(backlog)}."
        return Headline(
            text, sentences(_clear(backlog), None if due else "Give it a due date to see its chance of making it.")
        )
    then = backlog.open_at_due
    lead = sentences(
        _open(backlog, "open"),
        f"Expect {f'{then.median:,}' if then.median else 'none'} open on that day ({bounds(then.low, then.high)}).",
        _deferral(backlog),
    )
    return Headline(f"{name} " + _OUTLOOKS[backlog.status].format(day=day, chance=_a(backlog.chance)), lead)


def open_blockers(backlog: Backlog) -> int:
    return backlog.blockers.open if backlog.blockers else 0


def _open(backlog: Backlog, state: str) -> str:
    return f"{plural(backlog.open, 'bug')} {'is' if backlog.open == 1 else 'are'} {state}{_of_them(backlog)}."


def _of_them(backlog: Backlog) -> str:
    number = open_blockers(backlog)
    if number == backlog.open:
        return ", and it is a blocker" if number == 1 else ", all of them blockers"
    return {0: "", 1: ", 1 of them a blocker"}.get(number, f", {number:,} of them blockers")


def _newcomers(backlog: Backlog) -> str:
    if (then := backlog.open_at_due) is None or not then.median:
        return ""
    return f"New ones may come: expect {then.median:,} open on that day ({bounds(then.low, then.high)})."


def _deferral(backlog: Backlog) -> str:
    if (deferral := backlog.deferral) is None:
        return ""
    blockers = open_blockers(backlog)
    which = "the oldest" if deferral.bugs == 1 else f"the {deferral.bugs:,} oldest"
    if blockers:
        which = "all but the blockers" if deferral.bugs + blockers == backlog.open else f"{which} non-blocking"
    return f"Deferring {which} would raise the chance to {percent(deferral.chance)}."


def _clear(backlog: Backlog) -> str:
    return f"Expect the last to close {_around(backlog.clear)}." if backlog.open else ""


def _blockers(backlog: Backlog) -> str:
    if (blockers := backlog.blockers) is None or blockers.open in (0, backlog.open):
        return ""
    is_ahead = blockers.chance is not None and backlog.due is not None and backlog.due > backlog.until
    by_due = f"There is {_a(blockers.chance or 0)} chance that they are gone by the due date." if is_ahead else None
    return sentences(by_due, f"Expect the last to close {_around(blockers.clear)}.")


def _around(days: DateRange) -> str:
    if days.low is None or days.median is None:
        return f"only after more than {REACH // 365} years, at this pace"
    end = f"to {day_name(days.high)}" if days.high else "or later"
    return f"around {day_name(days.median)} (90% range {day_name(days.low)} {end})"


def _past_forecasts(record: BacklogRecord) -> str:
    outcome = describe_record(record, baseline="assuming no change")
    return f"For this project's open bugs {record.horizon // 7} weeks ahead, {outcome}"


def _figures(backlog: Backlog) -> list[Figure]:
    figures = [Figure("Open bugs", f"{backlog.open:,}", _of_them(backlog)[2:] if backlog.open else "")]
    if backlog.open and backlog.due and backlog.chance is not None and (then := backlog.open_at_due):
        expected = f"{with_range(then)} open then"
        figures.insert(0, Figure(f"Clear by {day_name(backlog.due)}", percent(backlog.chance), expected))
    return figures


def _day(day: date, today: date) -> str:
    """The year is told where it could be doubted."""
    return f"{day.day} {day:%b}" if abs((day - today).days) < 150 else day_name(day)


def _a(chance: float) -> str:
    figure = percent(chance)
    return f"{'an' if figure.startswith(('8', '11', '18', 'under', 'over')) else 'a'} {figure}"
