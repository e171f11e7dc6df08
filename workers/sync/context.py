"""What the steps of a sync work with."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any

from sqlalchemy import Connection, Row

from config.errors import concerns_all_scopes, explain_error
from config.periods import today
from config.settings import Project, Settings
from harvester.git.cache import code_version
from harvester.git.remote import Remote, clone_folder, is_url
from harvester.git.repository import Repository, open_repository
from harvester.trackers.connecting import connect
from harvester.trackers.throttle import Budget, Priority
from harvester.trackers.tracker import Tracker
from harvester.trackers.urls import clone_url
from workers.store.credentials import SharedCredentials
from workers.store.database import Database
from workers.store.lock import Lease
from workers.store.projects import ensure_project, update_project
from workers.store.records import digest
from workers.store.scopes import StoredScope, list_scopes, update_scope

COMMAND_PATIENCE = 65  # seconds: enough for a limit by the minute to end
_SECONDS_BETWEEN_PROGRESS = 2


@dataclass(frozen=True)
class Context:
    """Without a lease, one serves any number of projects and threads."""

    settings: Settings
    database: Database
    dry_run: bool = False  # write to no tracker, even where `publish = true`
    lease: Lease | None = None  # a lock that the caller already holds; without it each step takes its own
    tell: Callable[[str], None] = lambda news: None  # takes a line on how the work is going
    priority: Priority = Priority.ASKED
    trusts_feed: bool = False  # an adopted project is taken to be idle unless its organisation's feed has news of it
    started_at: float | None = None  # of a command; None in the service

    @property
    def budget(self) -> Budget:
        """The work's share of the rate limits. A command sleeps through waits that the service would schedule."""
        budget = Budget(SharedCredentials(self.database), self.priority, self.settings.service.reserve)
        return budget if self.started_at is None else replace(budget, since=self.started_at, patience=COMMAND_PATIENCE)


class SyncRun:
    """Work on one project under its lock. Steps that share a run share its tracker and its clone."""

    def __init__(self, context: Context, project: Project, lease: Lease) -> None:
        self.context = context
        self.project = project
        self.lease = lease
        self.publishes = project.publish and not context.dry_run
        self.current_refs: str | None = None  # a digest of refs: a clone that has these need not be fetched
        self.opened_refs = ""  # a digest of the refs of `repository`, from before anything was read from it
        self._resources = ExitStack()
        self._progress_at = time.monotonic()
        with self.write() as connection:
            self.id: int = ensure_project(connection, project.name).id

    @cached_property
    def tracker(self) -> Tracker:
        return self._resources.enter_context(closing(connect(self.project, self.context.budget)))

    @cached_property
    def repository(self) -> Repository:
        """Fetched when it is first used, unless it is known to be current. Steps may have no disk in common."""
        source, settings = clone_url(self.project), self.context.settings
        folder, limit = settings.data_dir, settings.service.stall_seconds
        credentials = self.tracker.git_credentials() if is_url(source) else None
        if self.current_refs and self.has_clone():
            remote = Remote(source, credentials, limit)
            repository = Repository(clone_folder(source, folder), remote.url, folder, remote)
            self.opened_refs = _refs_digest(repository)
            if self.opened_refs == self.current_refs:
                return repository
        repository = open_repository(
            source, folder, credentials=credentials, progress=self.progress, stall_seconds=limit
        )
        self.opened_refs = _refs_digest(repository)
        return repository

    def has_clone(self) -> bool:
        source = clone_url(self.project)
        return is_url(source) and clone_folder(source, self.context.settings.data_dir).is_dir()

    def remote_refs(self) -> str:
        """Return what `opened_refs` would be after a fetch, without fetching."""
        source = clone_url(self.project)
        if not is_url(source):
            return _refs_digest(self.repository)
        remote = Remote(source, self.tracker.git_credentials(), self.context.settings.service.stall_seconds)
        return digest(sorted(map(str.split, remote.list_refs().splitlines())))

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
        """Return a digest of these inputs and of all else that a result depends on: the rules, the day and our code."""
        return digest(_version(), today(), self.project.rules, inputs)

    def configuration(self) -> str:
        """Return a digest of the project's settings and our version."""
        return digest(_version(), code_version(), self.project.model_dump_json())

    def close(self) -> None:
        self._resources.close()


def _refs_digest(repository: Repository) -> str:
    """Return a digest of our clone's branches and tags, or of all the refs of a user's own repository."""
    kinds = ("--heads", "--tags") if repository.remote else ("--head",)
    return digest(sorted(map(str.split, (repository.git.ask("show-ref", *kinds) or "").splitlines())))


@cache
def _version() -> str:
    return version("faultcast")
