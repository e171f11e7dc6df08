"""Puts the dashboard together."""

from fastapi import APIRouter

from faultcast.web.dashboard import api, login, pages
from faultcast.web.dashboard.access import Access
from faultcast.web.dashboard.site import Site
from workers.store.database import Database


def create_router(access: Access, database: Database) -> APIRouter:
    site, router = Site(access, database), APIRouter()
    for part in (pages, login, api):
        router.include_router(part.create_router(site))
    return router
