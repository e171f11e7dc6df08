"""The last step: from each scope's report to its tracking issue, and from a line's worklist to labels on requests."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Row

from analytics.report.json_format import report_from_json
from analytics.report.milestone_comment import render_comment, render_description_block
from analytics.report.news import status_to_show, verdict_to_show
from analytics.report.worklist import worklist_comment
from analytics.writeback import publisher
from analytics.writeback.backport_labels import BackportLabel, label_requests
from analytics.writeback.bot import Bot
from analytics.writeback.records import KeptElsewhere, Notice, Outcome, Publication
from config.scopes import ScopeKind, milestone_key
from config.settings import Project
from harvester.trackers.records import Milestone, PullRequest
from workers.store.assessments import latest_assessment, mark_published
from workers.store.group_milestones import kept_elsewhere
from workers.store.items import load_items
from workers.store.publications import load_publications, save_publication
from workers.store.scopes import StoredScope, list_scopes
from workers.store.worklists import load_backport_label, load_worklist, save_backport_label
from workers.sync.context import SyncRun

_WORKLIST_LABEL = "backports"  # stands where a forecast's issue has its verdict


def publish(run: SyncRun) -> list[Outcome]:
    state = run.state()
    if state.swept_at is None and state.last_success_at is None:
        return []  # nothing has been harvested, so no milestone can be told from a closed one
    with run.read() as connection:
        milestones = {milestone_key(m.id): m for m in load_items(connection, run.id, Milestone) if m.is_open}
        all_scopes = list_scopes(connection, run.id, with_hidden=True)
        scopes = [s for s in all_scopes if not s.is_hidden and (s.key in milestones or _has_issue(run.project, s))]
        assessed = {scope.key: row for scope in scopes if (row := latest_assessment(connection, scope))}
        memory, urls = load_publications(connection, run.id), kept_elsewhere(connection, run.id)
    elsewhere = [
        KeptElsewhere(scope=scope, url=urls[scope.milestone], description=milestones[scope.key].description)
        for scope in scopes
        if scope.milestone in urls
    ]
    notices: list[Notice | None] = []
    for scope in (scope for scope in scopes if scope.key in assessed and scope.milestone not in urls):
        with run.isolated(scope):
            if scope.kind is ScopeKind.LINE:
                notices.append(_worklist_notice(run, scope))
            else:
                notices.append(_forecast_notice(run, scope, milestones.get(scope.key), assessed[scope.key]))

    def remember(written: Publication) -> None:
        with run.write() as connection:
            save_publication(connection, run.id, written)

    outcomes = publisher.publish(
        run.tracker.issue_api,
        list(filter(None, notices)),
        project=str(state.remote_id),
        open_scopes={*milestones, *(scope.key for scope in scopes)},
        memory=memory,
        remember=remember,
        guard=run.lease.check,
        dry_run=not run.publishes,
        elsewhere=elsewhere,
    )
    if run.publishes:
        with run.write() as connection:
            for done in outcomes:
                if done.scope_key in assessed and done.text is not None and not done.failed:
                    mark_published(connection, assessed[done.scope_key].id)
    return _label_backports(run, [scope for scope in all_scopes if scope.kind is ScopeKind.LINE], outcomes)


def _has_issue(project: Project, scope: StoredScope) -> bool:
    """Whether the configuration asks for an issue on a branch or a release line."""
    if scope.kind is ScopeKind.LINE:
        return any(line.name == scope.name and line.worklist_issue for line in project.release_line)
    return scope.kind is ScopeKind.BRANCH and project.branch_issue


def _forecast_notice(run: SyncRun, scope: StoredScope, milestone: Milestone | None, assessment: Row[Any]) -> Notice:
    report, borrowed = report_from_json(assessment.report), assessment.borrowed
    title = milestone.title if milestone else None
    notice = Notice(
        scope=scope,
        body=lambda last: render_comment(report, milestone=title, borrowed=borrowed, previous_comment=last),
        verdict=lambda last: str(verdict_to_show(report, last)),
    )
    if milestone is None:
        return notice
    keys = run.project.milestones
    return replace(
        notice,
        due_status=lambda last: status_to_show(report, last) if keys.due_date_label else None,
        description=milestone.description,
        summary=render_description_block(report, borrowed=borrowed) if keys.description_block else None,
    )


def _worklist_notice(run: SyncRun, line: StoredScope) -> Notice | None:
    with run.read() as connection:
        worklist = load_worklist(connection, line.id)
    if worklist is None:
        return None
    label = _label_name(run.project, line)
    also = f'You can also take the label "{label}" off its request.' if label else ""
    text = worklist_comment(worklist, is_public=not run.tracker.info().private, how_to_decline=also)
    return Notice(scope=line, body=lambda last: text, verdict=lambda last: _WORKLIST_LABEL)


def _label_name(project: Project, line: StoredScope) -> str | None:
    return next((keys.backport_label for keys in project.release_line if keys.name == line.name), None)


def _label_backports(run: SyncRun, lines: Sequence[StoredScope], outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Label the requests that each line needs, and return the outcomes with those writes added."""
    bot = Bot(run.tracker.issue_api, {}, lambda written: None, run.lease.check, dry_run=not run.publishes)
    bot.outcomes = {outcome.scope_key: outcome for outcome in outcomes}
    for line in lines:
        _label_line(run, bot, line)
    return list(bot.outcomes.values())


def _label_line(run: SyncRun, bot: Bot, line: StoredScope) -> None:
    name = _label_name(run.project, line)
    with run.read() as connection:
        stored = load_backport_label(connection, line.id)
        worklist = load_worklist(connection, line.id) if name else None
        requests = load_items(connection, run.id, PullRequest) if worklist else ()

    def remember(label: BackportLabel) -> None:
        if run.publishes and label != stored:
            with run.write() as connection:
                save_backport_label(connection, line.id, label)

    if stored and (name is None or not run.project.publish) and stored.since is not None and not run.context.dry_run:
        with run.write() as connection:
            save_backport_label(connection, line.id, replace(stored, since=None))
    elif name and worklist:
        label = stored if stored and stored.name == name else BackportLabel(name, None)
        label = replace(label, since=label.since or int(time.time()))
        label_requests(bot, line.key, worklist, requests, label, remember)
