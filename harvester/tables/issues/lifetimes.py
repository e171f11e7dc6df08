"""Reads each bug of an export with its whole life: when it was opened and closed, and for which milestones."""

from datetime import UTC, datetime, timedelta
from functools import cache, partial

from config.periods import SECONDS_PER_DAY
from harvester.tables.body import TableBody
from harvester.tables.issues.closing import closing_columns, closing_times, lacks_closing_date
from harvester.tables.issues.dating import date_bugs, end_of_time, reported_column
from harvester.tables.issues.milestones import MilestonePlan, due_days, read_plan
from harvester.tables.issues.triage import dismissals, fields, key_column
from harvester.tables.messages import counted, listed
from harvester.tables.records import BugExport, ExportedBug
from harvester.tables.selection import split_list

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def read_lifetimes(body: TableBody, *, with_plan: bool = True) -> BugExport:
    """Read the bugs, and with `with_plan` their milestones too."""
    reported = reported_column(body, or_later=False)
    closing = closing_columns(body, reported)
    body.may_be_open = partial(lacks_closing_date, closing=closing)
    moments, _ = date_bugs(body, reported)
    closings = closing_times(body, closing, reported)
    openings = list(map(moments.__getitem__, body[reported]))
    if early := [at for at, closed in enumerate(closings) if closed and closed + SECONDS_PER_DAY <= openings[at]]:
        rows = listed(map(body.place, early))
        body.notes.append(f"Took {counted(len(early), 'bug')} closed before being opened as closed at once ({rows}).")
        body.doubt(early, "closed before being opened", is_open=False)
    if not any(closings):
        body.notes.append("No bug here is closed, so nothing shows how fast they close. Export the closed ones too.")
    end, split = end_of_time(body), cache(split_list)
    dismissed = {index for _, indexes in dismissals(body) for index in indexes}
    key, titles = key_column(body), sorted(body.layout.having("issue-title"), key=lambda c: "desc" in c.name.lower())
    severities, labels = fields(body, "issue-severity"), fields(body, "issue-labels")
    plan = read_plan(body) if with_plan else MilestonePlan([], [()] * len(body), {})
    dues = due_days(body, body.layout.first("due-date"))

    def bug(at: int) -> ExportedBug:
        closed = closings[at]
        is_later = closed is not None and closed >= end
        return ExportedBug(
            key=(key and body[key][at]) or body.place(at),
            title=body[titles[0]][at] if titles else "",
            opened=_EPOCH + timedelta(seconds=openings[at]),
            closed=None if closed is None or is_later else _EPOCH + timedelta(seconds=max(closed, openings[at])),
            milestones=plan.milestones[at],
            priorities=tuple(body[column][at] for column in severities if body[column][at].strip("-")),
            labels=tuple(label for column in labels for label in split(body[column][at])),
            due=dues[at],
            dismissed=at in dismissed and not is_later,
        )

    export = BugExport(bugs=tuple(map(bug, range(len(body)))), milestone_due=plan.due, is_by_sprint=plan.is_by_sprint)
    roles = {"opened on": [reported], "closed on": closing, "for the milestone in": plan.columns}
    how = ", ".join(f"{role} {listed(dict.fromkeys(map(str, columns)))}" for role, columns in roles.items() if columns)
    return body.with_notes(export, f"one bug from each {body.layout.line}, {how}")
