"""Asks, for each adopted project, about the few things that its organisation's feed does not show.

On GitHub those are its milestones, and whether the bot's own issues and comments are still there. The requests are
conditional and so cost no quota, and a project is synced only if an answer has changed.
"""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from multiprocessing.pool import ThreadPool
from typing import Any

from sqlalchemy import Row, func, select, update

from config.errors import FaultcastError
from config.settings import Organisation, Settings
from harvester.trackers.connecting import connect_organisation
from harvester.trackers.dialect import dialect_of
from harvester.trackers.errors import RateLimited
from harvester.trackers.organisation import OrganisationReader
from harvester.trackers.throttle import Budget
from workers.discovery.current import AdoptedProject
from workers.service import work
from workers.store.database import Database
from workers.store.organisations import Watched
from workers.store.projects import tell_news
from workers.store.records import decode, encode
from workers.store.tables import projects

_THREADS = 4  # each waits for the tracker, and one alone could not get round 10,000 projects in time
_BATCH = 25
# With more projects than this, asking about the bot's own writing too would pass GitHub's limit of points a minute.
_MOST_WATCHED_CLOSELY = 1000
# Where an unchanged answer is charged after all, as when an App's token has changed, the rounds slow down to this.
_CHARGED_PER_ROUND = 200

_Row = Row[Any, Any, Any]
_row = projects.c
_WATCHED = select(_row.id, _row.name, _row.watched)


class Watch:
    """Serves one version of the settings."""

    def __init__(self, settings: Settings, database: Database, budget: Budget) -> None:
        self.settings = settings
        self._database = database
        self._budget = budget
        self._organisation_of = {
            project.name: _position(settings.organisation, project)
            for project in settings.project
            if isinstance(project, AdoptedProject)
        }

    def look_at_all(self) -> None:
        """Look at every project now. One that cannot be looked at is taken to have news."""
        with self._database.read() as connection:
            rows = connection.execute(_WATCHED.where(_row.watched.is_not(None))).all()
        self._look(rows, len(rows), may_put_off=False)

    def look_at_due(self) -> bool:
        """Look at a few projects whose turn it is, and say whether there were any."""
        now, is_watched = time.time(), _row.watch_at.is_not(None)
        due = _WATCHED.where(_row.watch_at <= now).order_by(_row.watch_at).limit(_THREADS * _BATCH)
        with self._database.read() as connection:
            if connection.execute(due.limit(1)).first() is None:
                return False
            total = connection.scalar(select(func.count()).where(is_watched)) or 0
        with self._database.write() as connection:
            rows = connection.execute(due.with_for_update(skip_locked=True)).all()
            turn = update(projects).where(_row.id.in_([row.id for row in rows]))
            connection.execute(turn.values(watch_at=now + self.settings.service.sync_seconds))
        self._look(rows, total, may_put_off=True)
        return bool(rows)

    def _look(self, rows: Sequence[_Row], total: int, *, may_put_off: bool) -> None:
        by_organisation: dict[int, list[_Row]] = defaultdict(list)
        for row in rows:
            if row.name in self._organisation_of:
                by_organisation[self._organisation_of[row.name]].append(row)
        jobs = [
            (position, own[start : start + _BATCH], total, may_put_off)
            for position, own in by_organisation.items()
            for start in range(0, len(own), _BATCH)
        ]
        if jobs:
            with ThreadPool(min(_THREADS, len(jobs))) as pool:  # unlike an executor's, its threads hold up no exit
                pool.starmap(self._look_at_batch, jobs, chunksize=1)

    def _look_at_batch(self, position: int, rows: Sequence[_Row], total: int, may_put_off: bool) -> None:
        organisation, left, moved = self.settings.organisation[position], list(rows), []
        is_close = total <= _MOST_WATCHED_CLOSELY and dialect_of(organisation.tracker).has_free_revalidation
        retry_at = None
        try:
            with closing(connect_organisation(organisation, self._budget)) as reader:
                while left:
                    if not self._is_unchanged(reader, left[0], total, is_close):
                        moved.append(left[0].name)
                    del left[0]
        except FaultcastError as error:
            if may_put_off and isinstance(error, RateLimited):
                retry_at = error.retry_at
            else:  # their own syncs will meet the failure, and report it
                moved += [row.name for row in left]
        if moved or retry_at:
            with self._database.write() as connection:
                if retry_at:
                    connection.execute(
                        update(projects).where(_row.id.in_([row.id for row in left])).values(watch_at=retry_at)
                    )
                tell_news(connection, on_tracker=moved)
                work.owe(connection, moved, time.time())

    def _is_unchanged(self, reader: OrganisationReader, row: _Row, total: int, is_close: bool) -> bool:
        watched, charged = decode(Watched, row.watched), reader.client.checks_charged
        outside_feed = reader.client.revalidate(watched.outside_feed)
        if outside_feed is None:
            return False
        writing = reader.client.revalidate(watched.writing) if is_close else watched.writing
        if writing is None:
            return False
        if charged := reader.client.checks_charged - charged:
            wait = self.settings.service.sync_seconds * math.ceil(charged * total / _CHARGED_PER_ROUND)
            same = update(projects).where(_row.id == row.id, _row.watched == row.watched)
            with self._database.write() as connection:
                connection.execute(
                    same.values(watched=encode(Watched(outside_feed, writing)), watch_at=time.time() + wait)
                )
        return True


def _position(organisations: Sequence[Organisation], project: AdoptedProject) -> int:
    """Return the position of the table whose credentials the project has."""
    keys = ("tracker", "api_url", "token_env", "token_file", "app_id")
    return next(
        position
        for position, table in enumerate(organisations)
        if table.owns(project.repository) and all(getattr(table, key) == getattr(project, key) for key in keys)
    )
