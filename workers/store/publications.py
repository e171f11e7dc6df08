"""What the bot remembers of the tracking issues that it wrote."""

from sqlalchemy import Connection, select

from analytics.writeback.records import Publication
from workers.store.rows import upsert
from workers.store.tables import publications


def load_publications(connection: Connection, project_id: int) -> dict[str, Publication]:
    """Return what was written, by the scope's key."""
    records = connection.scalars(select(publications.c.record).where(publications.c.project_id == project_id))
    return {written.scope_key: written for written in map(Publication.from_json, records)}


def save_publication(connection: Connection, project_id: int, written: Publication) -> None:
    ids = {"project_id": project_id, "scope_key": written.scope_key, "issue": written.issue, "comment": written.comment}
    upsert(connection, publications, [{**ids, "record": written.to_json()}])
