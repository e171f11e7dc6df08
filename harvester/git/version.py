"""Finds out which Git is on PATH, and refuses one that is too old."""

import re
import shutil
import subprocess
from functools import cache

from config.errors import FaultcastError

OLDEST_SUPPORTED = (2, 34)


def git_version() -> tuple[int, ...]:
    """Return the version of the Git on PATH, such as `(2, 39, 5)`. Each program is asked only once."""
    program = shutil.which("git")
    if program is None:
        raise FaultcastError("Git was not found. Install it, and check that it is on PATH.")
    return _supported_version(program)


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


@cache
def _supported_version(program: str) -> tuple[int, ...]:
    done = subprocess.run([program, "--version"], stdin=subprocess.DEVNULL, capture_output=True, check=False)
    named = re.search(rb"git version (\d+(?:\.\d+){1,2})", done.stdout)
    if named is None:
        said = " ".join((done.stderr or done.stdout).decode(errors="replace").split())[:300] or "nothing"
        raise FaultcastError(f"{program} does not work: `git --version` said {said}. Install Git again.")
    version = tuple(map(int, named[1].split(b".")))
    if version < OLDEST_SUPPORTED:
        raise FaultcastError(
            f"Git {dotted(version)} is too old: faultcast needs Git {dotted(OLDEST_SUPPORTED)} or later. "
            f"Upgrade {program}, or put a newer Git before it on PATH."
        )
    return version
