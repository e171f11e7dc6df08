"""The steps as the command line and the service run them: under the project's lock, with their state recorded.

Each is safe to repeat, and none waits or tries again: that is for the caller to decide.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress

from analytics.writeback.records import Outcome
from config.errors import explain_error
from harvester.trackers.errors import Paused
from workers.store.database import StoreError
from workers.store.lock import LockLostError, hold_lock
from workers.sync import idle
from workers.sync.aggregate import aggregate
from workers.sync.context import Context, SyncRun
from workers.sync.fit import fit
from workers.sync.harvest import harvest
from workers.sync.order import STEP_NAMES
from workers.sync.publish import publish
from workers.sync.time_limit import step_limit
from workers.sync.trace import trace

_LOCAL_STEPS = {"aggregate": aggregate, "trace": trace, "fit": fit}


def _alone(step: str) -> Callable[[Context, str], list[Outcome] | None]:
    def run_alone(context: Context, name: str) -> list[Outcome] | None:
        with open_run(context, name) as run:
            return run_step(run, step)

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
    """Return the outcomes if the sync ends with this step, as it does with `publish` and with an idle `harvest`."""
    try:
        with step_limit(step, run.context.settings.service.step_seconds):
            if step == "harvest":
                return _harvest_unless_idle(run)
            run.record(step=step, progress=None)
            if step == "publish":
                return _publish_unless_unchanged(run)
            run.current_refs = idle.last_seen(run).refs
            _LOCAL_STEPS[step](run)
            run.record(step=None, progress=None)
            return None
    except Exception as error:
        # Waiting for one's turn is no failure of the project.
        is_waiting = isinstance(error, Paused) and run.context.started_at is None
        with suppress(StoreError, LockLostError):
            run.record(step=None, progress=None, **{} if is_waiting else {"last_error": explain_error(error)})
        raise


def _harvest_unless_idle(run: SyncRun) -> list[Outcome] | None:
    moved, seen = idle.look_for_news(run)
    if moved is None:
        return list(seen.outcomes)
    run.record(step="harvest", progress=None)
    harvest(run, moved)
    idle.note_harvest(run, seen)
    run.record(step=None, progress=None)
    return None


def _publish_unless_unchanged(run: SyncRun) -> list[Outcome]:
    unchanged = idle.unchanged_outcomes(run)
    outcomes = publish(run) if unchanged is None else unchanged
    problems = _problems(run, outcomes)
    ending = (
        {"last_error": " ".join(problems)} if problems else {"last_error": None, "last_success_at": int(time.time())}
    )
    run.record(step=None, progress=None, **ending)
    idle.note_publish(run, outcomes, was_skipped=unchanged is not None, has_problems=bool(problems))
    return outcomes


def _problems(run: SyncRun, outcomes: Sequence[Outcome]) -> list[str]:
    """Return what went wrong with single scopes, while the others went on."""
    unread = [problem for scope in run.open_scopes() for problem in (scope.problem, scope.failure) if problem]
    return list(dict.fromkeys([*unread, *(outcome.reason for outcome in outcomes if outcome.failed)]))
