"""What Git says of each change beyond its ledger entry, kept so that pages and exports need no Git."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection, select

from workers.store.records import decode, encode
from workers.store.rows import Write, differences, upsert
from workers.store.tables import change_details, detail_states


class ChangeDetails(NamedTuple):
    """A row of `change_details`. A cohort is the release that first shipped a change, or without tags its half year."""

    is_repair: bool = False
    is_product: bool = False  # it counts under the paper's convention
    is_in_cohort: bool = False  # it wrote code or is a repair, so the table of releases counts it
    has_escaped: bool = False  # it repairs its origin's cohort after that was released
    lines: int | None = None
    component: str | None = None
    release: str | None = None
    cohort: str | None = None
    origin_commit: str | None = None
    origin_change: str | None = None
    origin_subject: str | None = None
    origin_cohort: str | None = None
    impact: str | None = None  # JSON: an `Impact`


@dataclass(frozen=True, kw_only=True)
class DetailState:
    """What a scope's details were made from, and the names in them. It is stored: add fields with defaults."""

    inputs: str = ""  # a digest of everything; empty if they must be made again
    all_refs: str = ""  # a digest of the repository's refs
    release_refs: str = ""  # a digest of those among them that an impact depends on
    impact_inputs: str = ""  # a digest of all that could change an old repair's impact
    cohorts: tuple[str, ...] = ()  # the newest first
    components: tuple[str, ...] = ()


def load_detail_state(connection: Connection, scope_id: int) -> DetailState:
    record = connection.scalar(select(detail_states.c.record).where(detail_states.c.scope_id == scope_id))
    return decode(DetailState, record) if record else DetailState()


def save_detail_state(connection: Connection, scope_id: int, state: DetailState) -> None:
    upsert(connection, detail_states, [{"scope_id": scope_id, "record": encode(state)}])


def load_details(
    connection: Connection, sources: Sequence[int], keys: Collection[str] | None = None
) -> dict[str, ChangeDetails]:
    """Return the details by key. Where several of these scopes have a change, the first has the last word."""
    query = select(change_details.c.key, *(change_details.c[name] for name in ChangeDetails._fields))
    if keys is not None:
        query = query.where(change_details.c.key.in_(keys))
    return {
        row[0]: ChangeDetails(*row[1:])
        for source in reversed(sources)
        for row in connection.execute(query.where(change_details.c.scope_id == source))
    }


def detail_writes(
    connection: Connection, scope_id: int, details: Mapping[str, ChangeDetails], state: DetailState
) -> list[Write]:
    """Return the writes that store these details. The state comes last, so that work cut short is done again."""
    writes = differences(connection, change_details, scope_id, ChangeDetails._fields, details)
    return [*writes, partial(save_detail_state, scope_id=scope_id, state=state)]
