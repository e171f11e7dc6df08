"""From a tracker's export to the backlog of each milestone."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from itertools import pairwise

from analytics.assessment.decision import Condition
from analytics.assessment.known_bugs import known_bugs_condition
from analytics.forecasting.backlog.bugs import Bug, list_threats
from analytics.forecasting.backlog.forecast import forecast_backlog
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import Backlog, UnplannedBlockers
from analytics.report.units import day_name, plural
from config.errors import InputError
from config.periods import plausible_due
from config.rules import Rules
from config.severity import Severity
from config.spelling import suggest
from config.target import Target
from harvester.counting.blockers import is_blocker
from harvester.severity import severity_of
from harvester.tables.records import PATH_SEPARATOR, BugExport, ExportedBug, enclosing_milestones

_LEAST_SILENCE = timedelta(weeks=2)
_RECENT_DAYS = 30  # of those on which something happened; they show how long a silence is usual


@dataclass(frozen=True)
class ExportBacklogs:
    backlogs: list[Backlog]
    notes: tuple[str, ...]


def backlogs_of_export(
    export: BugExport, until: date, rules: Rules, *, due: date | None = None, milestone: str | None = None
) -> ExportBacklogs:
    """Forecast `milestone`, or else each one that has open work, nearest first. `due` overrides the export's dates."""
    notes = [export.reading, *export.notes, *export.other_work_warnings()]
    if due and not plausible_due(due):
        notes.append(f"Warning: --due {due} looks like a placeholder, and was not used.")
        due = None
    # One date for all of a team's sprints is a question about its whole backlog.
    is_pooled = export.is_by_sprint and due is not None and milestone is None
    bugs = [
        _bug(found, name, rules, is_bug=is_bug)
        for rows, is_bug in ((export.bugs, True), (export.other_work(), False))
        for found in rows
        for name in dict.fromkeys(() if is_pooled else found.milestones) or [None]
    ]
    if not all(bug.is_bug for bug in bugs):
        notes.append("Other work is left out of the bugs' figures only. It counts in the chance of the due date.")
    paths = {bug.milestone for bug in bugs if bug.milestone is not None}
    parents = {parent for path in paths for parent in enclosing_milestones(path)}
    unplanned = {None, _project_root(paths, parents) if paths else None}
    chosen: list[str | None] = [None]
    if milestone is not None:
        chosen = [_milestone_named(milestone, sorted(paths | parents))]
    elif paths:
        still_open = Counter(bug.milestone for bug in bugs if bug.is_open_on(until))
        chosen = [*sorted({n for path in still_open if path for n in (*enclosing_milestones(path), path)} - unplanned)]
        open_bugs = Counter(bug.milestone for bug in bugs if bug.is_bug and bug.is_open_on(until))
        if left_out := sum(open_bugs[name] for name in unplanned):
            opening = "Warning: left out" if 2 * left_out >= open_bugs.total() else "Left out:"
            notes.append(f"{opening} {plural(left_out, 'open bug')} in no milestone.")

    @cache
    def project(depth: int | None) -> ProjectBugs:
        """Return the bugs with their paths cut to this depth, so that a release holds those of its sprints."""
        cut = bugs if depth is None else [replace(bug, milestone=_cut(bug.milestone, depth)) for bug in bugs]
        return ProjectBugs(cut, until, export.milestone_due, is_one_release=not paths)

    backlogs = [
        forecast_backlog(
            project(name.count(PATH_SEPARATOR) + 1 if name and name in parents else None),
            name,
            due or export.milestone_due.get(name or ""),
        )
        for name in chosen
    ]
    if paths and (
        lost := [bug for bug in bugs if bug.blocker and bug.milestone in unplanned and bug.is_open_on(until)]
    ):
        blockers = UnplannedBlockers(open=len(lost), threats=list_threats(lost, until))
        backlogs = [replace(backlog, unplanned_blockers=blockers) for backlog in backlogs]
    return ExportBacklogs(sorted(backlogs, key=lambda backlog: (backlog.due or date.max, -backlog.open)), tuple(notes))


def staleness_warnings(export: BugExport, today: date) -> list[str]:
    """Warn if an export that is taken to be today's looks older, since its age would pass for a standstill."""
    issues = (*export.bugs, *export.other_work())
    days = sorted({at.date() for issue in issues for at in (issue.opened, issue.closed) if at})
    longest = max((after - before for before, after in pairwise(days[-_RECENT_DAYS:])), default=timedelta())
    if not days or today - days[-1] <= max(longest, _LEAST_SILENCE):
        return []
    return [
        f"Warning: nothing was opened or closed after {day_name(days[-1])}, and the time since counts as idle. "
        "If the export is older than today, give its day as --until."
    ]


def _milestone_named(wanted: str, names: list[str]) -> str:
    """Return the milestone of this name, or the only one whose path ends with it."""
    ending = PATH_SEPARATOR + wanted.replace("/", PATH_SEPARATOR)
    found = [wanted] if wanted in names else [name for name in names if (PATH_SEPARATOR + name).endswith(ending)]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"Several milestones are named {wanted!r}. Give the whole path, such as {found[0]}.")
    remedy = suggest(wanted, names) or "Name its column with --milestone-column, or leave --milestone out."
    raise InputError(f"No bug is in a milestone named {wanted!r}. {remedy}")


def _project_root(paths: set[str], parents: set[str]) -> str | None:
    """Return the project's name if all paths begin with it. Bugs that are not planned yet are filed there."""
    root, *others = {path.partition(PATH_SEPARATOR)[0] for path in paths}
    is_release = re.search(r"\d\.\d|\brelease\b", root, re.IGNORECASE)
    return root if root in parents and not others and not is_release else None


def _cut(path: str | None, depth: int) -> str | None:
    return path and PATH_SEPARATOR.join(path.split(PATH_SEPARATOR)[:depth])


def condition_on_export(export: BugExport, until: date, target: Target | None) -> Condition:
    return known_bugs_condition(ProjectBugs((_bug(found, None, Rules()) for found in export.bugs), until), target)


def _bug(found: ExportedBug, milestone: str | None, rules: Rules, *, is_bug: bool = True) -> Bug:
    marks = (*found.priorities, *found.labels)
    return Bug(
        milestone=milestone,
        opened=found.opened.date(),
        left=found.closed.date() if found.closed else None,
        is_bug=is_bug,
        blocker=is_blocker(marks, rules),
        severity=Severity.NORMAL if found.closed else severity_of(marks, found.title),
        key=found.key,
        title=found.title,
    )
