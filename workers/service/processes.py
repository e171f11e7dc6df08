"""Keeps child processes running, passes reloads on to them, and stops them with their parent."""

import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Literal

from config.settings import Settings
from harvester.git.processes import kill_git_processes
from harvester.scratch import ScratchFolder
from workers.service.live_settings import LiveSettings
from workers.service.logs import configure_logging, fields

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
GRACE_SECONDS = 3  # for a step to end by itself; with the waits added to it, a stop fits Docker's ten seconds
_CHECK_SECONDS = 1

_log = logging.getLogger("faultcast.worker")


def stop_signal() -> threading.Event:
    """Return an event that SIGTERM and SIGINT set."""
    stop = threading.Event()
    for number in STOP_SIGNALS:
        # From another thread, because the interrupted one may be holding the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


def supervise(
    targets: Sequence[Callable[[LiveSettings], None]],
    live: LiveSettings,
    stop: threading.Event,
    method: Literal["fork", "spawn"],
    patience: float,
) -> None:
    """Run each target in a process, and replace any that ends. At the stop, kill those that outlast `patience`."""
    children: list[_Child] = []
    try:
        with live.lock:  # so that no child misses a reload
            children.extend(_Child(target, live, method) for target in targets)
            live.after_reload = partial(_ask_to_reload, children)
        while not stop.wait(_CHECK_SECONDS):
            for index, child in enumerate(children):
                if not child.process.is_alive():
                    _log.warning(
                        "process died", extra=fields(child=child.process.pid, exit_code=child.process.exitcode)
                    )
                    child.end_by(0)
                    with live.lock:
                        children[index] = _Child(targets[index], live, method)
    finally:
        deadline = time.monotonic() + patience
        for child in children:
            child.process.terminate()
        for child in children:
            child.end_by(deadline)


class _Child:
    """A process with a scratch folder, which is removed however the process ends."""

    def __init__(self, target: Callable[[LiveSettings], None], live: LiveSettings, method: str) -> None:
        self._scratch = ScratchFolder()
        context: Any = multiprocessing.get_context(method)
        self.process: BaseProcess = context.Process(
            target=_run, args=(target, live.path, live.current, self._scratch.name)
        )
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])  # until the child can handle it
        try:
            self.process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def end_by(self, deadline: float) -> None:
        self.process.join(max(0, deadline - time.monotonic()))
        if self.process.is_alive():
            kill_git_processes(self.process.pid)
            self.process.kill()
            self.process.join()
        self._scratch.cleanup()


def _ask_to_reload(children: Sequence[_Child]) -> None:
    for child in children:
        if child.process.pid and child.process.exitcode is None:
            with suppress(ProcessLookupError):
                os.kill(child.process.pid, signal.SIGHUP)


def _run(target: Callable[[LiveSettings], None], path: Path, settings: Settings, scratch: str) -> None:
    os.environ["TMPDIR"] = tempfile.tempdir = scratch
    configure_logging(settings)
    live = LiveSettings(path, settings)
    live.reload_on_sighup(quietly=True)
    _stop_with_parent()
    try:
        target(live)
    finally:
        shutil.rmtree(Path(scratch).parent, ignore_errors=True)  # the parent may have died


def _stop_with_parent() -> None:
    """Send this process SIGTERM if its parent dies without having stopped it."""
    parent = multiprocessing.parent_process()

    def watch() -> None:
        while parent is not None and os.getppid() == parent.pid:
            time.sleep(_CHECK_SECONDS)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, name="parent watch", daemon=True).start()
