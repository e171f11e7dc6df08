"""Keeps child processes running, and stops them with their parent."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from multiprocessing.process import BaseProcess
from typing import Any, Literal

from workers.service.logs import fields

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
GRACE_SECONDS = 3  # for a step to end by itself; with the waits added to it, a stop fits Docker's ten seconds
_CHECK_SECONDS = 1

_log = logging.getLogger("faultcast.worker")


def stop_signal() -> threading.Event:
    """An event that SIGTERM and SIGINT set."""
    stop = threading.Event()
    for number in STOP_SIGNALS:
        # From another thread, because the interrupted one may be holding the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


def stop_with_parent() -> None:
    """Send this process SIGTERM if its parent dies without having stopped it."""
    parent = multiprocessing.parent_process()

    def watch() -> None:
        while parent is not None and os.getppid() == parent.pid:
            time.sleep(_CHECK_SECONDS)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, name="parent watch", daemon=True).start()


def supervise(
    targets: Sequence[Callable[[], None]], stop: threading.Event, method: Literal["fork", "spawn"], patience: float
) -> None:
    """Run each target in a process, and replace any that ends. At the stop, kill those that outlast `patience`."""
    context: Any = multiprocessing.get_context(method)

    def start(target: Callable[[], None]) -> BaseProcess:
        child: BaseProcess = context.Process(target=target)
        child.start()
        return child

    children: list[BaseProcess] = []
    try:
        children.extend(map(start, targets))
        while not stop.wait(_CHECK_SECONDS):
            for index, child in enumerate(children):
                if not child.is_alive():
                    _log.warning("process died", extra=fields(child=child.pid, exit_code=child.exitcode))
                    children[index] = start(targets[index])
    finally:
        _stop_all(children, time.monotonic() + patience)


def _stop_all(children: Sequence[BaseProcess], deadline: float) -> None:
    for child in children:
        child.terminate()
    for child in children:
        child.join(max(0, deadline - time.monotonic()))
        child.kill()
        child.join()
