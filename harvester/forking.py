"""Gives a computation a second core, in a copy of this process that shares its memory."""

import gc
import marshal
import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, NoReturn, TypeVar, cast

from harvester.git.listing import usable_cores

_Result = TypeVar("_Result")


@contextmanager
def forked(work: Callable[[], _Result]) -> Iterator[Callable[[], _Result]]:
    """Start some work, and yield a function that waits for its result, which `marshal` must be able to hold.

    The work may only compute, since another thread may have held any lock when the copy was made. If there is no copy,
    or it fails, that function does the work itself, and so raises any error in the usual way.
    """
    with ExitStack() as stack:
        child = None
        if can_fork():
            with suppress(OSError):
                output = stack.enter_context(tempfile.TemporaryFile())
                child = os.fork() or _work_and_exit(work, output)

        def result() -> _Result:
            nonlocal child
            if child:
                _wait_for(child)
                child = None
                output.seek(0)
                with suppress(EOFError):
                    return cast(_Result, marshal.loads(output.read()))
            return work()

        try:
            yield result
        finally:
            if child:
                with suppress(ProcessLookupError):
                    os.kill(child, signal.SIGKILL)
                _wait_for(child)


def can_fork() -> bool:
    """Say whether a copy would help. Windows cannot make one, and the libraries of macOS may crash in one."""
    return sys.platform == "linux" and usable_cores() > 1


def _work_and_exit(work: Callable[[], _Result], output: IO[bytes]) -> NoReturn:
    """Leave without any tidying up, which is for the parent to do."""
    try:
        gc.disable()  # a collection would write to every shared page, and might run the parent's finalisers
        output.write(marshal.dumps(work()))  # type: ignore[arg-type]
        output.flush()
    finally:
        os._exit(0)


def _wait_for(child: int) -> None:
    with suppress(ChildProcessError):  # whoever started us may have told the system to reap our children
        os.waitpid(child, 0)
