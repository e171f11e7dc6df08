"""What the steps of a sync work with."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any

from sqlalchemy import Connection, Row

from config.errors import concerns_all_scopes, explain_error
from config.periods import today
from config.settings import Project, Settings
from harvester.git.remote import is_url
from harvester.git.repository import Repository, open_repository
from harvester.trackers.connecting import connect
from harvester.trackers.tracker import Tracker
from harvester.trackers.urls import clone_url
from workers.store.database import Database
from workers.store.lock import Lease
from workers.store.projects import ensure_project, update_project
from workers.store.records import digest
from workers.store.scopes import StoredScope, list_scopes, update_scope

_SECONDS_BETWEEN_PROGRESS = 2


@dataclass(frozen=True)
class Context:
    """Without a lease, one serves any number of projects and threads."""

    settings: Settings
    database: Database
    dry_run: bool = False  # write to no tracker, even where `publish = true`
    lease: Lease | None = None  # a lock that the caller already holds; without it each step takes its own
    tell: Callable[[str], None] = lambda news: None  # takes a line on how the work is going


class SyncRun:
    """Work on one project under its lock. Steps that share a run share its tracker and its clone."""

    def __init__(self, context: Context, project: Project, lease: Lease) -> None:
        self.context = context
        self.project = project
        self.lease = lease
        self.publishes = project.publish and not context.dry_run
        self._resources = ExitStack()
        self._progress_at = time.monotonic()
        with self.write() as connection:
            self.id: int = ensure_project(connection, project.name).id

    @cached_property
    def tracker(self) -> Tracker:
        return self._resources.enter_context(closing(connect(self.project)))

    @cached_property
    def repository(self) -> Repository:
        """Fetched when it is first used. Steps that run apart may have no disk in common, so each fetches."""
        source = clone_url(self.project)
        credentials = self.tracker.git_credentials() if is_url(source) else None
        folder, limit = self.context.settings.data_dir, self.context.settings.service.stall_seconds
        return open_repository(source, folder, credentials=credentials, progress=self.progress, stall_seconds=limit)

    def read(self) -> AbstractContextManager[Connection]:
        return self.context.database.read()

    def write(self) -> AbstractContextManager[Connection]:
        return self.lease.write()

    def state(self) -> Row[Any]:
        with self.read() as connection:
            return ensure_project(connection, self.project.name)

    def open_scopes(self) -> list[StoredScope]:
        with self.read() as connection:
            return [scope for scope in list_scopes(connection, self.id) if scope.is_open]

    @contextmanager
    def isolated(self, scope: StoredScope) -> Iterator[None]:
        """Record a failure that concerns this scope alone. Later steps pass it over, and the others go on."""
        try:
            yield
        except Exception as error:
            if concerns_all_scopes(error):
                raise
            with self.write() as connection:
                failure = f"The {scope.kind.noun} {scope.name} failed. {explain_error(error)}"
                update_scope(connection, scope.id, failure=failure)

    def record(self, **values: Any) -> None:
        """Change the project's row, and note what the tracker last said of its quota."""
        if "tracker" in vars(self) and (quota := self.tracker.quota):
            values |= {"quota_remaining": quota.remaining, "quota_limit": quota.limit}
        with self.write() as connection:
            update_project(connection, self.id, **values)

    def progress(self, stage: str, done: int = 0, total: int | None = None) -> None:
        if time.monotonic() < self._progress_at + _SECONDS_BETWEEN_PROGRESS:
            return
        self._progress_at = time.monotonic()
        words = stage + (f": {done:,}" if done else "") + (f" of {total:,}" if done and total else "")
        self.record(progress=words)
        self.context.tell(f"{self.project.name}: {words}")

    def fingerprint(self, *inputs: object) -> str:
        """Changes with these inputs, and with all else that a result depends on: the rules, the day and our code."""
        return digest(_version(), today(), self.project.rules, inputs)

    def close(self) -> None:
        self._resources.close()


@cache
def _version() -> str:
    return version("faultcast")
