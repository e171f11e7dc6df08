"""The dashboard's sessions that were ended by signing out."""

import time

from sqlalchemy import Connection, delete, select

from workers.store.rows import upsert
from workers.store.tables import ended_sessions


def end_session(connection: Connection, signature: str, expires_at: int) -> None:
    """Remember a session as ended, and forget those that have expired by themselves."""
    connection.execute(delete(ended_sessions).where(ended_sessions.c.expires_at < time.time()))
    upsert(connection, ended_sessions, [{"signature": signature, "expires_at": expires_at}])


def has_ended(connection: Connection, signature: str) -> bool:
    query = select(ended_sessions.c.expires_at).where(ended_sessions.c.signature == signature)
    return connection.scalar(query) is not None
