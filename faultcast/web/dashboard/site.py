"""What every route shares: the store as a visitor may see it, the templates, and how a failure is answered."""

from collections.abc import Callable, Collection, Coroutine, Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.routing import APIRoute

from analytics.report.ranges import with_range
from analytics.report.sections.verdict import status
from analytics.report.units import day_name, plural
from analytics.report.writers.page import content_policy, templates
from config.periods import day_of
from faultcast.web.dashboard import public
from faultcast.web.dashboard.access import COOKIE, Access
from faultcast.web.dashboard.history import forecast_in_brief
from faultcast.web.dashboard.links import address, change_address, ledger_address
from faultcast.web.dashboard.overview import ExposedLine, Milestone, days_left, due_outlook, is_behind
from harvester.trackers.urls import commit_url, issue_url
from workers.store import views
from workers.store.database import Database, StoreError

_PACKAGE = "faultcast.web.dashboard"
_UNAVAILABLE = "The database cannot be reached. Try again in a moment."

_HEADERS = {
    "Content-Security-Policy": f"{content_policy(_PACKAGE)}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Site:
    def __init__(self, access: Access, database: Database, sync_seconds: float) -> None:
        self.sync_seconds = sync_seconds
        self.access = access
        self.database = database
        self._templates = templates(_PACKAGE)
        self._templates.filters.update(ago=_ago, day=day_name, forecast_in_brief=forecast_in_brief, status=status)
        self._templates.filters.update(with_range=with_range, days_left=days_left, due_outlook=due_outlook)
        self._templates.filters.update(day_of=day_of, plural=plural)
        self._templates.globals.update(address=address, change_address=change_address, ledger_address=ledger_address)
        self._templates.globals.update(commit_url=commit_url, issue_url=issue_url)
        self._templates.tests["web_address"] = _is_safe_link
        for name in self._templates.list_templates(["html"]):
            self._templates.get_template(name)  # compiled now, so that no visitor waits for it

    def page(self, request: Request, template: str, status: int = 200, **values: object) -> Response:
        common = {
            "has_token": self.access.has_token,
            "signed_in": self.access.has_session(request),
            "sees_all": self.access.sees_all(request),
            "is_behind": partial(is_behind, sync_seconds=self.sync_seconds),
        }
        return HTMLResponse(self._templates.get_template(template).render(**common, **values), status)

    def sign_in_page(self, request: Request, refusal: HTTPException, back: str = "") -> Response:
        """Answer a refusal with the form, since the right token always works."""
        problem = refusal.detail if refusal.status_code == 429 else None
        page = self.page(request, "login.html", refusal.status_code, next=back, problem=problem)
        page.headers.update(refusal.headers or {})
        return page

    def projects(self, request: Request, names: Collection[str]) -> list[views.ProjectState]:
        with self.database.read() as connection:
            states = views.project_states(connection, names)
        return states if self.access.sees_all(request) else list(map(public.public_project, states))

    def project(self, request: Request, name: str) -> views.ProjectState:
        return self.projects(request, [name])[0]

    def scopes(self, request: Request, project: str) -> list[views.ScopeState]:
        with self.database.read() as connection:
            states = views.scope_states(connection, project)
        return states if self.access.sees_all(request) else list(map(public.public_scope, states))

    def scope(self, request: Request, project: str, key: str) -> tuple[views.ScopeState, list[views.ScopeState]]:
        """Return the scope with this key, and all the project's scopes."""
        scopes = self.scopes(request, project)
        for scope in scopes:
            if scope.key == key:
                return scope, scopes
        raise HTTPException(404, "This project has no such scope, or its first sync has not got that far.")

    def open_milestones(self, request: Request, projects: Collection[str]) -> list[Milestone]:
        with self.database.read() as connection:
            found = views.open_milestones(connection, projects)
        return found if self.access.sees_all(request) else [(name, public.public_scope(one)) for name, one in found]

    def lines_lacking_security(self, request: Request, projects: Collection[str]) -> list[ExposedLine]:
        with self.database.read() as connection:
            found = views.worklists_with_security(connection, projects)
        lines = []
        for project, scope, worklist in found:
            shown = worklist if self.access.sees_all(request) else worklist.for_public()
            if repairs := sum(one.security is not None for one in shown.candidates):
                lines.append(ExposedLine(project, scope, repairs))
        return lines

    def report(self, request: Request, project: str, scope: str) -> str | None:
        """Return a scope's latest report as JSON."""
        with self.database.read() as connection:
            stored = views.report_json(connection, project, scope)
        return stored if stored is None or self.access.sees_all(request) else public.public_report(stored)

    def router(self, *, for_people: bool) -> APIRouter:
        """Make a router that sets our headers on every answer, and words a failure as a page or as JSON."""
        access, refuse = self.access, self._refuse_in_html if for_people else _refuse_in_json

        class Route(APIRoute):
            def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
                handle = super().get_route_handler()

                async def answer(request: Request) -> Response:
                    try:
                        await access.identify(request)
                        response = await handle(request)
                    except (HTTPException, RequestValidationError, StoreError) as error:
                        failure = _as_http(error)
                        response = refuse(request, failure)
                        response.headers.update(failure.headers or {})
                    response.headers.update(_HEADERS)
                    if access.has_useless_cookie(request) and "set-cookie" not in response.headers:
                        response.delete_cookie(COOKIE, httponly=True)  # or each page would count as a guess
                    return response

                return answer

        return APIRouter(route_class=Route, include_in_schema=not for_people)

    def not_found(self, request: Request, error: Exception) -> Response:
        """Answer for an unknown address. Guesses are not limited here, so it must not show who is signed in."""
        if "text/html" not in request.headers.get("accept", ""):
            return JSONResponse({"detail": getattr(error, "detail", None)}, 404)
        values = {"detail": "No page has this address.", "signed_in": False, "sees_all": True}
        return HTMLResponse(self._templates.get_template("failure.html").render(values), 404, _HEADERS)

    def _refuse_in_html(self, request: Request, failure: HTTPException) -> Response:
        if failure.status_code in (401, 429):
            return self.sign_in_page(request, failure)
        return self.page(request, "failure.html", failure.status_code, detail=failure.detail)


def explain_bad_value(problem: Mapping[str, Any]) -> str:
    remedy = "Give a date such as 2025-01-31" if problem["type"].startswith("date") else problem["msg"]
    return f"The value of {problem['loc'][-1]} cannot be used. {remedy}."


def _is_safe_link(url: str | None) -> bool:
    """Allow a web address, as a report's own page does, and also the path of one of our pages."""
    return url is not None and url.lower().startswith(("https://", "http://", "/projects/"))


def _as_http(error: HTTPException | RequestValidationError | StoreError) -> HTTPException:
    if isinstance(error, RequestValidationError):
        return HTTPException(422, explain_bad_value(error.errors()[0]))
    # A StoreError names the database's host or file, which is not for visitors.
    return error if isinstance(error, HTTPException) else HTTPException(503, _UNAVAILABLE, {"Retry-After": "10"})


def _refuse_in_json(request: Request, failure: HTTPException) -> Response:
    return JSONResponse({"detail": failure.detail}, failure.status_code)


def _ago(moment: datetime) -> str:
    seconds = (datetime.now(UTC) - moment).total_seconds()
    for unit, length in (("day", 86_400), ("hour", 3_600), ("minute", 60)):
        if seconds >= length:
            return f"{plural(int(seconds // length), unit)} ago"
    return "just now"
