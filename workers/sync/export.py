"""Stored ledgers, counts, latent faults and cohorts as CSV and JSON."""

from collections.abc import Sequence
from dataclasses import astuple

import pandas as pd
from sqlalchemy import Connection

from analytics.assessment.report import Report
from analytics.report.json_format import report_from_json
from config.errors import FaultcastError, InputError
from config.scopes import BRANCH_KEY
from config.spelling import suggest
from workers.pipeline.latent_export import cohort_frame, latent_frame
from workers.pipeline.ledger_export import LEDGER_COLUMNS
from workers.store.assessments import latest_assessment
from workers.store.database import Database
from workers.store.ledger_search import DETAIL_COLUMNS, with_details
from workers.store.origins import source_scopes
from workers.store.projects import project_row
from workers.store.scopes import StoredScope, list_scopes, load_ledger, load_series

_KEYS = ["project", "scope"]
_COUNT_COLUMNS = ("period", "faults", "complete")
_OF_REPORT = {"latent": latent_frame, "cohorts": cohort_frame}


def export_frame(database: Database, table: str, projects: Sequence[str], scope_name: str | None) -> pd.DataFrame:
    """Return one table for these projects. Scopes overlap, so each gives one: the named scope, or its branch."""
    frames = {}
    with database.read() as connection:
        for name in projects:
            scope = _find_scope(connection, name, scope_name)
            if table == "ledger":
                frames[name, scope.name] = _ledger(connection, scope)
            elif table in _OF_REPORT:
                frames[name, scope.name] = _OF_REPORT[table](_report(connection, name, scope))
            else:
                counts = map(astuple, load_series(connection, scope).counts)
                frames[name, scope.name] = pd.DataFrame(counts, columns=_COUNT_COLUMNS, dtype=object)
    return pd.concat(frames, names=_KEYS).reset_index(_KEYS)


def _ledger(connection: Connection, scope: StoredScope) -> pd.DataFrame:
    sources, entries = source_scopes(connection, scope.id), load_ledger(connection, scope.id)
    rows = [change.columns() for change in with_details(connection, sources, entries, is_whole_ledger=True)]
    # As objects, or a column of numbers with gaps would turn into floats.
    return pd.DataFrame(rows, columns=[*LEDGER_COLUMNS, "origin", *DETAIL_COLUMNS], dtype=object)


def _report(connection: Connection, project: str, scope: StoredScope) -> Report:
    if (stored := latest_assessment(connection, scope)) is None:
        raise FaultcastError(f"{project} has no report yet. Run `faultcast sync`, or let it finish.")
    return report_from_json(stored.report)


def _find_scope(connection: Connection, project: str, name: str | None) -> StoredScope:
    state = project_row(connection, project)
    scopes = list_scopes(connection, state.id) if state else []
    by_name = {scope.name: scope for scope in reversed(scopes)} | {scope.key: scope for scope in scopes}
    if scopes and name is not None and name not in by_name:
        raise InputError(f"{project} has no scope named {name!r}. {suggest(name, by_name)}")
    scope = by_name.get(name or BRANCH_KEY)
    if scope is None or scope.aggregated is None:
        raise FaultcastError(f"{project} has no finished ledger yet. Run `faultcast sync`, or let it finish.")
    return scope
