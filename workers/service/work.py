"""The life of a project's row in `sync_work`: a sync is owed, goes from step to step, and ends or fails."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    Select,
    bindparam,
    case,
    delete,
    func,
    literal,
    select,
    text,
    update,
)

from config.periods import SECONDS_PER_DAY
from config.settings import Service
from workers.service.tables import gates, refresh_requests, sync_work
from workers.store.database import insert
from workers.store.rows import upsert
from workers.sync.order import STEP_NAMES

# Events that never pause put a sync off for this many quiet times at most: a minute by default.
_LONGEST_BURST = 30
_LONGEST_RETRY_SECONDS = 900

_work = sync_work.c

# Every webhook runs this, and building it with SQLAlchemy each time costs more than running it.
_SETTLED = "CASE WHEN sync_work.event_at + :longest < :quiet_at THEN sync_work.event_at + :longest ELSE :quiet_at END"
_NOTE_EVENT = text(f"""
    INSERT INTO sync_work (project, event_at, sync_at, is_urgent) VALUES (:project, :now, :quiet_at, true)
    ON CONFLICT (project) DO UPDATE SET
        event_at = coalesce(sync_work.event_at, :now), is_urgent = true, gate = NULL,
        sync_at = CASE WHEN sync_work.held_until > {_SETTLED} THEN sync_work.held_until ELSE {_SETTLED} END
""")


def note_event(connection: Connection, projects: Collection[str], burst_seconds: float, now: float) -> None:
    """Owe each project a sync once its events pause. That cuts a back-off short, but not a rate limit."""
    times = {"now": now, "quiet_at": now + burst_seconds, "longest": _LONGEST_BURST * burst_seconds}
    if projects:
        connection.execute(_NOTE_EVENT, [{"project": project, **times} for project in sorted(projects)])


def keep_only(connection: Connection, names: Collection[str]) -> None:
    """Forget the work that is owed to any other project. Its history stays."""
    for gone in sorted(set(connection.scalars(select(_work.project))).difference(names)):
        connection.execute(delete(refresh_requests).where(refresh_requests.c.project == gone))
        connection.execute(delete(sync_work).where(_work.project == gone))


def schedule_projects(connection: Connection, names: Collection[str], now: float) -> None:
    """Owe each of these projects a sync now."""
    if names:
        row = insert(connection, sync_work)
        statement = row.on_conflict_do_update(index_elements=[_work.project], set_=_owing(row.excluded.sync_at))
        connection.execute(statement, [{"project": name, "sync_at": now} for name in sorted(names)])


def owe(connection: Connection, names: Collection[str], now: float) -> None:
    """Owe a sync now to each of these projects that the service has a row for."""
    if names:
        statement = update(sync_work).where(_work.project == bindparam("name")).values(_owing(literal(now)))
        connection.execute(statement, [{"name": name} for name in sorted(names)])


def _owing(now: ColumnElement[float]) -> dict[str, ColumnElement[Any]]:
    return {
        "sync_at": _later(_earlier(now, _work.sync_at), _work.held_until),
        # A sync that is under way harvested too long ago, so it is followed by another.
        "event_at": func.coalesce(_work.event_at, case((_work.step.is_not(None), now))),
    }


def at_step(connection: Connection, project: str, step: str) -> Row[Any] | None:
    """Return the project's row, if that step is the one that it waits for."""
    return connection.execute(select(sync_work).where(_work.project == project, _work.step == step)).first()


def begin_step(connection: Connection, project: str, step: str) -> None:
    """Mark the step as running. A harvest answers every event so far. A later one is owed another sync."""
    beginning = {"event_at": None, "syncs": _work.syncs + 1} if step == STEP_NAMES[0] else {}
    _update(connection, project, is_running=True, **beginning)


def await_step(connection: Connection, project: str, step: str, resend_at: float) -> None:
    _update(connection, project, step=step, is_running=False, resend_at=resend_at)


def look_again(connection: Connection, project: str, step: str, at: float) -> None:
    connection.execute(update(sync_work).where(_work.project == project, _work.step == step).values(resend_at=at))


def succeed(
    connection: Connection, project: str, sync_seconds: float, now: float, rests_until: float | None = None
) -> None:
    """Schedule the next sync, for midnight UTC at the latest: days, weeks and months all roll over then.

    A project that its organisation's feed covers is given the time that it `rests_until` instead.
    """
    midnight = (now // SECONDS_PER_DAY + 1) * SECONDS_PER_DAY
    is_owed = _work.event_at.is_not(None)
    sync_at = case((is_owed, _work.sync_at), else_=rests_until or min(now + sync_seconds, midnight))
    _end(
        connection,
        project,
        sync_at=sync_at,
        failures=0,
        has_synced=True,
        gate=None,
        is_urgent=_work.is_urgent & is_owed,
    )


def fail(connection: Connection, project: str, failures: int, service: Service, now: float) -> float:
    """Begin again after a wait that doubles with each failure in a row. Returns when."""
    first = service.lease_seconds / 15  # two seconds by default
    wait = min(first * 2.0 ** min(failures, 20), _LONGEST_RETRY_SECONDS, service.sync_seconds)
    _end(connection, project, sync_at=now + wait, failures=failures + 1)
    return now + wait


def hold(connection: Connection, project: str, until: float) -> None:
    """Begin again when the rate limit ends, whatever events arrive meanwhile."""
    _end(connection, project, sync_at=until, held_until=until)


def wait_at_gate(connection: Connection, project: str, gate: str, opens_at: float) -> None:
    """Begin again when the gate opens. A webhook may come sooner, as its work has a larger share."""
    upsert(connection, gates, [{"name": gate, "opens_at": opens_at}])
    # A webhook that came during the sync is not kept waiting either.
    has_event = _work.is_urgent & _work.event_at.is_not(None)
    _end(connection, project, gate=case((~has_event, gate)))


def closed_gates(now: float) -> Select[str]:
    return select(gates.c.name).where(gates.c.opens_at > now)


def stand_back(connection: Connection, project: str) -> None:
    """Give up a sync that has not begun. It is still due."""
    _end(connection, project)


def _end(connection: Connection, project: str, **values: Any) -> None:
    _update(connection, project, step=None, resend_at=None, is_running=False, **values)


def _update(connection: Connection, project: str, **values: Any) -> None:
    connection.execute(update(sync_work).where(_work.project == project).values(values))


def _earlier(one: ColumnElement[float], other: ColumnElement[float]) -> ColumnElement[float]:
    return case((one < other, one), else_=other)


def _later(one: ColumnElement[float], other: ColumnElement[float]) -> ColumnElement[float]:
    return case((one > other, one), else_=other)
