"""The states and reports that the dashboard reads. Field names of the dataclasses are keys of the public API."""

import json
import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from itertools import groupby
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from analytics.assessment.results import Forecast, Verdict
from analytics.backports.worklist import Worklist
from analytics.forecasting.backlog.results import DueStatus
from analytics.forecasting.latent.results import FaultRange
from config.periods import day_of, plausible_due
from config.scopes import ScopeKind
from workers.store.records import decode
from workers.store.tables import assessments, locks, projects, publications, scopes, worklists

_HISTORY_ROWS = 1000
_ANSWER = [assessments.c[name] for name in "verdict period as_of borrowed horizon low median high".split()]
_BACKLOG = [assessments.c[name] for name in "open_bugs blockers other_issues other_blockers".split()]
_BACKLOG += [assessments.c[name] for name in "chance due_status bugs_chance bugs_status".split()]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """The gist of a report."""

    verdict: Verdict
    period: str
    as_of: date | None
    borrowed: bool  # the project's forecast, shown for a milestone with too little data
    forecast: Forecast | None
    made_at: datetime


@dataclass(frozen=True)
class BacklogState:
    """The gist of a milestone's backlog."""

    open: int  # bugs
    blockers: int  # among them
    chance: float | None  # that the bugs are clear by the due date
    status: DueStatus | None
    other: int  # open issues that are no bugs
    other_blockers: int
    all_work_chance: float | None  # that those are done too
    all_work_status: DueStatus | None  # as on the label; None where nothing is planned

    @property
    def all_open(self) -> int:
        return self.open + self.other

    @property
    def all_blockers(self) -> int:
        return self.blockers + self.other_blockers


@dataclass(frozen=True, kw_only=True)
class ScopeState:
    key: str
    kind: ScopeKind
    name: str
    is_open: bool
    due: date | None
    problem: str | None
    answer: Answer | None
    url: str | None = None  # a milestone's page on the tracker
    tracking_issue: int | None = None
    backlog: BacklogState | None = None


@dataclass(frozen=True, kw_only=True)
class ProjectState:
    name: str
    answer: Answer | None = None  # for its branch
    recent_counts: tuple[int, ...] = ()
    last_success_at: datetime | None = None
    last_error: str | None = None
    step: str | None = None  # of a sync that is running
    progress: str | None = None
    latent: FaultRange | None = None  # on its branch
    latent_note: str | None = None  # why there is no such figure


@dataclass(frozen=True)
class PastBacklog:
    """How a milestone stood on one day."""

    day: date
    backlog: BacklogState


def project_states(connection: Connection, names: Collection[str]) -> list[ProjectState]:
    """Return a state for each name, in the same order, whether or not it has ever been synced."""
    is_running = select(locks).where(locks.c.name == projects.c.name, locks.c.expires_at > time.time()).exists()
    state = [projects.c[name] for name in ("name", "last_success_at", "last_error", "step", "progress")]
    gist = [assessments.c[name] for name in ("created_at", "sparkline", "latent", "latent_note")]
    query = (
        select(*state, is_running.label("is_running"), *_ANSWER, *gist)
        .outerjoin(scopes, (scopes.c.project_id == projects.c.id) & (scopes.c.kind == ScopeKind.BRANCH))
        .outerjoin(assessments, assessments.c.id == scopes.c.assessment_id)
        .where(projects.c.name.in_(names))
    )
    known = {row.name: _project_state(row) for row in connection.execute(query)}
    return [known.get(name) or ProjectState(name=name) for name in names]


def scope_states(connection: Connection, project: str) -> list[ScopeState]:
    """Return the branch, the release lines, the open milestones by due date, and the closed ones."""
    found = [scope for _, scope in _scope_states(connection, projects.c.name == project)]
    return sorted(found, key=lambda s: (not s.is_open, s.kind.position, s.due or date.max, s.name))


def open_milestones(connection: Connection, names: Collection[str]) -> list[tuple[str, ScopeState]]:
    """Return these projects' open milestones, each with its project's name, the earliest due date first."""
    found = _scope_states(
        connection, projects.c.name.in_(names), scopes.c.kind == ScopeKind.MILESTONE, scopes.c.is_open
    )
    return sorted(found, key=lambda pair: (pair[1].due or date.max, pair[0], pair[1].name))


def worklists_with_security(connection: Connection, names: Collection[str]) -> list[tuple[str, ScopeState, Worklist]]:
    """Return these projects' release lines that lack a security repair, each with its project's name and worklist."""
    is_marked = worklists.c.record.contains('"security":"')  # so that the others need not be decoded
    wanted = (projects.c.name.in_(names), scopes.c.kind == ScopeKind.LINE, ~scopes.c.is_hidden)
    query = select(projects.c.name, scopes.c.key, worklists.c.record).select_from(worklists.join(scopes).join(projects))
    records = {(project, key): record for project, key, record in connection.execute(query.where(*wanted, is_marked))}
    return [
        (project, line, decode(Worklist, records[project, line.key]))
        for project, line in (_scope_states(connection, *wanted) if records else ())
        if (project, line.key) in records
    ]


def report_json(connection: Connection, project: str, scope: str) -> str | None:
    latest = select(scopes.c.assessment_id).where(scopes.c.id == scope_id_of(project, scope)).scalar_subquery()
    report: str | None = connection.scalar(select(assessments.c.report).where(assessments.c.id == latest))
    return report


def past_answers(connection: Connection, project: str, scope: str) -> list[Answer]:
    """Return each answer that differed from the one before it, oldest first."""
    query = select(*_ANSWER, assessments.c.created_at).where(assessments.c.scope_id == scope_id_of(project, scope))
    rows = connection.execute(query.order_by(assessments.c.id.desc()).limit(_HISTORY_ROWS)).all()
    return [_answer(next(alike)) for _, alike in groupby(reversed(rows), key=lambda row: row[: len(_ANSWER)])]


def past_backlogs(connection: Connection, project: str, scope: str) -> list[PastBacklog]:
    """Return a milestone's last state on each day that brought news of it, oldest first."""
    query = select(*_BACKLOG, assessments.c.created_at).where(
        assessments.c.scope_id == scope_id_of(project, scope), assessments.c.open_bugs.is_not(None)
    )
    rows = connection.execute(query.order_by(assessments.c.id.desc()).limit(_HISTORY_ROWS)).all()
    by_day = {day_of(row.created_at): row for row in reversed(rows)}
    return [PastBacklog(day, _backlog(row)) for day, row in by_day.items()]


def scope_id_of(project: str, scope: str) -> ColumnElement[int]:
    """Return a subquery for a scope's id. It finds no hidden scope."""
    owner = select(projects.c.id).where(projects.c.name == project).scalar_subquery()
    return (
        select(scopes.c.id)
        .where(scopes.c.project_id == owner, scopes.c.key == scope, ~scopes.c.is_hidden)
        .correlate(None)
        .scalar_subquery()
    )


def _scope_states(connection: Connection, *conditions: ColumnElement[bool]) -> list[tuple[str, ScopeState]]:
    state = [scopes.c[name] for name in ("key", "kind", "name", "is_open", "due", "problem", "failure", "url")]
    published = (publications.c.project_id == projects.c.id) & (publications.c.scope_key == scopes.c.key)
    query = (
        select(
            *state, *_BACKLOG, *_ANSWER, assessments.c.created_at, publications.c.issue, projects.c.name.label("owner")
        )
        .join(projects, projects.c.id == scopes.c.project_id)
        .outerjoin(assessments, assessments.c.id == scopes.c.assessment_id)
        .outerjoin(publications, published)
        .where(~scopes.c.is_hidden, *conditions)
    )
    return [(row.owner, _scope_state(row)) for row in connection.execute(query)]


def _scope_state(row: Any) -> ScopeState:
    due, backlog = plausible_due(row.due), None if row.open_bugs is None else _backlog(row)
    if backlog and row.due and not due:  # a placeholder that was stored as if it were a date
        backlog = replace(backlog, chance=None, status=None, all_work_chance=None, all_work_status=None)
    return ScopeState(
        key=row.key,
        kind=ScopeKind(row.kind),
        name=row.name,
        is_open=row.is_open,
        due=due,
        problem=row.problem or row.failure,
        answer=row.verdict and _answer(row),
        url=row.url or None,
        tracking_issue=row.issue,
        backlog=backlog,
    )


def _backlog(row: Any) -> BacklogState:
    is_old = row.other_issues is None  # from a release that forecast the bugs alone
    chance, status = (row.chance, row.due_status) if is_old else (row.bugs_chance, row.bugs_status)
    return BacklogState(
        open=row.open_bugs,
        blockers=row.blockers,
        chance=chance,
        status=status and DueStatus(status),
        other=row.other_issues or 0,
        other_blockers=row.other_blockers or 0,
        all_work_chance=row.chance,
        all_work_status=row.due_status and DueStatus(row.due_status),
    )


def _project_state(row: Any) -> ProjectState:
    return ProjectState(
        name=row.name,
        answer=row.verdict and _answer(row),
        recent_counts=tuple(json.loads(row.sparkline or "[]")),
        last_success_at=row.last_success_at and datetime.fromtimestamp(row.last_success_at, UTC),
        last_error=row.last_error,
        step=row.step if row.is_running else None,
        progress=row.progress if row.is_running and row.step else None,
        latent=row.latent and FaultRange(**json.loads(row.latent)),
        latent_note=row.latent_note,
    )


def _answer(row: Any) -> Answer:
    return Answer(
        verdict=Verdict(row.verdict),
        period=row.period,
        as_of=row.as_of,
        borrowed=row.borrowed,
        forecast=row.horizon and Forecast(horizon=row.horizon, low=row.low, median=row.median, high=row.high),
        made_at=datetime.fromtimestamp(row.created_at, UTC),
    )
