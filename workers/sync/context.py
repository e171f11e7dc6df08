"""What the steps of a sync work with."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from config.periods import today
from config.settings import Settings
from workers.store.database import Database
from workers.store.lock import Lease


@dataclass(frozen=True)
class Context:
    """One serves any number of projects and threads."""

    settings: Settings
    database: Database
    dry_run: bool = False  # write to no tracker, even where `publish = true`
    lock_wait: float = 0  # seconds to wait for a project's lock before `ProjectBusyError`
    lease: Lease | None = None  # a lock that the caller already holds; without it each step takes its own
    on_progress: Callable[[str], None] | None = None
    today: Callable[[], date] = today
