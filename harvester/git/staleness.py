"""Whether a silent history may only be a clone that has fallen behind."""

import shlex
from contextlib import suppress
from datetime import date, timedelta

from config.periods import day_of, midnight, today
from harvester.git.repository import Repository

_FRESH = timedelta(days=7)


def stale_clone_note(repository: Repository, ref: str, until: date | None) -> str | None:
    """Return a note if a user's clone may be behind its remote. Our own clones are fetched at each scan."""
    if repository.remote or not repository.remotes:
        return None
    last_day, git = min(until or today(), today()), repository.git
    if ref in repository.refs.branches and (upstream := repository.find(f"refs/remotes/origin/{ref}")):
        missing = git.text("rev-list", "--timestamp", upstream, f"^{repository.resolve(ref)}").split()[::2]
        if any(int(time) < midnight(last_day + timedelta(days=1)) for time in missing):
            return f"{ref} is behind its remote. Run `git pull`, or scan with --ref {shlex.quote(f'origin/{ref}')}."
    fetched = None
    with suppress(OSError):
        fetched = day_of(int((repository.git_dir / "FETCH_HEAD").stat().st_mtime))
    if fetched and last_day - fetched <= _FRESH:
        return None
    when = f"was last fetched on {fetched}" if fetched else "may be out of date"
    return f"This clone {when}. If work has gone on elsewhere, run `git fetch` or `git pull` and scan again."
