"""The last step: from each open milestone's report to its tracking issue."""

from typing import Any

from sqlalchemy import Row

from analytics.report.changes import status_to_show
from analytics.report.json_format import report_from_json
from analytics.report.milestone_comment import render_comment, render_description_block
from analytics.writeback import publisher
from analytics.writeback.records import Notice, Outcome, Publication
from config.scopes import Scope, milestone_key
from harvester.trackers.records import Milestone
from workers.store.assessments import latest_assessment, mark_published
from workers.store.items import load_items
from workers.store.publications import load_publications, save_publication
from workers.store.scopes import list_scopes
from workers.sync.context import SyncRun


def publish(run: SyncRun) -> list[Outcome]:
    state = run.state()
    if state.swept_at is None and state.last_success_at is None:
        return []  # nothing has been harvested, so no milestone can be told from a closed one
    with run.read() as connection:
        milestones = {milestone_key(m.id): m for m in load_items(connection, run.id, Milestone) if m.is_open}
        scopes = [scope for scope in list_scopes(connection, run.id) if scope.key in milestones]
        assessed = {scope.key: row for scope in scopes if (row := latest_assessment(connection, scope))}
        memory = load_publications(connection, run.id)
    notices = []
    for scope in (scope for scope in scopes if scope.key in assessed):
        with run.isolated(scope):
            notices.append(_milestone_notice(run, scope, milestones[scope.key], assessed[scope.key]))

    def remember(written: Publication) -> None:
        with run.write() as connection:
            save_publication(connection, run.id, written)

    outcomes = publisher.publish(
        run.tracker.issue_api,
        notices,
        project=str(state.remote_id),
        open_scopes=milestones,
        memory=memory,
        remember=remember,
        guard=run.lease.check,
        dry_run=not run.publishes,
    )
    if run.publishes:
        with run.write() as connection:
            for done in outcomes:
                if done.scope_key in assessed and done.text is not None and not done.failed:
                    mark_published(connection, assessed[done.scope_key].id)
    return outcomes


def _milestone_notice(run: SyncRun, scope: Scope, milestone: Milestone, assessment: Row[Any]) -> Notice:
    report, borrowed = report_from_json(assessment.report), assessment.borrowed
    keys = run.project.milestones
    return Notice(
        scope=scope,
        verdict=assessment.verdict,
        body=lambda last: render_comment(report, milestone=milestone.title, borrowed=borrowed, previous_comment=last),
        due_status=lambda last: status_to_show(report, last) if keys.due_date_label else None,
        description=milestone.description,
        summary=render_description_block(report, borrowed=borrowed) if keys.description_block else None,
    )
