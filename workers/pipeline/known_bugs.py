"""What a project's issues say of each scope: a milestone's backlog, and the bugs that bind a verdict."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import chain

from analytics.assessment.decision import Condition
from analytics.assessment.known_bugs import known_bugs_condition, unplanned_blockers_condition
from analytics.assessment.report import Report
from analytics.forecasting.backlog.bugs import Bug, list_threats
from analytics.forecasting.backlog.forecast import describe_known_bugs, forecast_backlog
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import BacklogRecord, DueStatus, UnplannedBlockers
from analytics.forecasting.backlog.track_record import BacklogDay, score_forecasts, with_days_seen
from config.periods import day_of, plausible_due
from config.scopes import Scope, ScopeKind
from config.settings import Project
from config.severity import Severity
from config.target import Target
from harvester.counting.blockers import backlog_issues, is_blocker
from harvester.counting.labels import dismissing_label
from harvester.severity import severity_of
from harvester.trackers.records import GroupIssue, Issue, Milestone, Stay
from harvester.trackers.urls import issue_url, quiet_issue_url

_NO_BUGS = (
    "Warning: no issue has a label or type that marks a bug, so none is counted as one. "
    "Name yours with the key bug_labels, under [project.rules]."
)
_SHARED = (
    "This milestone is the group's. Its issues are counted in all the group's projects, and its trend in this one."
)


class TrackerBugs:
    """A project's bugs. Milestones go by their ids, since two can share a title."""

    def __init__(
        self,
        project: Project,
        issues: Sequence[Issue],
        milestones: Sequence[Milestone],
        days_seen: Mapping[int, list[BacklogDay]],
        today: date,
        group_issues: Sequence[GroupIssue] = (),
    ) -> None:
        """`group_issues` are other projects', and count only in the milestones that this project shares with them."""
        self._today = today
        self._days = {str(number): days for number, days in days_seen.items()}
        self._milestones = {str(milestone.id): milestone for milestone in milestones}
        stays, self._shared = _work(project, issues, today), list(_group_work(project, group_issues, today))
        self._issues = [own[-1] for own in stays]  # each once, whichever milestones it went through
        self._bugs = [issue for issue in self._issues if issue.is_bug]
        self._whole = ProjectBugs.pooled(self._bugs, self._today)
        dues = {name: due for name, milestone in self._milestones.items() if (due := plausible_due(milestone.due))}
        since = min((days[0].day for days in self._days.values()), default=None)
        self._project = ProjectBugs(chain(*stays, self._shared), self._today, dues, watched_since=since)

    def conditions(self, scope: Scope, target: Target | None, *, borrowed: bool = False) -> list[Condition]:
        if not self._has_bugs(scope):
            return []
        if scope.kind is ScopeKind.BRANCH:
            return [known_bugs_condition(self._whole, target)]
        if scope.kind is ScopeKind.LINE:
            bugs = (bug for bug in self._bugs if self._concerns(bug, scope))
            return [known_bugs_condition(ProjectBugs.pooled(bugs, self._today), target)]
        own = known_bugs_condition(self._project, target, str(scope.milestone))
        if not borrowed:
            return [own, unplanned_blockers_condition(self._unplanned.open)] if self._unplanned else [own]
        # The project's trend is bound by the project's bugs, though only the milestone's need be gone by its date.
        whole = known_bugs_condition(self._whole, target and replace(target, open_bugs=None, due=None))
        return [own, replace(whole, chance_on_due=1, reason="" if own.reason else whole.reason)]

    def add_backlog(self, report: Report, scope: Scope, previous: DueStatus | None) -> Report:
        """Add a branch's open bugs to its report, or the forecast of a milestone's open work to its own."""
        if scope.kind is ScopeKind.BRANCH and self._bugs:
            return replace(report, known_bugs=describe_known_bugs(self._whole))
        if scope.kind is not ScopeKind.MILESTONE or not (self._issues or self._shared):
            return report
        name = str(scope.milestone)
        backlog = with_days_seen(forecast_backlog(self._project, name, scope.due, previous), self._days.get(name, ()))
        backlog = replace(
            backlog,
            milestone=scope.name,
            unplanned_blockers=self._unplanned,
            track_record=self._track_record,
            notes=(*self._notes(scope), *backlog.notes),
        )
        return replace(report, backlog=backlog, notes=(*backlog.notes, *report.notes))

    def _shared_in(self, scope: Scope) -> list[Bug]:
        return [one for one in self._shared if one.milestone == str(scope.milestone)]

    def _has_bugs(self, scope: Scope) -> bool:
        return bool(self._bugs) or any(one.is_bug for one in self._shared_in(scope))

    def _notes(self, scope: Scope) -> list[str]:
        return [_NO_BUGS] * (not self._has_bugs(scope)) + [_SHARED] * bool(self._shared_in(scope))

    @cached_property
    def _unplanned(self) -> UnplannedBlockers | None:
        closed = {name for name, milestone in self._milestones.items() if not milestone.is_open}
        blockers = [one for one in self._issues if one.blocker and one.left is None]
        if not (lost := [one for one in blockers if one.milestone is None or one.milestone in closed]):
            return None
        return UnplannedBlockers(
            open=len(lost),
            in_closed_milestones=sum(one.milestone is not None for one in lost),
            threats=list_threats(sorted(lost, key=lambda one: one.key), self._today),
        )

    @cached_property
    def _track_record(self) -> BacklogRecord | None:
        return score_forecasts(self._project, self._days)

    def _concerns(self, bug: Bug, line: Scope) -> bool:
        """A bug names no branch. Its milestone's version places it, and a blocker with no place binds every line."""
        milestone = self._milestones.get(bug.milestone or "")
        own, wanted = version_in(milestone.title if milestone else ""), version_in(line.name)
        return own[: len(wanted)] == wanted if own and wanted else bug.blocker


def version_in(name: str) -> list[str]:
    """Return the numbers of a version in a name: `["5", "2"]` for `v5.2.x` and for `5-2-stable`."""
    found = re.search(r"\d+(?:[._-]\d+)+|\d+(?=\.x)|^v?\d+$", name)
    return re.findall(r"\d+", found[0]) if found else []


def _work(project: Project, issues: Sequence[Issue], until: date) -> list[list[Bug]]:
    """Return the stays of each issue that is a bug or other work."""
    bugs = {issue.number for issue, _ in backlog_issues(issues, project.rules)}
    work = (issue for issue in issues if issue.number in bugs or _is_other_work(issue))
    return [list(_stays(project, issue, issue.number in bugs, until)) for issue in work]


def _group_work(project: Project, group_issues: Sequence[GroupIssue], until: date) -> Iterator[Bug]:
    """Yield other projects' issues, named by their paths. Numbers in this project's rules do not apply to them."""
    by_repository = defaultdict(list)
    for found in group_issues:
        by_repository[found.repository].append(found.issue)
    for repository, issues in by_repository.items():
        other = project.model_copy(
            update={"repository": repository, "rules": replace(project.rules, count=(), ignore=())}
        )
        yield from (replace(stay, key=repository + stay.key) for stay in chain(*_work(other, issues, until)))


def _is_other_work(issue: Issue) -> bool:
    """An open issue that is labelled a duplicate, or the like, is no work for anyone."""
    return not issue.is_tracking and (issue.closed_at is not None or not dismissing_label(issue.labels))


def _stays(project: Project, issue: Issue, is_bug: bool, until: date) -> Iterator[Bug]:
    """Yield an issue's stay in each milestone that it went through, the present one last."""
    is_open, marks = issue.closed_at is None, (*issue.labels, issue.priority, issue.severity)
    blocker = is_blocker(marks, project.rules)
    severity = severity_of((*marks, issue.type), issue.title) if is_open else Severity.NORMAL
    for stay in (*issue.deferrals, Stay(issue.milestone, issue.joined_at, issue.closed_at)):
        yield Bug(
            milestone=None if stay.milestone is None else str(stay.milestone),
            # A tracker's clock may be ahead of ours.
            opened=min(day_of(issue.opened_at), until),
            joined=min(day_of(stay.joined_at), until) if stay.joined_at else None,
            left=min(day_of(stay.left_at), until) if stay.left_at else None,
            deferred=stay in issue.deferrals,
            is_bug=is_bug,
            blocker=blocker,
            severity=severity,
            key=f"#{issue.number}",
            title=issue.title,
            url=issue_url(project, issue.number) if is_open else None,
            quiet_url=quiet_issue_url(project, issue.number) if is_open else None,
            confidential=issue.confidential,
        )
