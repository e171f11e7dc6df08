"""What a project's issues say of each scope: a milestone's backlog, and the bugs that bind a verdict."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

from analytics.assessment.decision import Condition
from analytics.assessment.known_bugs import known_bugs_condition
from analytics.assessment.report import Report
from analytics.forecasting.backlog.bugs import Bug
from analytics.forecasting.backlog.forecast import forecast_backlog
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import BacklogRecord, DueStatus
from analytics.forecasting.backlog.track_record import BacklogDay, score_forecasts, with_days_seen
from config.periods import day_of, plausible_due
from config.scopes import Scope, ScopeKind
from config.settings import Project
from config.target import Target
from harvester.counting.blockers import backlog_issues
from harvester.trackers.records import Issue, Milestone, Stay
from harvester.trackers.urls import issue_url, quiet_issue_url

_NO_BUGS = (
    "No issue has a label or type that marks a bug, so open bugs are not taken into account. "
    "Name yours with the key bug_labels, under [project.rules]."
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
    ) -> None:
        self._today = today
        self._days = {str(number): days for number, days in days_seen.items()}
        self._milestones = {str(milestone.id): milestone for milestone in milestones}
        self._has_issues = any(not issue.is_tracking for issue in issues)
        found = list(backlog_issues(issues, project.rules))
        stays = [list(_stays(project, issue, blocker, self._today)) for issue, blocker in found]
        self._bugs = [own[-1] for own in stays]  # each once, whichever milestones it went through
        self._whole = ProjectBugs.pooled(self._bugs, self._today)
        dues = {name: due for name, milestone in self._milestones.items() if (due := plausible_due(milestone.due))}
        since = min((days[0].day for days in self._days.values()), default=None)
        self._project = ProjectBugs((stay for own in stays for stay in own), self._today, dues, watched_since=since)

    def conditions(self, scope: Scope, target: Target | None, *, borrowed: bool = False) -> list[Condition]:
        if not self._bugs:
            return []
        if scope.kind is ScopeKind.BRANCH:
            return [known_bugs_condition(self._whole, target)]
        if scope.kind is ScopeKind.LINE:
            bugs = (bug for bug in self._bugs if self._concerns(bug, scope))
            return [known_bugs_condition(ProjectBugs.pooled(bugs, self._today), target)]
        own = known_bugs_condition(self._project, target, str(scope.milestone))
        if not borrowed:
            return [own]
        # The project's trend is bound by the project's bugs, though only the milestone's need be gone by its date.
        whole = known_bugs_condition(self._whole, target and replace(target, open_bugs=None, due=None))
        return [own, replace(whole, chance_on_due=1, reason="" if own.reason else whole.reason)]

    def add_backlog(self, report: Report, scope: Scope, previous: DueStatus | None) -> Report:
        if scope.kind is not ScopeKind.MILESTONE:
            return report
        if not self._bugs:
            return replace(report, notes=(_NO_BUGS, *report.notes)) if self._has_issues else report
        name = str(scope.milestone)
        backlog = with_days_seen(forecast_backlog(self._project, name, scope.due, previous), self._days.get(name, ()))
        backlog = replace(backlog, milestone=scope.name, track_record=self._track_record)
        return replace(report, backlog=backlog, notes=(*backlog.notes, *report.notes))

    @cached_property
    def _track_record(self) -> BacklogRecord | None:
        return score_forecasts(self._project, self._days)

    def _concerns(self, bug: Bug, line: Scope) -> bool:
        """A bug names no branch. Its milestone's version places it, and a blocker with no place binds every line."""
        milestone = self._milestones.get(bug.milestone or "")
        own, wanted = _version(milestone.title if milestone else ""), _version(line.name)
        return own[: len(wanted)] == wanted if own and wanted else bug.blocker


def _version(name: str) -> list[str]:
    """`["5", "2"]` for `v5.2.x` and for `5-2-stable`."""
    found = re.search(r"\d+(?:[._-]\d+)+|\d+(?=\.x)|^v?\d+$", name)
    return re.findall(r"\d+", found[0]) if found else []


def _stays(project: Project, issue: Issue, blocker: bool, until: date) -> Iterator[Bug]:
    """The present one comes last."""
    is_open = issue.closed_at is None
    for stay in (*issue.deferrals, Stay(issue.milestone, issue.joined_at, issue.closed_at)):
        yield Bug(
            milestone=None if stay.milestone is None else str(stay.milestone),
            # A tracker's clock may be ahead of ours.
            opened=min(day_of(issue.opened_at), until),
            joined=min(day_of(stay.joined_at), until) if stay.joined_at else None,
            left=min(day_of(stay.left_at), until) if stay.left_at else None,
            deferred=stay in issue.deferrals,
            blocker=blocker,
            key=f"#{issue.number}",
            title=issue.title,
            url=issue_url(project, issue.number) if is_open else None,
            quiet_url=quiet_issue_url(project, issue.number) if is_open else None,
            confidential=issue.confidential,
        )
