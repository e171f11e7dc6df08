"""Records webhook deliveries and the work that they call for, in one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from sqlalchemy import Connection, delete

from workers.service import work
from workers.service.tables import deliveries, refresh_requests
from workers.store.database import insert
from workers.store.projects import ask_for_full_sync

# Longer than either tracker offers to send a delivery again.
_KEEP_SECONDS = 7 * 86_400


class Need(Enum):
    SYNC = auto()
    FULL_SYNC = auto()  # lists the whole tracker, as a list of what was updated would not show the change


@dataclass(frozen=True)
class Delivery:
    key: str  # the same for a redelivery
    projects: tuple[str, ...]
    need: Need
    asker: str | None = None  # the need holds only if this user turns out to have write access


def record(connection: Connection, batch: Sequence[Delivery], burst_seconds: float, now: float) -> list[bool]:
    """Tell for each delivery whether it is new. Rows are written in order, so that two servers cannot deadlock."""
    rows = [{"key": key, "received_at": now} for key in sorted({delivery.key for delivery in batch})]
    statement = insert(connection, deliveries).on_conflict_do_nothing().returning(deliveries.c.key)
    unseen = set(connection.scalars(statement, rows))
    are_new = []
    for delivery in batch:
        are_new.append(delivery.key in unseen)
        unseen.discard(delivery.key)

    new = [delivery for delivery, is_new in zip(batch, are_new, strict=True) if is_new]
    wishes = {(project, delivery.asker, delivery.need) for delivery in new for project in delivery.projects}
    for project, asker in sorted({(project, asker) for project, asker, _ in wishes if asker is not None}):
        request = insert(connection, refresh_requests).values(
            project=project, asker=asker, received_at=now, send_at=now
        )
        connection.execute(request.on_conflict_do_nothing())
    for project in sorted({project for project, asker, _ in wishes if asker is None}):
        if (project, None, Need.FULL_SYNC) in wishes:
            ask_for_full_sync(connection, project)
        work.note_event(connection, project, burst_seconds, now)
    return are_new


def prune(connection: Connection, now: float) -> int:
    """Forget old deliveries, and refresh requests that could never be checked. Returns how many deliveries went."""
    limit = now - _KEEP_SECONDS
    connection.execute(delete(refresh_requests).where(refresh_requests.c.received_at < limit))
    return connection.execute(delete(deliveries).where(deliveries.c.received_at < limit)).rowcount
