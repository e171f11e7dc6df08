"""The read-only JSON API and the badge. Docstrings here are the OpenAPI description."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.security import HTTPBearer

from analytics.assessment.origins import ReportedOrigin
from analytics.assessment.report import Report
from analytics.report.badge import render_badge
from analytics.report.json_format import to_json
from config.settings import Project
from faultcast.web.dashboard.ledger import PAGE_SIZE, LedgerQuery
from faultcast.web.dashboard.site import Site
from workers.store import views

_SVG = "image/svg+xml"


@dataclass(frozen=True)
class LedgerEntry:
    commits: list[str]
    date: date
    subject: str
    counted: bool
    reason: str
    request: int | None
    issues: list[int]
    time: str  # of day, in UTC
    origin: ReportedOrigin | None
    files: list[str]  # of product code
    component: str | None
    lines: int | None  # of product code that it wrote
    release: str | None  # the first to ship it
    origin_subject: str | None


@dataclass(frozen=True)
class LedgerPage:
    total: int
    page: int
    page_size: int
    entries: list[LedgerEntry]


@dataclass(frozen=True)
class ErrorBody:
    detail: str


_FAILURES: dict[int | str, dict[str, Any]] = {
    status: {"model": ErrorBody, "description": meaning}
    for status, meaning in {
        401: "No public project has this name, and the request has no valid token.",
        404: "No such project, scope or report.",
        422: "A parameter cannot be used.",
    }.items()
}


def create_router(site: Site) -> APIRouter:
    router, allowed = site.router(for_people=False), Depends(site.access.project)
    # This only describes the scheme. `Access` decides.
    router.dependencies.append(Depends(HTTPBearer(auto_error=False, description="Public projects need no token.")))

    @router.get("/api/projects", response_model=list[views.ProjectState])
    def projects(request: Request) -> Response:
        """The public projects or, with the token, all of them."""
        if "authorization" in request.headers and not site.access.sees_all(request):
            raise HTTPException(401, "That is not the dashboard's token.", {"WWW-Authenticate": "Bearer"})
        return _json(site.projects(request, list(site.access.visible(request))))

    @router.get("/api/projects/{name}", response_model=views.ProjectState, responses=_FAILURES)
    def project(request: Request, project: Annotated[Project, allowed]) -> Response:
        """The answer for its branch, and how its sync stands."""
        return _json(site.project(request, project.name))

    @router.get("/api/projects/{name}/scopes", response_model=list[views.ScopeState], responses=_FAILURES)
    def scopes(request: Request, project: Annotated[Project, allowed]) -> Response:
        """Its branch, release lines and milestones."""
        return _json(site.scopes(request, project.name))

    _add_scope_routes(router, site)
    return router


def _add_scope_routes(router: APIRouter, site: Site) -> None:
    allowed = Depends(site.access.project)

    @router.get("/api/projects/{name}/scopes/{key}", response_model=Report, responses=_FAILURES)
    def report(request: Request, project: Annotated[Project, allowed], key: str) -> Response:
        """The latest report, as `faultcast scan --format json` gives it."""
        site.scope(request, project.name, key)
        if (stored := site.report(request, project.name, key)) is None:
            raise HTTPException(404, "This scope has no report yet.")
        return Response(stored, media_type="application/json")

    @router.get("/api/projects/{name}/scopes/{key}/history", response_model=list[views.Answer], responses=_FAILURES)
    def history(request: Request, project: Annotated[Project, allowed], key: str) -> Response:
        """Each answer that differed from the one before it, oldest first."""
        site.scope(request, project.name, key)
        with site.database.read() as connection:
            return _json(views.past_answers(connection, project.name, key))

    @router.get("/api/projects/{name}/scopes/{key}/ledger", response_model=LedgerPage, responses=_FAILURES)
    def ledger(
        request: Request, project: Annotated[Project, allowed], key: str, query: Annotated[LedgerQuery, Query()]
    ) -> Response:
        """Each change or issue, counted or not, and why."""
        site.scope(request, project.name, key)
        changes, total = query.find(site.database, project.name, key)
        rows = [LedgerEntry(**change.columns()) for change in changes]
        return _json(LedgerPage(total, query.page, PAGE_SIZE, rows))

    @router.get(
        "/projects/{name}/badge.svg", response_class=Response, responses={200: {"content": {_SVG: {}}}} | _FAILURES
    )
    def badge(request: Request, project: Annotated[Project, allowed], scope: str | None = None) -> Response:
        """The verdict on its branch, or on the scope with this key."""
        name = project.name
        answer = (site.project(request, name) if scope is None else site.scope(request, name, scope)[0]).answer
        return Response(render_badge(answer.verdict if answer else None), media_type=_SVG)


def _json(value: object) -> Response:
    return Response(to_json(value), media_type="application/json")
