"""The pages: the overview, a scope, its ledger, and a change."""

import json
import math
from collections import Counter
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from analytics.assessment.report import COUNTED_NOUNS
from analytics.assessment.results import Verdict
from analytics.report.document import Document
from analytics.report.json_format import report_from_json
from analytics.report.supported import noun
from config.rules import Convention
from config.scopes import ScopeKind
from config.settings import Project
from faultcast.web.dashboard.documents import change_sections, scope_document, without_placeholder_dates
from faultcast.web.dashboard.history import chance_history, forecast_history
from faultcast.web.dashboard.ledger import PAGE_SIZE, LedgerQuery, describe_origin
from faultcast.web.dashboard.links import CountLinks
from faultcast.web.dashboard.overview import Attention
from faultcast.web.dashboard.site import Site, explain_bad_value
from harvester.records import CountingRuling
from workers.store import ledger_search, views
from workers.store.views import ScopeState

_READ = ["GET", "HEAD"]
_SECONDS_TO_REFRESH = "5"


def create_router(site: Site) -> APIRouter:
    router, allowed = site.router(for_people=True), Depends(site.access.project)

    @router.api_route("/", methods=_READ)
    def overview(request: Request) -> Response:
        return _overview_page(site, request)

    @router.api_route("/projects/{name}", methods=_READ)
    def branch(request: Request, project: Annotated[Project, allowed]) -> Response:
        scopes = site.scopes(request, project.name)
        return _scope_page(site, request, project, scopes[0] if scopes else None, scopes)

    @router.api_route("/projects/{name}/scopes/{key}", methods=_READ)
    def scope(request: Request, project: Annotated[Project, allowed], key: str) -> Response:
        return _scope_page(site, request, project, *site.scope(request, project.name, key))

    @router.api_route("/projects/{name}/scopes/{key}/ledger", methods=_READ)
    def ledger(request: Request, project: Annotated[Project, allowed], key: str) -> Response:
        return _ledger_page(site, request, project, *site.scope(request, project.name, key))

    @router.api_route("/projects/{name}/changes/{commit}", methods=_READ)
    def change(request: Request, project: Annotated[Project, allowed], commit: str) -> Response:
        return _change_page(site, request, project, commit)

    return router


def _overview_page(site: Site, request: Request) -> Response:
    visible = site.access.visible(request)
    projects = site.projects(request, list(visible))
    verdicts = Counter(project.answer.verdict for project in projects if project.answer)
    milestones, lines = (
        site.open_milestones(request, list(visible)),
        site.lines_lacking_security(request, list(visible)),
    )
    return site.page(
        request,
        "overview.html",
        projects=projects,
        states={project.name: project for project in projects},
        settings=visible,
        attention=Attention.of(milestones, lines, projects, site.sync_seconds),
        tally={kind: verdicts[kind] for kind in Verdict if verdicts[kind]},
        nouns=COUNTED_NOUNS,
    )


def _scope_page(
    site: Site, request: Request, project: Project, scope: ScopeState | None, scopes: list[ScopeState]
) -> Response:
    state, stored = site.project(request, project.name), scope and site.report(request, project.name, scope.key)
    document = _document(site, project, scope, scopes, stored) if scope and stored else None
    page = site.page(request, "scope.html", project=project, state=state, scope=scope, scopes=scopes, document=document)
    if document is None and (state.step or not (state.last_error or state.last_success_at)):
        page.headers["Refresh"] = _SECONDS_TO_REFRESH
    return page


def _document(site: Site, project: Project, scope: ScopeState, scopes: list[ScopeState], stored: str) -> Document:
    report = without_placeholder_dates(report_from_json(stored))
    lender = _lender(scope, scopes, report.release_line)
    counted = (lender or scope).key
    with site.database.read() as connection:
        backlogs = views.past_backlogs(connection, project.name, scope.key)
        answers = views.past_answers(connection, project.name, scope.key)
        choices = ledger_search.filter_choices(connection, project.name, counted)
    has_details = bool(choices.cohorts or choices.components) and project.rules.convention is not Convention.ISSUES
    links = CountLinks(report, project.name, counted, has_details, bool(choices.components))
    forecasts = None if lender else forecast_history(answers, noun(report))
    return scope_document(links, scope, chance_history(backlogs, scope.due), forecasts)


def _lender(scope: ScopeState, scopes: list[ScopeState], release_line: str | None) -> ScopeState | None:
    """Return the release line or the branch whose figures a milestone shows, if it has too few of its own."""
    if not (scope.answer and scope.answer.borrowed):
        return None
    return next((one for one in scopes if one.kind is ScopeKind.LINE and one.name == release_line), scopes[0])


def _ledger_page(
    site: Site, request: Request, project: Project, scope: ScopeState, scopes: list[ScopeState]
) -> Response:
    query, problems = LedgerQuery.from_form(request.query_params)
    changes, total = query.find(site.database, project.name, scope.key)
    with site.database.read() as connection:
        choices = ledger_search.filter_choices(connection, project.name, scope.key)
        stored = scope.answer and scope.answer.borrowed and views.report_json(connection, project.name, scope.key)
    return site.page(
        request,
        "ledger.html",
        422 if problems else 200,
        project=project,
        state=site.project(request, project.name),
        scope=scope,
        scopes=scopes,
        lender=_lender(scope, scopes, json.loads(stored).get("release_line")) if stored else None,
        query=query,
        problems=[explain_bad_value(problem) for problem in problems],
        rows=[(change.entry, change.details, describe_origin(change)) for change in changes],
        total=total,
        pages=math.ceil(total / PAGE_SIZE),
        rulings=[ruling.value for ruling in CountingRuling if ruling is not CountingRuling.COUNTED],
        choices=choices,
        holds_changes=project.rules.convention is not Convention.ISSUES,
    )


def _change_page(site: Site, request: Request, project: Project, commit: str) -> Response:
    with site.database.read() as connection:
        found = ledger_search.find_change(connection, project.name, commit)
    if found is None:
        raise HTTPException(
            404, "No stored change has this hash. It may be on another branch, or newer than the last sync."
        )
    return site.page(
        request,
        "change.html",
        project=project,
        state=site.project(request, project.name),
        scope=site.scope(request, project.name, found.scope)[0],
        entry=found.change.entry,
        details=found.change.details,
        caused=len(found.caused),
        sections=change_sections(found, project.name) if project.origins else [],
        holds_changes=project.rules.convention is not Convention.ISSUES,
    )
