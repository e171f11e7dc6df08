"""Calls to any tracker: retries, paging, rate limits, conditional requests, and failures put into words."""

import json
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar
from urllib.parse import urlsplit

import requests

from config.settings import Tracked
from harvester.trackers import urls
from harvester.trackers.dialect import dialect_of
from harvester.trackers.errors import RateLimited, Rejected, TrackerError, Unavailable
from harvester.trackers.failures import FailureExplainer
from harvester.trackers.fields import Json, short_digest
from harvester.trackers.records import Quota, Reading
from harvester.trackers.reply import Query, Reply
from harvester.trackers.throttle import Budget, Throttle

TIMEOUT_SECONDS = 30
RETRY_PAUSES = (0.2, 0.8)
_NOT_MODIFIED = 304

_T = TypeVar("_T")
_Unwrap = Callable[[Json], Any] | None


@dataclass(frozen=True)
class Batch(Generic[_T]):
    """One page of a list."""

    items: list[_T]
    following: Query | None  # asks for the next page
    time: int  # by the tracker's clock
    total: int | None  # the length of the whole list, if it is told


class Client(ABC):
    """Keeps a `Reading` of each answer, so that a later sync can ask cheaply whether it would see anything new."""

    page_size: ClassVar[Query] = {"per_page": "100"}

    def __init__(self, project: Tracked, credentials: str, budget: Budget | None) -> None:
        """Clients with the same `credentials`, such as a token, share their rate limits. It is empty for none."""
        self.requests_made = 0  # apart from those of `revalidate`
        self.checks_charged = 0  # the requests of `revalidate` that the tracker answered in full
        self.first_reply_at = 0  # by the tracker's clock
        self.quota: Quota | None = None
        self._url = urls.api_url(project)
        self._explainer = FailureExplainer(project)
        self._readings: dict[str, Reading] = {}
        self._is_recording = True
        self._is_outside_feed = False
        dialect, host, budget = dialect_of(project.tracker), f".{urlsplit(self._url).hostname}", budget or Budget()
        self._throttle = Throttle(
            budget if credentials else replace(budget, reserve=0),
            short_digest(f"{self._url} {credentials}"),
            project.tracker.traits.title,
            dialect.paces,
            dialect.write_gap_seconds if any(host.endswith(f".{own}") for own in dialect.paced_hosts) else None,
        )

    @abstractmethod
    def _send(self, verb: str, path: str, query: Query, body: Json | None, headers: dict[str, str]) -> Reply:
        """Make exactly one request, with these further headers, and return `_reply` of whatever it answers."""

    @abstractmethod
    def close(self) -> None: ...

    def get(self, path: str, read: Callable[[Any], _T], query: Query | None = None) -> _T:
        return self._decode(self._call("GET", path, query or {}, None), path, read)

    def submit(self, verb: str, path: str, body: Json, read: Callable[[Any], _T]) -> _T:
        """Make a write, and return what `read` makes of its reply."""
        return self._decode(self._call(verb, path, {}, body), path, read)

    def write(self, verb: str, path: str, body: Json | None = None) -> None:
        self._call(verb, path, {}, body)

    def batch(self, path: str, query: Query, read: Callable[[Json], _T], unwrap: _Unwrap = None) -> Batch[_T]:
        """Read one page. `unwrap` finds the list, where the reply is an object around it."""
        query = self.page_size | query
        reply = self._call("GET", path, query, None)
        items = self._decode(
            reply, path, lambda data: [read(item) for item in _as_list(unwrap(data) if unwrap else data)]
        )
        following = reply.following(query, len(items)) if items else None
        if following == query:
            raise self._explainer.unreadable(path)
        return Batch(items, following, reply.time, reply.total)

    def items(self, path: str, query: Query, read: Callable[[Json], _T], unwrap: _Unwrap = None) -> Iterator[_T]:
        following: Query | None = query
        while following is not None:
            batch = self.batch(path, following, read, unwrap)
            if batch.following is None and unwrap is None and str(len(batch.items)) in self.page_size.values():
                # A full last page keeps its ETag when the list grows, so it is the next one that must stay empty.
                beyond = self.page_size | following | {"page": str(int(following.get("page", 1)) + 1)}
                self._record(path, beyond, Reply(200, {}, "[]"))
            yield from batch.items
            following = batch.following

    def take_readings(self) -> tuple[Reading, ...]:
        """Return the readings since the last call: for each request, that of its first answer."""
        readings, self._readings = self._readings, {}
        return tuple(readings.values())

    def revalidate(self, readings: Iterable[Reading]) -> tuple[Reading, ...] | None:
        """Return the readings with their present ETags, or None as soon as one answer has changed.

        The requests are conditional, and GitHub charges nothing for an answer that is still the same.
        """
        current, counted = [], self.requests_made
        try:
            for reading in readings:
                condition = {"If-None-Match": reading.etag} if reading.etag else {}
                reply = self._persist(
                    partial(self._send, "GET", reading.path, reading.query, None, condition), "GET", reading.path
                )
                if reply.status != _NOT_MODIFIED:
                    self.checks_charged += 1
                    if reply.digest != reading.digest:
                        return None
                    reading = replace(reading, etag=reply.headers.get("etag"))  # GitHub's change with the token
                current.append(reading)
        except Rejected:
            return None
        finally:
            self.requests_made = counted
        return tuple(current)

    @contextmanager
    def unrecorded(self) -> Iterator[None]:
        """Keep no readings of requests whose answers cannot change unless another reading does."""
        before, self._is_recording = self._is_recording, False
        try:
            yield
        finally:
            self._is_recording = before

    @contextmanager
    def outside_feed(self) -> Iterator[None]:
        """Mark the readings of requests whose answers can change without a trace in the organisation's feed."""
        before, self._is_outside_feed = self._is_outside_feed, True
        try:
            yield
        finally:
            self._is_outside_feed = before

    def _call(self, verb: str, path: str, query: Query, body: Json | None) -> Reply:
        # A POST that failed may have been carried out.
        reply = self._persist(partial(self._send, verb, path, query, body, {}), verb, path, repeat=verb != "POST")
        if verb == "GET":
            self._record(path, query, reply)
        return reply

    def _record(self, path: str, query: Query, reply: Reply) -> None:
        etag, is_outside_feed = reply.headers.get("etag"), self._is_outside_feed
        reading = Reading(path=path, query=query, etag=etag, digest=reply.digest, is_outside_feed=is_outside_feed)
        if self._is_recording:
            self._readings.setdefault(f"{path} {query}", reading)

    def _persist(
        self, send: Callable[[], Reply], verb: str, path: str, *, repeat: bool = True, is_own_quota: bool = True
    ) -> Reply:
        """Ride out a hiccup. Anything longer, a time-out or a rate limit is for the caller to schedule."""
        pauses = list(RETRY_PAUSES if repeat else ())
        while True:
            error: TrackerError
            self._throttle.admit(is_write=verb != "GET" and is_own_quota)
            try:
                reply = send()
            except requests.Timeout:
                raise self._explainer.timed_out() from None
            except requests.RequestException as cause:
                error = self._explainer.unreachable(cause)
            else:
                quota = reply.quota if is_own_quota else None
                self.quota, self.first_reply_at = quota or self.quota, self.first_reply_at or reply.time
                if 200 <= reply.status < 300 or reply.status == _NOT_MODIFIED:
                    if quota:
                        self._throttle.note_quota(quota)
                    return reply
                error = self._explainer.refused(reply, verb, path)
                if isinstance(error, RateLimited):
                    self._throttle.note_limit(error.retry_at, is_quota_spent=bool(quota and not quota.remaining))
            if not (pauses and isinstance(error, Unavailable)):
                raise error
            time.sleep(pauses.pop(0))

    def _reply(self, status: int, headers: Mapping[str, Any], text: str) -> Reply:
        self.requests_made += 1
        return Reply(status, {name.lower(): str(value) for name, value in headers.items()}, text)

    def _decode(self, reply: Reply, path: str, read: Callable[[Any], _T]) -> _T:
        with suppress(ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
            return read(json.loads(reply.text))
        raise self._explainer.unreadable(path)


def _as_list(data: object) -> list[Json]:
    if not isinstance(data, list):
        raise TypeError
    return [item for item in data if item is not None]  # Forgejo lists a request that it cannot load as null
