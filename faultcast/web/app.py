"""Puts the web application together."""

from fastapi import FastAPI
from prometheus_client import Counter

from config.settings import Settings
from faultcast.web import health
from faultcast.web.dashboard import routes as dashboard
from faultcast.web.dashboard.access import Access
from faultcast.web.webhooks import routes as webhooks
from workers.store.database import Database


def create_app(settings: Settings, database: Database, *, on_loopback: bool = False) -> FastAPI:
    """`on_loopback` says that only this machine can connect."""
    # FastAPI's own documentation pages load their scripts from another site.
    app = FastAPI(title="faultcast", docs_url=None, redoc_url=None)
    outcomes = Counter(
        "faultcast_webhooks", "Deliveries since this server started.", ["tracker", "outcome"], registry=None
    )
    access = Access(settings)
    app.include_router(webhooks.create_router(settings, database, outcomes))
    app.include_router(health.create_router(settings, database, access, outcomes, on_loopback))
    app.include_router(dashboard.create_router(access, database))
    return app
