"""A worker: several slots, of which some are kept from first imports and from projects that are failing."""

import gc
import logging
import os
import sys
import threading
from functools import partial
from typing import Literal

from workers.service.jobs import IMPORTS, QUEUES, UPDATES
from workers.service.live_settings import LiveSettings
from workers.service.logs import fields
from workers.service.processes import GRACE_SECONDS, stop_signal, supervise

_NICENESS = 10  # where cores are short, webhooks are answered first

_log = logging.getLogger("faultcast.worker")


def run_worker(live: LiveSettings, slots: int) -> None:
    """Run until SIGTERM or SIGINT. The caller must have no other use for threads, as the slots are forked."""
    stop = stop_signal()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the fits are small, and the slots already share the cores
    from workers.service.slot import run_slot  # loaded once here, and shared by the slots

    _log.info("worker started", extra=fields(slots=slots))
    method: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"
    supervise([partial(run_slot, queues) for queues in queues_of_slots(slots)], live, stop, method, GRACE_SECONDS + 4)
    _log.info("worker stopped")


def queues_of_slots(slots: int) -> list[tuple[str, ...]]:
    """Return each slot's queues. The first serves updates alone, and failing projects get half at most."""
    if slots == 1:
        return [QUEUES]
    for_retries = slots // 2
    return [(UPDATES,), *[(UPDATES, IMPORTS)] * (slots - 1 - for_retries), *[QUEUES] * for_retries]


def run_worker_apart(live: LiveSettings, slots: int, stop: threading.Event) -> None:
    """Run a worker in processes of its own, where fitting cannot slow this one, until told to stop."""
    supervise([partial(_run_as_child, slots, gc.get_threshold())], live, stop, "spawn", GRACE_SECONDS + 6)


def _run_as_child(slots: int, gc_threshold: tuple[int, int, int], live: LiveSettings) -> None:
    gc.set_threshold(*gc_threshold)  # a spawned process inherits none of its parent's tuning
    os.nice(_NICENESS)
    run_worker(live, slots)
