"""The state of the service for Prometheus. It is read from the database, so it covers every worker."""

import time
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Row, select

from workers.service.tables import sync_work
from workers.service.work import closed_gates
from workers.store.credentials import pauses
from workers.store.database import Database, StoreError
from workers.store.organisations import OrganisationKey, failing_listings
from workers.store.tables import projects

_OF_EACH_PART = {
    "database": "Whether work can be recorded.",
    "broker": "Whether Redis answers.",
    "disk": "Whether every worker has room for its clones.",
}
_OF_EACH_PROJECT = (
    (GaugeMetricFamily, "last_success_timestamp_seconds", "last_success_at", "When the last whole sync ended."),
    (GaugeMetricFamily, "sync_failures", "failures", "Syncs that have failed in a row."),
    (CounterMetricFamily, "syncs", "syncs", "Syncs begun."),
    (GaugeMetricFamily, "api_quota_remaining", "quota_remaining", "Requests left, by the tracker's last reply."),
    (GaugeMetricFamily, "api_quota_limit", "quota_limit", "Requests allowed, by the tracker's last reply."),
)


class ServiceState(Collector):
    """Totals over all projects, and a series for each of those whose name may be shown."""

    def __init__(
        self, database: Database, shown: Collection[str], parts: Mapping[str, bool], listed: Collection[OrganisationKey]
    ) -> None:
        self._database = database
        self._shown = shown
        self._parts = parts
        self._listed = listed

    def collect(self) -> Iterator[Metric]:
        for part, is_up in self._parts.items():
            yield GaugeMetricFamily(f"faultcast_{part}_up", _OF_EACH_PART[part], is_up)
        state = (projects.c.last_success_at, projects.c.last_error, projects.c.quota_remaining, projects.c.quota_limit)
        query = select(sync_work, *state).outerjoin(projects, projects.c.name == sync_work.c.project)
        now = time.time()
        try:
            with self._database.read() as connection:
                rows = list(connection.execute(query.order_by(sync_work.c.project)))
                failing = len(failing_listings(connection).intersection(self._listed))
                paused, gates = pauses(connection, now), set(connection.scalars(closed_gates(now)))
        except StoreError:
            return
        yield from _totals(rows, now)
        yield GaugeMetricFamily(
            "faultcast_credentials_paused", "Tokens and installations that a rate limit has paused.", len(paused)
        )
        yield GaugeMetricFamily(
            "faultcast_rate_limit_pause_seconds",
            "How long the longest of those pauses still lasts.",
            max(paused, default=0),
        )
        waiting = sum(row.held_until > now or row.gate in gates for row in rows)
        yield GaugeMetricFamily(
            "faultcast_projects_rate_limited", "Projects whose sync waits for a rate limit.", waiting
        )
        yield GaugeMetricFamily("faultcast_organisations_failing", "Organisations whose last listing failed.", failing)
        yield from _by_project([row for row in rows if row.project in self._shown])


def _totals(rows: list[Row[Any]], now: float) -> Iterator[Metric]:
    owed = [
        row
        for row in rows
        if row.step or row.event_at or row.failures or row.sync_at <= max(now, row.held_until)  # or is held back
    ]
    waited = max((now - (row.event_at or row.sync_at) for row in owed), default=0)
    yield GaugeMetricFamily("faultcast_backlog", "Projects whose sync is owed or under way.", len(owed))
    yield GaugeMetricFamily("faultcast_backlog_age_seconds", "How long the oldest of those has waited.", max(waited, 0))
    failing = sum(bool(row.failures or row.last_error) for row in rows)
    yield GaugeMetricFamily("faultcast_projects_failing", "Projects whose last sync failed.", failing)


def _by_project(rows: list[Row[Any]]) -> Iterator[Metric]:
    for family, name, column, meaning in _OF_EACH_PROJECT:
        metric = family(f"faultcast_{name}", meaning, labels=["project"])
        for row in rows:
            value = getattr(row, column)
            # A project that never synced gets 0, so that an alert on the age of its last success fires.
            if value is not None or column == "last_success_at":
                metric.add_metric([row.project], value or 0)
        yield metric
