"""Puts the web application together."""

from fastapi import FastAPI
from prometheus_client import Counter
from starlette.types import Receive, Scope, Send
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from config.settings import Settings
from faultcast.web import health
from faultcast.web.dashboard import api, login, pages
from faultcast.web.dashboard.access import Access
from faultcast.web.dashboard.site import Site
from faultcast.web.guesses import GuessLimit
from faultcast.web.webhooks import routes as webhooks
from workers.service.readiness import WriteProbe
from workers.store.database import Database


class WebApplication:
    """Serves the routes of the latest settings. What it counts and limits outlasts a change of them."""

    def __init__(self, settings: Settings, database: Database, *, on_loopback: bool = False) -> None:
        """`on_loopback` says that only this machine can connect."""
        self._database = database
        self._on_loopback = on_loopback
        self._guesses = GuessLimit()
        self._probe = WriteProbe(database)
        self._outcomes = Counter(
            "faultcast_webhooks", "Deliveries since this server started.", ["tracker", "outcome"], registry=None
        )
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        """Requests under way end as they began. If a secret cannot be read, this raises and changes nothing."""
        # FastAPI's own documentation pages load their scripts from another site.
        app = FastAPI(title="faultcast", docs_url=None, redoc_url=None)
        app.add_middleware(ProxyHeadersMiddleware, trusted_hosts=list(settings.service.trusted_proxies))
        database, access = self._database, Access(settings, self._guesses, self._database)
        counters = [self._outcomes, self._guesses.counter]
        app.include_router(webhooks.create_router(settings, database, self._outcomes))
        app.include_router(health.create_router(settings, database, self._probe, access, counters, self._on_loopback))
        site = Site(access, database, settings.service.sync_seconds)
        for part in (pages, login, api):
            app.include_router(part.create_router(site))
        app.add_exception_handler(404, site.not_found)
        self.routes = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.routes(scope, receive, send)


def create_app(settings: Settings, database: Database, *, on_loopback: bool = False) -> FastAPI:
    """The application for settings that never change."""
    return WebApplication(settings, database, on_loopback=on_loopback).routes
