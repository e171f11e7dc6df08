"""Records webhook deliveries and the work that they call for, in one transaction."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import compress

from sqlalchemy import Connection, delete, select

from workers.service import work
from workers.service.tables import deliveries, refresh_requests
from workers.store.database import insert
from workers.store.organisations import OrganisationKey, ask_for_listing
from workers.store.projects import ask_for_full_sync
from workers.store.tables import projects, publications

# Longer than any tracker offers to send a delivery again.
_KEEP_SECONDS = 7 * 86_400
# Between listings on a mere suspicion, which every push to a fork that is left out raises again.
_SUSPICION_SECONDS = 60


class Need(Enum):
    SYNC = auto()
    FULL_SYNC = auto()  # lists the whole tracker, as a list of what was updated would not show the change


@dataclass(frozen=True)
class Refresh:
    """Somebody's `/faultcast refresh`."""

    issue: int
    login: str
    user_id: int | None = None
    may_write: bool = False  # False: the payload does not tell


@dataclass(frozen=True)
class UnknownPath:
    """A repository whose path no project names. It may be a project's all the same, if it was renamed."""

    remote_id: int
    candidates: Collection[str]  # the projects whose secret vouched for the delivery


@dataclass(frozen=True)
class Delivery:
    key: str  # the same for a redelivery
    projects: tuple[str, ...]
    need: Need
    refresh: Refresh | None = None  # the need holds only if this is granted
    organisations: tuple[OrganisationKey, ...] = ()  # to list again
    changes_listing: bool = False  # False: it is only about a repository that they are not known to have
    unknown: UnknownPath | None = None


def follow_rename(connection: Connection, delivery: Delivery, unknown: UnknownPath) -> Delivery | None:
    """Address the delivery to the projects that were synced from its repository. None if it calls for nothing."""
    names = connection.scalars(select(projects.c.name).where(projects.c.remote_id == unknown.remote_id))
    renamed = tuple(sorted(name for name in names if name in unknown.candidates))
    return replace(delivery, projects=renamed) if renamed or delivery.organisations else None


def record(connection: Connection, batch: Sequence[Delivery], burst_seconds: float, now: float) -> list[bool]:
    """Tell for each delivery whether it is new. Rows are written in order, so that two servers cannot deadlock."""
    rows = [{"key": key, "received_at": now} for key in sorted({delivery.key for delivery in batch})]
    statement = insert(connection, deliveries).on_conflict_do_nothing().returning(deliveries.c.key)
    unseen = set(connection.scalars(statement, rows))
    are_new = []
    for delivery in batch:
        are_new.append(delivery.key in unseen)
        unseen.discard(delivery.key)

    needs: dict[str, set[Need]] = defaultdict(set)
    for delivery in compress(batch, are_new):
        for project in delivery.projects:
            if delivery.refresh is None or _admit(connection, project, delivery.refresh, now):
                needs[project].add(delivery.need)
    for project in sorted(needs):
        if Need.FULL_SYNC in needs[project]:
            ask_for_full_sync(connection, project)
    work.note_event(connection, needs, burst_seconds, now)
    asked = {(key, one.changes_listing) for one in compress(batch, are_new) for key in one.organisations}
    for key, is_certain in sorted(asked):
        ask_for_listing(connection, key, now + burst_seconds, 0 if is_certain else _SUSPICION_SECONDS)
    return are_new


def _admit(connection: Connection, project: str, refresh: Refresh, now: float) -> bool:
    """Whether the refresh holds at once. On a tracking issue, any other is left for a worker to check."""
    tracking = select(publications.c.issue).join(projects).where(projects.c.name == project)
    if refresh.issue not in connection.scalars(tracking).all():
        return False
    if not refresh.may_write:
        request = {"project": project, "asker": refresh.login, "asker_id": refresh.user_id}
        row = insert(connection, refresh_requests).values(**request, received_at=now, send_at=now)
        connection.execute(row.on_conflict_do_nothing())
    return refresh.may_write


def prune(connection: Connection, now: float) -> int:
    """Forget old deliveries, and refresh requests that could never be checked. Returns how many deliveries went."""
    limit = now - _KEEP_SECONDS
    connection.execute(delete(refresh_requests).where(refresh_requests.c.received_at < limit))
    return connection.execute(delete(deliveries).where(deliveries.c.received_at < limit)).rowcount
