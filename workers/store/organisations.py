"""Each organisation's repositories as last listed, and when to list them again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, case, select, update

from config.periods import day_of
from harvester.trackers.organisation import Survey
from harvester.trackers.records import Reading
from workers.store.database import insert
from workers.store.records import decode, encode
from workers.store.rows import batches
from workers.store.tables import organisations, projects

_row = organisations.c


class OrganisationKey(NamedTuple):
    origin: str
    owner: str


@dataclass(frozen=True, kw_only=True)
class ListedRepository:
    id: int  # the tracker's, which outlasts a rename and a transfer
    path: str
    name: str  # of its project
    private: bool = False
    archived: bool = False
    is_fork: bool = False
    has_issues: bool = True


Listings = dict[OrganisationKey, tuple[ListedRepository, ...]]


@dataclass(frozen=True)
class Watched:
    """The readings of an adopted project that can change with no trace in its organisation's feed."""

    outside_feed: tuple[Reading, ...] = ()
    writing: tuple[Reading, ...] = ()  # of the bot's own issues and comments


@dataclass(frozen=True)
class _StoredListing:
    repositories: tuple[ListedRepository, ...]


def load_listings(connection: Connection) -> Listings:
    rows = connection.execute(select(_row.origin, _row.owner, _row.repositories).where(_row.repositories.is_not(None)))
    return {OrganisationKey(origin, owner): decode(_StoredListing, text).repositories for origin, owner, text in rows}


def failing_listings(connection: Connection) -> set[OrganisationKey]:
    rows = connection.execute(select(_row.origin, _row.owner).where(_row.last_error.is_not(None)))
    return {OrganisationKey(*row) for row in rows}


def due_among(connection: Connection, digests: dict[OrganisationKey, str], now: float) -> list[OrganisationKey]:
    """Return those that were never listed under the configuration with this digest, or whose time has come."""
    rows = connection.execute(select(_row.origin, _row.owner, _row.listed_for).where(_row.due_at > now))
    waiting = set(map(tuple, rows))
    return [key for key, digest in digests.items() if (*key, digest) not in waiting]


def begin_listing(connection: Connection, key: OrganisationKey, digest: str, now: float, retry_at: float) -> None:
    """Unless it succeeds, it falls due again at `retry_at`."""
    connection.execute(insert(connection, organisations).values(key._asdict()).on_conflict_do_nothing())
    _update(connection, key, listed_for=digest, tried_at=now, due_at=retry_at)


def save_listing(
    connection: Connection, key: OrganisationKey, found: tuple[ListedRepository, ...], retry_at: float, due_at: float
) -> None:
    """A request that came in meanwhile has moved the time from `retry_at`, and stands."""
    text = encode(_StoredListing(found))
    revision = case((_row.repositories == text, _row.revision), else_=_row.revision + 1)
    due = case((_row.due_at == retry_at, due_at), else_=_row.due_at)
    _update(connection, key, repositories=text, revision=revision, due_at=due, last_error=None)


def load_survey(connection: Connection, key: OrganisationKey) -> tuple[Survey | None, float]:
    """Return the last survey, and when all the organisation's projects were last told to check themselves."""
    text, all_told_at = connection.execute(select(_row.survey, _row.all_told_at).where(_is(key))).one()
    return decode(Survey, text) if text else None, all_told_at


def save_survey(connection: Connection, key: OrganisationKey, survey: Survey) -> None:
    _update(connection, key, survey=encode(survey))


def note_all_told(connection: Connection, key: OrganisationKey, now: float) -> None:
    _update(connection, key, all_told_at=now)


def vouch_for(connection: Connection, names: Sequence[str], now: float) -> None:
    """Count a look at the feed as a successful sync of each of these projects that has nothing left to do."""
    is_settled = (projects.c.settled_on >= day_of(int(now)) - timedelta(days=1)) & projects.c.last_error.is_(None)
    for batch in batches(names):
        settled = select(projects.c.id).where(projects.c.name.in_(batch), is_settled).with_for_update(skip_locked=True)
        connection.execute(update(projects).where(projects.c.id.in_(settled)).values(last_success_at=int(now)))


def fail_listing(connection: Connection, key: OrganisationKey, error: str, held_until: float | None) -> None:
    hold = {"tried_at": held_until, "due_at": held_until} if held_until else {}
    _update(connection, key, last_error=error, **hold)


def ask_for_listing(connection: Connection, key: OrganisationKey, at: float, gap: float) -> None:
    """Make a listing due at that time, but no sooner than `gap` seconds after the last one."""
    asked: ColumnElement[float] = case((_row.tried_at + gap > at, _row.tried_at + gap), else_=at)
    _update(connection, key, due_at=case((_row.due_at > asked, asked), else_=_row.due_at))


def _update(connection: Connection, key: OrganisationKey, **values: Any) -> None:
    connection.execute(update(organisations).where(_is(key)).values(values))


def _is(key: OrganisationKey) -> ColumnElement[bool]:
    return (_row.origin == key.origin) & (_row.owner == key.owner)
