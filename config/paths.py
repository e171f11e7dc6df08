"""Checks the paths that users give."""

import errno
from pathlib import Path

from config.errors import InputError


def refuse_link_loop(path: Path) -> Path:
    """Return the path, which need not exist, unless it leads into a loop of symbolic links.

    `Path.exists` takes such a path for a missing one, and `Path.resolve` raises a RuntimeError.
    """
    try:
        path.stat()
    except OSError as error:
        if error.errno == errno.ELOOP:
            raise InputError(f"{path} leads into a loop of symbolic links. Mend them, or give another path.") from None
    return path
