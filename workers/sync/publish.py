"""The last step: from each open milestone's report to its tracking issue."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row, select

from analytics.report.changes import status_to_show
from analytics.report.json_format import report_from_json
from analytics.report.milestone_comment import render_comment, render_description_block
from analytics.writeback import publisher
from analytics.writeback.records import Notice, Outcome, Publication
from harvester.trackers.records import Milestone
from workers.store.assessments import latest_assessment, mark_published
from workers.store.items import load_items
from workers.store.rows import upsert
from workers.store.scopes import list_scopes
from workers.store.tables import publications
from workers.sync.context import SyncRun


def publish(run: SyncRun) -> list[Outcome]:
    state = run.state()
    if state.swept_at is None and state.last_success_at is None:
        return []  # nothing has been harvested, so no milestone can be told from a closed one
    with run.read() as connection:
        milestones = {found.id: found for found in load_items(connection, run.id, Milestone) if found.is_open}
        scopes = [scope for scope in list_scopes(connection, run.id) if scope.milestone in milestones]
        assessed = {scope.milestone: row for scope in scopes if (row := latest_assessment(connection, scope))}
        records = connection.scalars(select(publications.c.record).where(publications.c.project_id == run.id))
        memory = {written.milestone: written for written in map(Publication.from_json, records)}

    def remember(written: Publication) -> None:
        ids = {"project_id": run.id, "milestone": written.milestone, "issue": written.issue, "comment": written.comment}
        with run.write() as connection:
            upsert(connection, publications, [{**ids, "record": written.to_json()}])

    outcomes = publisher.publish(
        run.tracker.issue_api,
        [_notice(run, milestones[number], assessment) for number, assessment in assessed.items()],
        project=str(state.remote_id),
        open_milestones=milestones,
        memory=memory,
        remember=remember,
        guard=run.lease.check,
        dry_run=not run.publishes,
    )
    if run.publishes:
        _mark(run, [assessed[done.milestone] for done in outcomes if done.milestone in assessed and _shows(done)])
    return outcomes


def _notice(run: SyncRun, milestone: Milestone, assessment: Row[Any]) -> Notice:
    report, borrowed = report_from_json(assessment.report), assessment.borrowed
    keys = run.project.milestones
    return Notice(
        milestone=milestone.id,
        title=milestone.title,
        verdict=assessment.verdict,
        body=lambda last: render_comment(report, milestone=milestone.title, borrowed=borrowed, previous_comment=last),
        due_status=lambda last: status_to_show(report, last) if keys.due_date_label else None,
        description=milestone.description,
        summary=render_description_block(report, borrowed=borrowed) if keys.description_block else None,
    )


def _shows(outcome: Outcome) -> bool:
    return outcome.text is not None and not outcome.failed


def _mark(run: SyncRun, published: Sequence[Row[Any]]) -> None:
    with run.write() as connection:
        for assessment in published:
            mark_published(connection, assessment.id)
