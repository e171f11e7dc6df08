"""The reports of each scope, as they were made and published."""

import json
import time
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, Row, select, update

from analytics.assessment.report import Report
from analytics.report.json_format import to_plain
from workers.store.records import digest
from workers.store.scopes import StoredScope, update_scope
from workers.store.tables import assessments

_SPARKLINE_PERIODS = 24


def latest_assessment(connection: Connection, scope: StoredScope) -> Row[Any] | None:
    return connection.execute(select(assessments).where(assessments.c.id == scope.assessment_id)).first()


def save_assessment(connection: Connection, scope: StoredScope, report: Report, *, borrowed: bool) -> None:
    """Add a row if there is news. A row that was never published gives way to one with the same forecast."""
    forecast, backlog, latent = report.forecast, report.backlog, report.latent
    bugs = {
        "open_bugs": backlog and backlog.open,
        "blockers": backlog and (backlog.blockers.open if backlog.blockers else 0),
        "due_status": backlog and backlog.status and backlog.status.value,
    }
    answer = {
        "borrowed": borrowed,
        "verdict": report.verdict.value,
        "period": report.period,
        "as_of": report.as_of,
        **{name: getattr(forecast, name) if forecast else None for name in ("horizon", "low", "median", "high")},
    }
    content = {
        "sparkline": json.dumps([count.faults for count in report.counts if count.complete][-_SPARKLINE_PERIODS:]),
        # A new day alone is no news, though it moves a backlog's chance and chart a little.
        "digest": digest(borrowed, bugs, to_plain(replace(report, until=None, backlog=None))),
        **bugs,
        "latent": latent and json.dumps({"low": latent.low, "median": latent.median, "high": latent.high}),
        "chance": backlog and backlog.chance,
        "report": json.dumps(to_plain(report), separators=(",", ":")),
    }
    last = latest_assessment(connection, scope)
    if last is not None and (
        last.digest == content["digest"]
        or (last.published_at is None and all(getattr(last, name) == value for name, value in answer.items()))
    ):
        connection.execute(update(assessments).where(assessments.c.id == last.id).values(content))
        return
    row = assessments.insert().values(scope_id=scope.id, created_at=int(time.time()), **answer, **content)
    update_scope(connection, scope.id, assessment_id=connection.scalar(row.returning(assessments.c.id)))


def mark_published(connection: Connection, assessment_id: int) -> None:
    first_time = (assessments.c.id == assessment_id) & assessments.c.published_at.is_(None)
    connection.execute(update(assessments).where(first_time).values(published_at=int(time.time())))
