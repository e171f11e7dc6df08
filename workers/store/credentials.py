"""The state of each token's rate limits, which every process that uses the database shares."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, delete, select, update

from config.periods import SECONDS_PER_DAY
from harvester.trackers.throttle import CredentialState
from workers.store.database import Database, insert
from workers.store.records import decode, decode_all, encode
from workers.store.tables import credentials

_KEEP_SECONDS = 2 * SECONDS_PER_DAY  # longer than any pause


class SharedCredentials:
    """A `CredentialStore` in the database."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def read(self, key: str) -> CredentialState:
        with self._database.read() as connection:
            text = connection.scalar(select(credentials.c.state).where(credentials.c.key == key))
        return decode(CredentialState, text) if text else CredentialState()

    @contextmanager
    def change(self, key: str) -> Iterator[CredentialState]:
        with self._database.write() as connection:
            # The upsert holds the row until the commit.
            row = insert(connection, credentials).values(key=key, state="{}", changed_at=time.time())
            held = row.on_conflict_do_update(index_elements=["key"], set_={"changed_at": row.excluded.changed_at})
            state = decode(CredentialState, connection.execute(held.returning(credentials.c.state)).scalar_one())
            yield state
            connection.execute(update(credentials).where(credentials.c.key == key).values(state=encode(state)))


def pauses(connection: Connection, now: float) -> list[float]:
    """Return the seconds that each paused token or installation must still wait."""
    states = decode_all(CredentialState, connection.scalars(select(credentials.c.state)))
    return [state.stopped_until - now for state in states if state.stopped_until > now]


def forget_unused_credentials(connection: Connection, now: float) -> None:
    """Delete the rows of tokens that are out of use. A CI job has a new one on each run."""
    connection.execute(delete(credentials).where(credentials.c.changed_at < now - _KEEP_SECONDS))
