"""The reports of each scope, as they were made and published."""

import json
import time
from typing import Any

from sqlalchemy import Connection, Row, select, update

from analytics.assessment.report import Report
from analytics.report.json_format import to_plain
from analytics.report.news import Figures
from config.periods import day_of
from config.rules import Convention
from config.scopes import ScopeKind
from workers.store.scopes import StoredScope, update_scope
from workers.store.tables import assessments

_SPARKLINE_PERIODS = 24


def latest_assessment(connection: Connection, scope: StoredScope) -> Row[Any] | None:
    return connection.execute(select(assessments).where(assessments.c.id == scope.assessment_id)).first()


def save_assessment(connection: Connection, scope: StoredScope, report: Report, *, borrowed: bool) -> None:
    """Add a row if there is news. A row that was never published gives way to one with the same forecast."""
    forecast, backlog, latent = report.forecast, report.backlog, report.latent
    last, figures = latest_assessment(connection, scope), Figures.of(report, borrowed=borrowed)
    told = last and Figures.from_text(last.digest)
    has_news = not told or figures.has_news_after(told)
    if last and not has_news and scope.kind is ScopeKind.MILESTONE and _is_current(last.report, report):
        return
    answer = {
        "borrowed": borrowed,
        "verdict": report.verdict.value,
        "period": report.period,
        "as_of": report.as_of,
        **{name: getattr(forecast, name) if forecast else None for name in ("horizon", "low", "median", "high")},
    }
    content = {
        "sparkline": json.dumps([count.faults for count in report.counts if count.complete][-_SPARKLINE_PERIODS:]),
        # The figures of the last news stay, so that small moves add up against them.
        "digest": str(figures if has_news else told),
        "open_bugs": backlog and backlog.open,
        "blockers": backlog and backlog.open_blockers,
        "other_issues": backlog and backlog.whole.open - backlog.open,
        "other_blockers": backlog and backlog.whole.open_blockers - backlog.open_blockers,
        "bugs_chance": backlog and backlog.chance,
        "bugs_status": backlog and backlog.status and backlog.status.value,
        "latent_note": report.latent_note,
        "due_status": backlog and backlog.label_status and backlog.label_status.value,
        "chance": backlog.whole.chance if backlog and backlog.label_status else None,
        "latent": latent and json.dumps({"low": latent.low, "median": latent.median, "high": latent.high}),
        "report": json.dumps(to_plain(report), separators=(",", ":")),
    }
    if last is not None and (not has_news or _gives_way(last, answer, report)):
        connection.execute(update(assessments).where(assessments.c.id == last.id).values(content | answer))
        return
    row = assessments.insert().values(scope_id=scope.id, created_at=int(time.time()), **answer, **content)
    update_scope(connection, scope.id, assessment_id=connection.scalar(row.returning(assessments.c.id)))


def _gives_way(last: Row[Any], answer: dict[str, Any], report: Report) -> bool:
    """Say whether a row may be replaced. An earlier day's row of a backlog is the history of its chance."""
    is_history = report.backlog is not None and day_of(last.created_at) < day_of(int(time.time()))
    is_same = all(getattr(last, name) == value for name, value in answer.items())
    return last.published_at is None and is_same and not is_history


def _is_current(stored: str, report: Report) -> bool:
    """Say whether a milestone's stored report is of the same day and the same code, so that only issues have moved."""
    keys = ("until", "latent", "risk", "worklist", *(() if report.convention == Convention.ISSUES else ("counts",)))
    last = json.loads(stored)
    return all(last.get(key) == to_plain(getattr(report, key)) for key in keys)


def mark_published(connection: Connection, assessment_id: int) -> None:
    first_time = (assessments.c.id == assessment_id) & assessments.c.published_at.is_(None)
    connection.execute(update(assessments).where(first_time).values(published_at=int(time.time())))
