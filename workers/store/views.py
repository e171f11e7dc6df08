"""What the dashboard reads. Field names of the dataclasses are keys of the public API."""

import json
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import groupby
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from analytics.assessment.results import Forecast, Verdict
from analytics.forecasting.backlog.results import DueStatus
from analytics.forecasting.latent.results import FaultRange
from config.periods import SECONDS_PER_DAY, midnight, plausible_due
from config.scopes import ScopeKind
from harvester.origins.records import Origin
from harvester.records import CountingRuling, LedgerEntry
from workers.store.origins import load_origins
from workers.store.records import decode_all
from workers.store.tables import assessments, faults, locks, projects, publications, scopes

_HISTORY_ROWS = 1000
_MAPPED_BYTES = 1 << 30
_ANSWER = [assessments.c[name] for name in "verdict period as_of borrowed horizon low median high".split()]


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

    open: int
    blockers: int
    chance: float | None  # of being clear by the due date
    status: DueStatus | None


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


@dataclass(frozen=True, kw_only=True)
class LedgerFilter:
    words: str = ""
    counted: bool | None = None
    ruling: CountingRuling | None = None
    since: date | None = None
    until: date | None = None


def project_states(connection: Connection, names: Collection[str]) -> list[ProjectState]:
    """One for each name, in the same order, whether or not it has ever been synced."""
    is_running = select(locks).where(locks.c.name == projects.c.name, locks.c.expires_at > time.time()).exists()
    state = [projects.c[name] for name in ("name", "last_success_at", "last_error", "step", "progress")]
    gist = [assessments.c[name] for name in ("created_at", "sparkline", "latent")]
    query = (
        select(*state, is_running.label("is_running"), *_ANSWER, *gist)
        .outerjoin(scopes, (scopes.c.project_id == projects.c.id) & (scopes.c.kind == ScopeKind.BRANCH))
        .outerjoin(assessments, assessments.c.id == scopes.c.assessment_id)
        .where(projects.c.name.in_(names))
    )
    known = {row.name: _project_state(row) for row in connection.execute(query)}
    return [known.get(name) or ProjectState(name=name) for name in names]


def scope_states(connection: Connection, project: str) -> list[ScopeState]:
    """The branch, the release lines, the open milestones by due date, and the closed ones."""
    found = [scope for _, scope in _scope_states(connection, projects.c.name == project)]
    return sorted(found, key=lambda s: (not s.is_open, s.kind.position, s.due or date.max, s.name))


def open_milestones(connection: Connection, names: Collection[str]) -> list[tuple[str, ScopeState]]:
    """Those of these projects, each with its project's name, the earliest due date first."""
    found = _scope_states(
        connection, projects.c.name.in_(names), scopes.c.kind == ScopeKind.MILESTONE, scopes.c.is_open
    )
    return sorted(found, key=lambda pair: (pair[1].due or date.max, pair[0], pair[1].name))


def report_json(connection: Connection, project: str, scope: str) -> str | None:
    latest = select(scopes.c.assessment_id).where(scopes.c.id == _scope_id(project, scope)).scalar_subquery()
    report: str | None = connection.scalar(select(assessments.c.report).where(assessments.c.id == latest))
    return report


def past_answers(connection: Connection, project: str, scope: str) -> list[Answer]:
    """Each answer that differed from the one before it, oldest first."""
    query = select(*_ANSWER, assessments.c.created_at).where(assessments.c.scope_id == _scope_id(project, scope))
    rows = connection.execute(query.order_by(assessments.c.id.desc()).limit(_HISTORY_ROWS)).all()
    return [_answer(next(alike)) for _, alike in groupby(reversed(rows), key=lambda row: row[: len(_ANSWER)])]


def ledger_page(
    connection: Connection, project: str, scope: str, wanted: LedgerFilter, *, offset: int, limit: int
) -> tuple[list[LedgerEntry], int]:
    """Some of the matching entries, newest first, and how many match in all."""
    if connection.dialect.name == "sqlite":
        # A search may read a whole ledger, and mapping the file saves a system call and a copy for each of its pages.
        connection.exec_driver_sql(f"PRAGMA mmap_size = {_MAPPED_BYTES}")
    matches = [faults.c.scope_id == _scope_id(project, scope), *_conditions(wanted)]
    query = select(faults.c.position, faults.c.record).where(*matches).order_by(faults.c.position.desc())
    rows = connection.execute(query.offset(offset).limit(limit)).all()
    count = select(func.count()).where(*matches)
    if not rows:
        return [], connection.execute(count).scalar_one() if offset else 0
    # Counting goes on from where the page ended, so a search reads the ledger only once.
    rest = count.where(faults.c.position < rows[-1].position)
    older = connection.execute(rest).scalar_one() if len(rows) == limit else 0
    return decode_all(LedgerEntry, [row.record for row in rows]), offset + len(rows) + older


def origins_of(connection: Connection, project: str, scope: str, entries: Iterable[LedgerEntry]) -> dict[str, Origin]:
    return load_origins(connection, _scope_id(project, scope), [entry.key for entry in entries])


def _conditions(wanted: LedgerFilter) -> list[ColumnElement[bool]]:
    words = sorted(set(wanted.words.casefold().split()), key=len, reverse=True)  # the longest rules out most
    conditions = [faults.c.search.contains(word, autoescape=True) for word in words]
    if wanted.counted is not None:
        conditions.append(faults.c.counted == wanted.counted)
    if wanted.ruling is not None:
        conditions.append(faults.c.ruling == wanted.ruling.value)
    if wanted.since is not None:
        conditions.append(faults.c.time >= midnight(wanted.since))
    if wanted.until is not None:
        conditions.append(faults.c.time < midnight(wanted.until) + SECONDS_PER_DAY)
    return conditions


def _scope_id(project: str, scope: str) -> ColumnElement[int]:
    owner = select(projects.c.id).where(projects.c.name == project).scalar_subquery()
    return (
        select(scopes.c.id)
        .where(scopes.c.project_id == owner, scopes.c.key == scope, ~scopes.c.is_hidden)
        .correlate(None)
        .scalar_subquery()
    )


def _scope_states(connection: Connection, *conditions: ColumnElement[bool]) -> list[tuple[str, ScopeState]]:
    state = [scopes.c[name] for name in ("key", "kind", "name", "is_open", "due", "problem", "failure", "url")]
    bugs = [assessments.c[name] for name in ("open_bugs", "blockers", "chance", "due_status")]
    published = (publications.c.project_id == projects.c.id) & (publications.c.scope_key == scopes.c.key)
    query = (
        select(*state, *bugs, *_ANSWER, assessments.c.created_at, publications.c.issue, projects.c.name.label("owner"))
        .join(projects, projects.c.id == scopes.c.project_id)
        .outerjoin(assessments, assessments.c.id == scopes.c.assessment_id)
        .outerjoin(publications, published)
        .where(~scopes.c.is_hidden, *conditions)
    )
    return [(row.owner, _scope_state(row)) for row in connection.execute(query)]


def _scope_state(row: Any) -> ScopeState:
    status = row.due_status and DueStatus(row.due_status)
    return ScopeState(
        key=row.key,
        kind=ScopeKind(row.kind),
        name=row.name,
        is_open=row.is_open,
        due=plausible_due(row.due),
        problem=row.problem or row.failure,
        answer=row.verdict and _answer(row),
        url=row.url or None,
        tracking_issue=row.issue,
        backlog=None if row.open_bugs is None else BacklogState(row.open_bugs, row.blockers, row.chance, status),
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
