"""Watches and ends the git processes that we started, with the helpers that they started in turn."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psutil import Process

_LOOK_SECONDS = 1
_BUSY_SECONDS = 0.05  # of processor time; a git that only waits uses far less in a minute


class StalledError(Exception):
    """Git made no progress, and was killed."""


def kill_git_processes(parent: int | None = None) -> None:
    """Kill our git processes and their helpers. Git does not end `ssh` or `git-remote-https` when it is ended."""
    import psutil

    for process in _git_processes(parent):
        with suppress(psutil.Error):
            process.kill()


@contextmanager
def stall_limit(seconds: float) -> Iterator[None]:
    """Kill git, and raise `StalledError`, once it has neither moved a byte nor computed for so long.

    Git's own limit covers only HTTP, and not the TLS handshake. Its progress lines will not do either: listing refs,
    checking objects and repacking all go on in silence.
    """
    ended, stalled = threading.Event(), threading.Event()
    watcher = threading.Thread(target=_watch, args=(seconds, ended, stalled), name="stall limit", daemon=True)
    watcher.start()
    try:
        yield
    except Exception as error:
        if stalled.is_set():
            raise StalledError from error
        raise
    finally:
        ended.set()
        watcher.join()


def _watch(seconds: float, ended: threading.Event, stalled: threading.Event) -> None:
    last_moved: dict[int, int] = {}
    last_computed, idle, pause = 0.0, 0.0, min(_LOOK_SECONDS, seconds / 4)
    while not ended.wait(pause):
        idle += pause  # not by the clock, which also runs while we and git are both suspended
        moved, computed = _work_done()
        if not moved or moved != last_moved or computed > last_computed + _BUSY_SECONDS:
            last_moved, last_computed, idle = moved, computed, 0
        elif idle >= seconds:
            stalled.set()
            kill_git_processes()


def _work_done() -> tuple[dict[int, int], float]:
    """The bytes that each git program has moved, and the processor seconds of git proper.

    `ssh` is left out since it exchanges keep-alives, and the time of `git-remote-https` since it polls.
    """
    import psutil

    moved, computed = {}, 0.0
    for process in _git_processes(None):
        with suppress(psutil.Error):
            if (name := _name(process)).startswith("git"):
                moved[process.pid] = _bytes_moved(process)
            if name == "git":
                computed += sum(process.cpu_times()[:2])
    return moved, computed


def _bytes_moved(process: "Process") -> int:
    try:
        counters = process.io_counters()
    except AttributeError:  # macOS does not count bytes, but a process that waits for some is never woken
        return process.num_ctx_switches().voluntary if _name(process) == "git" else 0
    return sum(getattr(counters, name, 0) for name in ("read_chars", "write_chars", "read_bytes", "write_bytes"))


def _git_processes(parent: int | None) -> "list[Process]":
    """Return git processes and their helpers, parents first, so that none outlives its helper and starts another."""
    import psutil

    found: dict[int, Process] = {}
    with suppress(psutil.Error):
        for process in psutil.Process(parent).children(recursive=True):
            with suppress(psutil.Error):
                if process.ppid() in found or _name(process) == "git":
                    found[process.pid] = process
    return list(found.values())


def _name(process: "Process") -> str:
    return process.name().removesuffix(".exe")
