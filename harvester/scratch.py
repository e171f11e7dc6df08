"""Temporary folders that do not outlive a killed run for long: the next run removes them."""

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

_PREFIX = "faultcast-scratch-"
_HELD = "held"  # a file that is made once the folder is locked, so that a new folder is not taken for an abandoned one


class ScratchFolder:
    """Its maker holds a lock on it, which the system lets go however the process ends."""

    def __init__(self) -> None:
        _remove_abandoned_once()
        self._root = Path(tempfile.mkdtemp(prefix=_PREFIX))
        self._lock = _try_to_lock(self._root)
        if self._lock is not None:
            (self._root / _HELD).touch()
        (self._root / "files").mkdir()
        self.name = str(self._root / "files")

    def __enter__(self) -> str:
        return self.name

    def __exit__(self, *_: object) -> None:
        self.cleanup()

    def cleanup(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None


def remove_abandoned_scratch() -> None:
    for marker in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_HELD}"):
        if (lock := _try_to_lock(marker.parent)) is not None:
            shutil.rmtree(marker.parent, ignore_errors=True)  # which follows no link
            os.close(lock)


@cache
def _remove_abandoned_once() -> None:
    with suppress(OSError):
        remove_abandoned_scratch()


def _try_to_lock(folder: Path) -> int | None:
    """Return a descriptor that holds the lock, or None if it is taken or the system has no such locks."""
    if sys.platform == "win32":
        return None
    import fcntl

    descriptor = None
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return descriptor
    if descriptor is not None:
        os.close(descriptor)
    return None
