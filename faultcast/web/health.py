"""GET /healthz, /readyz and /metrics."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress

from celery import Celery
from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, Counter, generate_latest

from config.settings import Settings
from faultcast.web.dashboard.access import Access
from faultcast.web.metrics import ServiceState
from workers.discovery.current import key_of
from workers.service.broker import BrokerError, create_celery, queue_lengths
from workers.service.readiness import WriteProbe, has_room, is_any_disk_full
from workers.store.credentials import pauses
from workers.store.database import Database, StoreError

_PROXY_HEADERS = ("forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")
_LOCAL_HOST = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")


def create_router(
    settings: Settings,
    database: Database,
    probe: WriteProbe,
    access: Access,
    counters: Sequence[Counter],
    on_loopback: bool,
) -> APIRouter:
    router, celery = APIRouter(include_in_schema=False), create_celery(settings)
    wants_token = bool(settings.dashboard_token_env or settings.dashboard_token_file)
    listed = set(map(key_of, settings.organisation))

    @router.api_route("/healthz", methods=["GET", "HEAD"])
    async def is_alive() -> Response:
        return JSONResponse({"status": "ok"})

    @router.api_route("/readyz", methods=["GET", "HEAD"])
    def is_ready() -> Response:
        """Webhooks need only the database, so no other trouble may turn them away."""
        parts = {part: "ok" if is_up else "down" for part, is_up in try_parts().items()}
        if parts["database"] != "ok":
            return JSONResponse({"status": "unavailable", **parts}, 503)
        parts |= troubles()
        return JSONResponse({"status": "ok" if set(parts.values()) == {"ok"} else "degraded", **parts})

    @router.get("/metrics", dependencies=[Depends(access.limit_guesses)])
    def show_metrics(request: Request) -> Response:
        sees_all = access.bears_token(request) if wants_token else on_loopback and _is_local(request)
        shown = {project.name for project in settings.project if sees_all or project.public}
        registry, parts = CollectorRegistry(), try_parts()
        if parts["database"]:  # or asking it again could hang
            parts["disk"] = "disk" not in troubles()
        for collector in (
            *counters,
            ServiceState(database, shown, parts, listed),
        ):
            registry.register(collector)
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    def try_parts() -> dict[str, bool]:
        return {"database": probe.succeeds()} | ({"broker": _answers(celery)} if settings.broker_url else {})

    def troubles() -> dict[str, str]:
        # With a broker the clones are the workers', and this process may have no data_dir at all.
        is_full = (settings.broker_url is None or settings.data_dir.exists()) and not has_room(settings.data_dir)
        is_paused = False
        with suppress(StoreError), database.read() as connection:
            is_full, is_paused = is_full or is_any_disk_full(connection), bool(pauses(connection, time.time()))
        return ({"disk": "full"} if is_full else {}) | ({"rate_limit": "paused"} if is_paused else {})

    return router


def _answers(celery: Celery) -> bool:
    try:
        queue_lengths(celery)
    except BrokerError:
        return False
    return True


def _is_local(request: Request) -> bool:
    """A reverse proxy connects from this machine too, but says so or passes a public host name on."""
    is_relayed = any(name in request.headers for name in _PROXY_HEADERS)
    return not is_relayed and _LOCAL_HOST.fullmatch(request.headers.get("host", "")) is not None
