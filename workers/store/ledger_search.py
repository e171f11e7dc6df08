"""Finds entries in a stored ledger, and a change among a project's ledgers, with all that is stored about them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Connection, ScalarResult, Table, exists, func, select

from analytics.explanation import Impact
from config.periods import SECONDS_PER_DAY, midnight
from config.scopes import ScopeKind
from harvester.origins.records import Repair
from harvester.records import Change, CountingRuling, LedgerEntry
from workers.pipeline.ledger_export import ledger_row
from workers.store.change_details import ChangeDetails, load_detail_state, load_details
from workers.store.origins import load_repairs, source_scopes
from workers.store.records import decode, decode_all
from workers.store.tables import change_details, changes, faults, projects, scopes
from workers.store.views import scope_id_of

DETAIL_COLUMNS = ("files", "component", "lines", "release", "origin_subject")
_MAPPED_BYTES = 1 << 30
_MOST_SORTED = 2000
_HASH = re.compile(r"[0-9a-f]{7,64}")
_CHANGE = re.compile(rf"{_HASH.pattern}(#[0-9]+)?")  # a later pick in a squashed batch has a number
_NUMBER = re.compile(r"[#!]([0-9]+)")
_details = change_details.c


class ChangeKind(StrEnum):
    REPAIR = "repair"
    PRODUCT = "product"  # any change to product code
    TRACED = "traced"  # a repair, or a change that wrote product code


_KINDS = {
    ChangeKind.REPAIR: _details.is_repair,
    ChangeKind.PRODUCT: _details.is_product,
    ChangeKind.TRACED: _details.is_in_cohort,
}


@dataclass(frozen=True, kw_only=True)
class LedgerFilter:
    words: str = ""
    counted: bool | None = None
    ruling: CountingRuling | None = None
    since: date | None = None
    until: date | None = None
    kind: ChangeKind | None = None
    component: str | None = None
    release: str | None = None
    caught_in: str | None = None
    escaped_from: str | None = None


@dataclass(frozen=True)
class FilterChoices:
    """The names by which a scope's ledger can be filtered. Both are empty until a sync has stored the details."""

    cohorts: tuple[str, ...]  # releases or half years, the newest first
    components: tuple[str, ...]


@dataclass(frozen=True)
class StoredChange:
    """A ledger's entry with what tracing found. Details are empty until a sync has stored them."""

    entry: LedgerEntry
    repair: Repair | None
    details: ChangeDetails

    @property
    def impact(self) -> Impact | None:
        return decode(Impact, self.details.impact) if self.details.impact else None

    def columns(self) -> dict[str, Any]:
        """Return the row that `faultcast faults --origins` gives for it."""
        entry, details, origin = self.entry, self.details, self.repair and self.repair.origin
        values = (entry.paths, details.component, details.lines, details.release, details.origin_subject)
        return ledger_row(entry, {entry.key: origin} if origin else {}) | dict(zip(DETAIL_COLUMNS, values, strict=True))


@dataclass(frozen=True)
class FoundChange:
    scope: str  # the key of the first scope that has it
    change: StoredChange
    caused: list[LedgerEntry]  # the repairs whose origin it is, oldest first


def ledger_page(
    connection: Connection, project: str, scope: str, wanted: LedgerFilter, *, offset: int, limit: int
) -> tuple[list[StoredChange], int]:
    """Return some of the matching entries, newest first, and how many match in all."""
    if connection.dialect.name == "sqlite":
        # A search may read a whole ledger, and mapping the file saves a system call and a copy for each of its pages.
        connection.exec_driver_sql(f"PRAGMA mmap_size = {_MAPPED_BYTES}")
    scope_id = scope_id_of(project, scope)
    sources = source_scopes(connection, scope_id)
    matches, of_details = [faults.c.scope_id == scope_id, *_conditions(wanted, sources)], _detail_conditions(wanted)
    total = None
    if of_details:
        total = connection.execute(select(func.count()).where(*matches, _among(sources, *of_details))).scalar_one()
        # Where many match, walking back from the newest fills a page sooner than sorting them all does.
        own = exists().where(_details.scope_id.in_(sources), _details.key == faults.c.key, *of_details)
        matches.append(own if total > _MOST_SORTED else _among(sources, *of_details))
    query = select(faults.c.position, faults.c.record).where(*matches).order_by(faults.c.position.desc())
    rows = connection.execute(query.offset(offset).limit(limit)).all()
    count = select(func.count()).where(*matches)
    if total is None and not rows:
        total = connection.execute(count).scalar_one() if offset else 0
    elif total is None:  # counting goes on from where the page ended, so a search reads the ledger only once
        rest = count.where(faults.c.position < rows[-1].position)
        total = offset + len(rows) + (connection.execute(rest).scalar_one() if len(rows) == limit else 0)
    return with_details(connection, sources, decode_all(LedgerEntry, [row.record for row in rows])), total


def with_details(
    connection: Connection, sources: Sequence[int], entries: Sequence[LedgerEntry], *, is_whole_ledger: bool = False
) -> list[StoredChange]:
    keys = None if is_whole_ledger else [entry.key for entry in entries]
    repairs, details = load_repairs(connection, sources, keys), load_details(connection, sources, keys)
    return [StoredChange(entry, repairs.get(entry.key), details.get(entry.key, ChangeDetails())) for entry in entries]


def filter_choices(connection: Connection, project: str, scope: str) -> FilterChoices:
    scope_id = connection.scalar(select(scope_id_of(project, scope)))
    sources = source_scopes(connection, scope_id) if scope_id else []
    states = [load_detail_state(connection, source) for source in sources]
    return FilterChoices(
        cohorts=tuple(dict.fromkeys(name for state in states for name in state.cohorts)),
        # A milestone without commits of its own divides its changes into other components than the branch does.
        components=states[0].components if sources == [scope_id] else (),
    )


def find_change(connection: Connection, project: str, name: str) -> FoundChange | None:
    """Find a change by its key, or by the start of any of its commits' hashes. The branch is searched first."""
    name = name.lower()
    if not _CHANGE.fullmatch(name):
        return None
    query = select(scopes.c.id, scopes.c.key, scopes.c.kind).join(projects, projects.c.id == scopes.c.project_id)
    shown = connection.execute(query.where(projects.c.name == project, ~scopes.c.is_hidden)).all()
    shown = sorted(shown, key=lambda scope: (ScopeKind(scope.kind).position, scope.id))
    for is_key in (True, False):  # a key is found at once, and a hash by reading the whole scope
        for scope in shown:
            keys = [name] if is_key else _keys_holding(connection, scope.id, name)
            if entries := _entries_by_key(connection, scope.id, keys):
                [change] = with_details(connection, [scope.id], entries[:1])
                caused = select(_details.key).where(
                    _details.scope_id == scope.id, _details.origin_change == change.entry.key
                )
                return FoundChange(
                    scope.key, change, _entries_by_key(connection, scope.id, [*connection.scalars(caused)])
                )
    return None


def _entries_by_key(connection: Connection, scope_id: int, keys: Sequence[str]) -> list[LedgerEntry]:
    """Return these changes, oldest first. A ledger of issues has none, and then the harvested changes serve."""
    query = select(faults.c.record).where(faults.c.scope_id == scope_id, faults.c.key.in_(keys))
    if entries := decode_all(LedgerEntry, connection.scalars(query.order_by(faults.c.position))):
        return entries
    query = select(changes.c.record).where(changes.c.scope_id == scope_id, changes.c.key.in_(keys))
    return [
        LedgerEntry(
            one.commits[0], one.commits, one.time, one.subject, CountingRuling.NOT_BUG, "", one.paths, one.request
        )
        for one in decode_all(Change, connection.scalars(query.order_by(changes.c.position)))
    ]


def _keys_holding(connection: Connection, scope_id: int, start: str) -> list[str]:
    """Return the keys of the changes that hold a commit whose hash starts so."""

    def mentioning(table: Table) -> ScalarResult[str]:
        return connection.scalars(
            select(table.c.record).where(table.c.scope_id == scope_id, _names_commit(table.c.record, start))
        )

    # A tracker can join several harvested changes into one entry, so the ledger is asked first.
    entries = decode_all(LedgerEntry, mentioning(faults))
    keys = [one.key for one in entries if not one.key.startswith("#") and any(c.startswith(start) for c in one.commits)]
    return keys or [
        one.commits[0]
        for one in decode_all(Change, mentioning(changes))
        if any(c.startswith(start) for c in one.commits)
    ]


def _names_commit(record: ColumnElement[str], start: str) -> ColumnElement[bool]:
    """A record is JSON, in which each commit's hash follows a quote."""
    return record.contains(f'"{start}', autoescape=True)


def _among(sources: Sequence[int], *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """Match the ledger's entries whose details meet these conditions."""
    return faults.c.key.in_(select(_details.key).where(_details.scope_id.in_(sources), *conditions))


def _conditions(wanted: LedgerFilter, sources: Sequence[int]) -> list[ColumnElement[bool]]:
    conditions = []
    for word in sorted(set(wanted.words.casefold().split()), key=len, reverse=True):  # the longest rules out most
        if number := _NUMBER.fullmatch(word):
            is_whole = faults.c.search.regexp_match(f"[#!]{number[1]}([^0-9]|$)")
            conditions += [faults.c.search.contains(number[1]), is_whole]  # the first is quick, and rules out most
        elif _HASH.fullmatch(word):
            is_origin = _among(
                sources, _details.origin_commit.startswith(word) | _details.origin_change.startswith(word)
            )
            conditions.append(faults.c.search.contains(word) | _names_commit(faults.c.record, word) | is_origin)
        else:
            conditions.append(faults.c.search.contains(word, autoescape=True))
    if wanted.counted is not None:
        conditions.append(faults.c.counted == wanted.counted)
    if wanted.ruling is not None:
        conditions.append(faults.c.ruling == wanted.ruling.value)
    if wanted.since is not None:
        conditions.append(faults.c.time >= midnight(wanted.since))
    if wanted.until is not None:
        conditions.append(faults.c.time < midnight(wanted.until) + SECONDS_PER_DAY)
    return conditions


def _detail_conditions(wanted: LedgerFilter) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = []
    if wanted.kind is not None:
        conditions.append(_KINDS[wanted.kind])
    if wanted.component is not None:
        conditions.append(_details.component == wanted.component)
    if wanted.release is not None:
        conditions.append(_details.cohort == wanted.release)
    if wanted.caught_in is not None:
        conditions += [_details.origin_cohort == wanted.caught_in, ~_details.has_escaped]
    if wanted.escaped_from is not None:
        conditions += [_details.origin_cohort == wanted.escaped_from, _details.has_escaped]
    return conditions
