"""POST /webhooks/TRACKER: verify, record, answer."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse
from prometheus_client import Counter
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from config.settings import Settings
from config.trackers import TrackerKind
from faultcast.web.webhooks.events import MalformedError
from faultcast.web.webhooks.inbox import Inbox, UnverifiedError
from faultcast.web.webhooks.recorder import NotRecordedError, Recorder
from workers.service.logs import fields
from workers.store.database import Database

MAX_BODY_BYTES = 25 * 1024 * 1024
_LINGER_SECONDS, _LINGER_BYTES = 2, 32 * 1024 * 1024

_NO_SECRET = "No webhook secret is set. Name one with webhook_secret_env or webhook_secret_file, and fill it."
_ANSWERS = {
    "recorded": (202, "The event is recorded."),
    "repeated": (200, "This delivery is already recorded."),
    "ignored": (200, "This event needs no sync, or its repository is not configured."),
    "malformed": (400, "The body ended early."),
    "unverified": (
        401,
        "The signature does not match, or the project has no secret. Give both sides the same one.",
    ),
    "too-large": (413, "The body is over 25 MB."),
    "unavailable": (503, "The database did not confirm the delivery, so it may not be recorded. Send it again."),
}

_log = logging.getLogger("faultcast.web")


class _ClosingResponse(JSONResponse):
    """Answers, discards a little more and hangs up. Some clients read only once they have sent everything."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = [*self.raw_headers, (b"connection", b"close")]
        await send({"type": "http.response.start", "status": self.status_code, "headers": headers})
        await send({"type": "http.response.body", "body": self.body, "more_body": True})
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINGER_SECONDS):
                discarded = 0
                while discarded < _LINGER_BYTES and (message := await receive()).get("more_body"):
                    discarded += len(message["body"])
        await send({"type": "http.response.body"})


def create_router(settings: Settings, database: Database, outcomes: Counter) -> APIRouter:
    router, recorder = APIRouter(), Recorder(database, settings.service.burst_seconds)
    for tracker in TrackerKind:
        inbox = Inbox(tracker, settings.project, settings.organisation)
        outcomes.labels(tracker, "unverified")  # from 0, or an alert on its rate would miss the first burst
        for name in inbox.without_secret:
            _log.warning("no webhook secret is set, so webhooks are refused", extra=fields(project=name))
        for name in tracker.names:
            router.add_route(f"/webhooks/{name}", _endpoint(tracker, inbox, recorder, outcomes), methods=["POST"])
    return router


def _endpoint(
    tracker: str, inbox: Inbox, recorder: Recorder, outcomes: Counter
) -> Callable[[Request], Awaitable[JSONResponse]]:
    def answer(outcome: str, projects: tuple[str, ...] = (), detail: str = "") -> JSONResponse:
        status, usual = _ANSWERS[outcome]
        outcomes.labels(tracker, outcome).inc()
        _log.info("webhook", extra=fields(tracker=tracker, outcome=outcome, projects=projects))
        kind = _ClosingResponse if outcome == "too-large" else JSONResponse
        return kind({"status": outcome, "detail": detail or usual}, status)

    async def receive(request: Request) -> JSONResponse:
        try:
            body = await _read_body(request)
            if body is None:
                return answer("too-large")
            read = partial(inbox.open, request.headers, body, time.time())
            delivery = await recorder.address(read() if inbox.is_quick(body) else await asyncio.to_thread(read))
            if delivery is None:
                return answer("ignored")
            return answer("recorded" if await recorder.record(delivery) else "repeated", delivery.projects)
        except (MalformedError, ClientDisconnect) as error:
            return answer("malformed", detail=str(error))
        except UnverifiedError as error:
            for name in error.without_secret:
                _log.warning("webhook refused, as no secret is set", extra=fields(project=name, error=_NO_SECRET))
            # Only the log tells it of one project, or a stranger could learn which repositories are configured.
            return answer("unverified", detail="" if inbox.has_secrets else _NO_SECRET)
        except NotRecordedError:
            return answer("unavailable")

    return receive


async def _read_body(request: Request) -> bytes | None:
    """Return the body, or None as soon as it is known to be too large."""
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and float(declared) > MAX_BODY_BYTES:
        return None
    chunks, size = [], 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > MAX_BODY_BYTES:
            return None
        chunks.append(chunk)
    return b"".join(chunks)
