"""The steps as the command line and the service run them: under the project's lock, with their state recorded.

Each is safe to repeat, and none waits or tries again: that is for the caller to decide.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress

from analytics.writeback.records import Outcome
from config.errors import explain_error
from workers.store.database import StoreError
from workers.store.lock import LockLostError, hold_lock
from workers.sync.aggregate import aggregate
from workers.sync.context import Context, SyncRun
from workers.sync.fit import fit
from workers.sync.harvest import harvest
from workers.sync.order import STEP_NAMES
from workers.sync.publish import publish
from workers.sync.time_limit import step_limit
from workers.sync.trace import trace

_WORK: dict[str, Callable[[SyncRun], list[Outcome] | None]] = dict(
    zip(STEP_NAMES, (harvest, aggregate, trace, fit, publish), strict=True)
)


def _alone(step: str) -> Callable[[Context, str], None]:
    def run_alone(context: Context, name: str) -> None:
        with open_run(context, name) as run:
            run_step(run, step)

    return run_alone


STEPS = {step: _alone(step) for step in STEP_NAMES}


@contextmanager
def open_run(context: Context, name: str) -> Iterator[SyncRun]:
    """Raises `ProjectBusyError` if the context brings no lease and another process has the lock."""
    project, seconds = context.settings.project_named(name), context.settings.service.lease_seconds
    with ExitStack() as stack:
        lease = context.lease or stack.enter_context(hold_lock(context.database, name, seconds=seconds))
        yield stack.enter_context(closing(SyncRun(context, project, lease)))


def run_step(run: SyncRun, step: str) -> list[Outcome] | None:
    """Only `publish` has outcomes."""
    run.record(step=step, progress=None)
    try:
        with step_limit(step, run.context.settings.service.step_seconds):
            outcomes = _WORK[step](run)
    except Exception as error:
        with suppress(StoreError, LockLostError):
            run.record(step=None, progress=None, last_error=explain_error(error))
        raise
    ending: dict[str, object] = {}
    if outcomes is not None and (problems := _problems(run, outcomes)):
        ending = {"last_error": " ".join(problems)}
    elif outcomes is not None:
        ending = {"last_error": None, "last_success_at": int(time.time())}
    run.record(step=None, progress=None, **ending)
    return outcomes


def _problems(run: SyncRun, outcomes: Sequence[Outcome]) -> list[str]:
    """What went wrong with single scopes, while the others went on."""
    unread = [problem for scope in run.open_scopes() for problem in (scope.problem, scope.failure) if problem]
    return list(dict.fromkeys([*unread, *(outcome.reason for outcome in outcomes if outcome.failed)]))
