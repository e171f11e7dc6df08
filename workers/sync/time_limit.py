"""Interrupts a step that outlasts its limit, whatever it is waiting for."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from config.errors import FaultcastError
from harvester.git.processes import kill_git_processes

_AGAIN_SECONDS = 10  # an exception is lost if it happens to be raised in a destructor


class _TimeIsUp(BaseException):
    """No `except Exception` on the way may take it for a failure of its own."""


@contextmanager
def step_limit(step: str, seconds: float) -> Iterator[None]:
    """Interrupt the block after so long. That takes a signal, so it holds only in the main thread, not on Windows."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGALRM, _interrupt)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds, _AGAIN_SECONDS)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _TimeIsUp:
        raise FaultcastError(
            f"The {step} step was stopped after {seconds:g} seconds. What it had stored is kept. If the project needs "
            "longer, raise step_seconds in [service]."
        ) from None
    finally:
        signal.signal(signal.SIGALRM, previous)


def _interrupt(*_: object) -> None:
    kill_git_processes()
    raise _TimeIsUp
