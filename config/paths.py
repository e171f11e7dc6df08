"""Resolves the paths that users give."""

import errno
import os
from pathlib import Path

from config.errors import InputError


def real_path(path: Path) -> Path:
    """Return the absolute path with its symbolic links followed. It need not exist, but a loop of links is refused."""
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise InputError(f"{path} leads into a loop of symbolic links. Mend them, or give another path.") from None
    return Path(os.path.realpath(path))
