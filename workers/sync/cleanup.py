"""Removes the clones of projects that are no longer configured, and what killed runs left. It touches no report."""

import re
import shutil
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from filelock import FileLock
from sqlalchemy import select

from config.settings import Settings
from harvester.git.remote import clone_folder
from harvester.scratch import remove_abandoned_scratch
from harvester.trackers.urls import clone_url
from workers.discovery.current import key_of
from workers.store.credentials import forget_unused_credentials
from workers.store.database import Database
from workers.store.records import digest
from workers.store.tables import locks, organisations

_CLONE = re.compile(r"[0-9a-f]{24}\.(?:git|partial)")
_DRAFT_SECONDS = 3600  # a cache's draft exists for a moment, unless its writer is killed


def clean_up(config: Path, settings: Settings, database: Database) -> int:
    """Return how many clones were removed. `settings` must hold the adopted projects too."""
    with database.write() as connection:
        forget_unused_credentials(connection, time.time())
        busy = set(connection.scalars(select(locks.c.name).where(locks.c.expires_at > time.time())))
        listed = select(organisations.c.origin, organisations.c.owner).where(organisations.c.repositories.is_not(None))
        unlisted = set(map(key_of, settings.organisation)).difference(map(tuple, connection.execute(listed)))
    removed = 0
    with suppress(OSError):  # the syncs report a disk that cannot be used
        remove_abandoned_scratch()
        for draft in settings.data_dir.glob("*/tmp*/draft"):
            if draft.stat().st_mtime < time.time() - _DRAFT_SECONDS:
                shutil.rmtree(draft.parent, ignore_errors=True)
        # A project that is unknown here and is being synced belongs to newer or other settings.
        if not unlisted and busy <= {project.name for project in settings.project}:
            removed = _remove_clones(config, settings)
    return removed


def _remove_clones(config: Path, settings: Settings) -> int:
    folder = settings.data_dir / "clones"
    if not folder.is_dir():
        return 0
    own = {clone_folder(clone_url(project), Path()).stem for project in settings.project}
    wanted, removed = own | _wanted_by_others(folder, config, own), 0
    for clone in folder.iterdir():
        if _CLONE.fullmatch(clone.name) and clone.stem not in wanted:
            with suppress(TimeoutError), FileLock(clone.with_suffix(".lock"), timeout=0):
                # Renamed first, so that half a clone is never taken for a whole one.
                doomed = clone.with_suffix(".partial")
                if clone != doomed:
                    shutil.rmtree(doomed, ignore_errors=True)
                    clone.rename(doomed)
                shutil.rmtree(doomed, ignore_errors=True)
                clone.with_suffix(".lock").unlink(missing_ok=True)
                removed += 1
    return removed


def _wanted_by_others(folder: Path, config: Path, own: Collection[str]) -> set[str]:
    """Configurations may share a data_dir, so each leaves a list there: its own path, and then the clones it wants."""
    path, wanted = str(config.resolve()), set()
    mine = folder / f"{digest(path)}.wanted"
    for other in set(folder.glob("*.wanted")) - {mine}:
        owner, *clones = other.read_text(errors="replace").split("\n")
        if Path(owner).is_file():
            wanted.update(clones)
        else:
            other.unlink(missing_ok=True)
    text = "\n".join([path, *sorted(own)])
    if not mine.exists() or mine.read_text(errors="replace") != text:
        mine.write_text(text, errors="replace")
    return wanted
