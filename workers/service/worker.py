"""A worker: several slots, of which the first never takes a first import and so is always there for updates."""

import gc
import logging
import os
import sys
import threading
from functools import partial
from typing import Literal

from config.settings import Settings
from workers.service.jobs import QUEUES, UPDATES
from workers.service.logs import configure_logging, fields
from workers.service.processes import GRACE_SECONDS, stop_signal, stop_with_parent, supervise

_NICENESS = 10  # where cores are short, webhooks are answered first

_log = logging.getLogger("faultcast.worker")


def run_worker(settings: Settings, slots: int) -> None:
    """Run until SIGTERM or SIGINT. The caller must have no other use for threads, as the slots are forked."""
    stop = stop_signal()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the fits are small, and the slots already share the cores
    from workers.service.slot import run_slot  # loaded once here, and shared by the slots

    queues = [QUEUES] if slots == 1 else [(UPDATES,), *[QUEUES] * (slots - 1)]
    _log.info("worker started", extra=fields(slots=slots))
    method: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"
    supervise([partial(run_slot, settings, names) for names in queues], stop, method, GRACE_SECONDS + 4)
    _log.info("worker stopped")


def run_worker_apart(settings: Settings, slots: int, stop: threading.Event) -> None:
    """Run a worker in processes of its own, where fitting cannot slow this one, until told to stop."""
    supervise([partial(_run_as_child, settings, slots, gc.get_threshold())], stop, "spawn", GRACE_SECONDS + 6)


def _run_as_child(settings: Settings, slots: int, gc_threshold: tuple[int, int, int]) -> None:
    gc.set_threshold(*gc_threshold)  # a spawned process inherits none of its parent's tuning
    configure_logging(settings)
    stop_with_parent()
    os.nice(_NICENESS)
    run_worker(settings, slots)
