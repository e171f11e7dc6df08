"""Tells whether the holder of a lock has died, where that can be known for certain."""

import os
import socket
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_DEAD_STATES = ("Z", "X")


class ProcessIdentity(NamedTuple):
    host: str
    pid: int
    started: str  # empty where the system does not say


def current() -> ProcessIdentity:
    return ProcessIdentity(_host(), os.getpid(), _state_and_start(os.getpid())[1])


def is_dead(process: ProcessIdentity) -> bool:
    """Say whether a process has ended. One on another host is taken to be alive."""
    if os.name != "posix" or process.host != _host():
        return False
    try:
        os.kill(process.pid, 0)
    except ProcessLookupError:
        return True
    except PermissionError:
        pass
    state, started = _state_and_start(process.pid)
    return state in _DEAD_STATES or bool(started and process.started and started != process.started)


def _host() -> str:
    """Containers and cloned machines can share a host name without seeing one another's processes."""
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text().strip())
    with suppress(OSError):
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
    return " ".join(parts)


def _state_and_start(pid: int) -> tuple[str, str]:
    try:
        fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].decode().split()
        return fields[0], fields[19]
    except (OSError, IndexError):
        return "", ""
