"""The pages: all projects, a scope, and its ledger."""

import math
from collections import Counter
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from analytics.assessment.results import Verdict
from analytics.report.document import Document, Headline, Section
from analytics.report.json_format import report_from_json
from analytics.report.layout import lay_out
from analytics.report.milestone_comment import BORROWED
from analytics.report.sections import verdict
from analytics.report.sections.counting import MEANINGS
from config.periods import day_of
from config.settings import Project
from faultcast.web.dashboard.history import history_section
from faultcast.web.dashboard.ledger import PAGE_SIZE, LedgerQuery
from faultcast.web.dashboard.site import Site
from harvester.records import CountingRuling, LedgerEntry
from harvester.trackers.urls import commit_url, issue_url
from workers.pipeline.ledger_export import EVIDENCE
from workers.store import views

_READ = ["GET", "HEAD"]
_SECONDS_TO_REFRESH = "5"


def create_router(site: Site) -> APIRouter:
    router, allowed = site.router(for_people=True), Depends(site.access.project)

    @router.api_route("/", methods=_READ)
    def overview(request: Request) -> Response:
        visible = site.access.visible(request)
        with site.database.read() as connection:
            projects = views.project_states(connection, list(visible))
            milestones = views.open_milestones(connection, list(visible))
        verdicts = Counter(project.answer.verdict for project in projects if project.answer)
        tally = {kind: verdicts[kind] for kind in Verdict if verdicts[kind]}
        conventions = sorted({project.rules.convention for project in visible.values()})
        return site.page(
            request,
            "overview.html",
            projects=projects,
            settings=visible,
            milestones=milestones,
            tally=tally,
            meanings={convention: MEANINGS[convention] for convention in conventions},
        )

    @router.api_route("/projects/{name}", methods=_READ)
    def branch(request: Request, project: Annotated[Project, allowed]) -> Response:
        with site.database.read() as connection:
            scopes = views.scope_states(connection, project.name)
        return _scope_page(site, request, project, scopes[0] if scopes else None, scopes)

    @router.api_route("/projects/{name}/scopes/{key}", methods=_READ)
    def scope(request: Request, project: Annotated[Project, allowed], key: str) -> Response:
        return _scope_page(site, request, project, *site.scope(project.name, key))

    @router.api_route("/projects/{name}/scopes/{key}/ledger", methods=_READ)
    def ledger(
        request: Request, project: Annotated[Project, allowed], key: str, query: Annotated[LedgerQuery, Query()]
    ) -> Response:
        scope, scopes = site.scope(project.name, key)
        entries, origins, total = query.find(site.database, project.name, key)
        return site.page(
            request,
            "ledger.html",
            project=project,
            scope=scope,
            scopes=scopes,
            query=query,
            rows=[(entry, day_of(entry.time), entry_url(project, entry)) for entry in entries],
            origins={
                key: (origin.commit, commit_url(project, origin.commit), day_of(origin.time), EVIDENCE[origin.evidence])
                for key, origin in origins.items()
            },
            total=total,
            pages=math.ceil(total / PAGE_SIZE),
            rulings=[ruling.value for ruling in CountingRuling if ruling is not CountingRuling.COUNTED],
        )

    return router


def _scope_page(
    site: Site, request: Request, project: Project, scope: views.ScopeState | None, scopes: list[views.ScopeState]
) -> Response:
    with site.database.read() as connection:
        [state] = views.project_states(connection, [project.name])
        stored = views.report_json(connection, project.name, scope.key) if scope else None
        answers = views.past_answers(connection, project.name, scope.key) if scope else []
    document = _document(stored, answers) if stored else None
    page = site.page(request, "scope.html", project=project, state=state, scope=scope, scopes=scopes, document=document)
    if document is None and (state.step or not (state.last_error or state.last_success_at)):
        page.headers["Refresh"] = _SECONDS_TO_REFRESH
    return page


def _document(stored: str, answers: list[views.Answer]) -> Document:
    report = report_from_json(stored)
    document = lay_out(report)
    sections = [*document.sections, history_section(answers)]
    if answers[-1].borrowed:
        sections.insert(sections.index(verdict.section(report)), Section.of(headline=Headline(BORROWED)))
    return replace(document, sections=sections)


def entry_url(project: Project, entry: LedgerEntry) -> str:
    return commit_url(project, entry.commits[0]) if entry.commits else issue_url(project, entry.issues[0])
