"""Tells whether anything has moved since a project's last sync, as cheaply as can be, so that the work can be skipped.

The tracker is asked again, conditionally, for what the last sync read, and Git for its refs. For a project that an
organisation's feed covers even that is left out, until the feed has news of it or the day is over.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Row, case, func, select

from analytics.writeback.records import Outcome
from config.periods import SECONDS_PER_DAY, midnight, today
from config.settings import Project, Settings
from harvester.trackers.records import Reading
from workers.discovery.current import AdoptedProject
from workers.store.organisations import Watched
from workers.store.records import decode, digest, encode
from workers.store.tables import assessments, projects, scopes, worklists
from workers.sync.context import SyncRun

_SECONDS_BETWEEN_SWEEPS = 7 * SECONDS_PER_DAY
_SECONDS_PER_DAILY_SYNC = 8  # so 10,000 projects take about a day, and a few are done soon after midnight


@dataclass(frozen=True, kw_only=True)
class LastSeen:
    """What a project's last sync worked from, and what it came to. It is stored: add fields with defaults."""

    configuration: str = ""  # a digest of the project's settings and our version
    tracker_news: int = 0  # the project's counters, as they were before anything was read
    git_news: int = 0
    readings: tuple[Reading, ...] | None = None  # of the harvest; None if the tracker must be read again
    refs: str = ""  # a digest of the refs that were harvested
    day: date | None = None  # of the harvest
    is_whole: bool = False  # every later step was done too, with no failure
    publish_readings: tuple[Reading, ...] = ()
    published: str = ""  # a digest of what the outcomes came from; empty if there must be another write-back
    is_preview: bool = False
    outcomes: tuple[Outcome, ...] = ()


class Moved(NamedTuple):
    """What a harvest has to go on."""

    tracker: bool  # it must be listed
    refs: str | None  # a digest of the remote's refs, if they were asked for


def look_for_news(run: SyncRun) -> tuple[Moved | None, LastSeen]:
    """Return what must be harvested, which is None if the project is idle, and what still holds of the last sync."""
    state = run.state()
    last, configuration = _last_seen(state), run.configuration()
    is_same = last.configuration == configuration
    is_vouched = is_same and run.context.trusts_feed and isinstance(run.project, AdoptedProject) and last.day == today()
    has_feed_news = not is_vouched or state.tracker_news != last.tracker_news
    if not is_same or is_sweep_due(state) or last.readings is None:
        last = LastSeen()
    elif has_feed_news:
        last = _revalidated(run, last)
    # After news on the tracker, the harvest asks for the refs itself once it has read that news.
    refs = None
    if last.readings is not None:
        refs = run.remote_refs() if has_feed_news or state.git_news != last.git_news else last.refs
    moved = Moved(tracker=last.readings is None, refs=refs)
    is_unmoved = refs == last.refs
    is_done = last.is_whole and last.day == today() and last.is_preview != run.publishes and not state.last_error
    last = replace(last, configuration=configuration, tracker_news=state.tracker_news, git_news=state.git_news)
    if is_done and is_unmoved:
        _settle(run, last, last_success_at=int(time.time()))
        return None, last
    # Until the harvest ends, nothing vouches for the stored commits.
    last = replace(last, refs="", day=None, is_whole=False, published=last.published if is_unmoved else "")
    _save(run, last)
    return moved, last


def note_harvest(run: SyncRun, before: LastSeen) -> None:
    readings = (*(before.readings or ()), *run.tracker.take_readings())
    _save(run, replace(before, readings=_distinct(readings), refs=run.opened_refs, day=today()))


def last_seen(run: SyncRun) -> LastSeen:
    return _last_seen(run.state())


def unchanged_outcomes(run: SyncRun) -> list[Outcome] | None:
    """Return the outcomes of the last write-back, if another would start from the same and so do the same."""
    last = last_seen(run)
    return list(last.outcomes) if last.published and last.published == _to_publish(run) else None


def note_publish(run: SyncRun, outcomes: Sequence[Outcome], *, was_skipped: bool, has_problems: bool) -> None:
    last = last_seen(run)
    if any(outcome.failed or (outcome.writes and run.publishes) for outcome in outcomes):
        # Our own writes have changed the answers, and only a sync that writes nothing shows that all is in place.
        _save(run, replace(last, readings=None, published="", outcomes=()))
        return
    if not was_skipped:
        last = replace(last, publish_readings=run.tracker.take_readings(), published=_to_publish(run))
    is_whole = not has_problems and all(
        scope.fitted and not (scope.traced or "").endswith("failed") for scope in run.open_scopes()
    )
    last = replace(last, is_whole=is_whole, is_preview=not run.publishes, outcomes=tuple(outcomes))
    (_settle if is_whole and last.readings is not None else _save)(run, last)


def is_sweep_due(state: Row[Any]) -> bool:
    """Whether the whole tracker must be listed, as only that shows what was deleted or moved."""
    return bool(state.sweeps_asked > state.sweeps_begun or state.swept_at is None or time.time() >= _next_sweep(state))


def rests_until(settings: Settings, project: Project, state: Row[Any]) -> float | None:
    """Return when a project next needs a sync if its organisation's feed has no news of it, or None without a feed."""
    if not (isinstance(project, AdoptedProject) and state.settled_on and state.swept_at):
        return None
    spread = min(len(settings.project) * _SECONDS_PER_DAILY_SYNC, SECONDS_PER_DAY)
    return min(midnight(state.settled_on) + SECONDS_PER_DAY + spread * _share_of_day(project.name), _next_sweep(state))


def _next_sweep(state: Row[Any]) -> float:
    """Return the project's own time of day, on the last day on which that is within a week of the last sweep."""
    latest: int = state.swept_at + _SECONDS_BETWEEN_SWEEPS
    return latest - (latest - SECONDS_PER_DAY * _share_of_day(state.name)) % SECONDS_PER_DAY


def _share_of_day(name: str) -> float:
    return int(digest(name)[:8], 16) / 16**8


def _last_seen(state: Row[Any]) -> LastSeen:
    return decode(LastSeen, state.last_seen) if state.last_seen else LastSeen()


def _revalidated(run: SyncRun, last: LastSeen) -> LastSeen:
    own = last.readings or ()
    current = run.tracker.revalidate([*own, *last.publish_readings])
    if current is None:
        return LastSeen()
    return replace(last, readings=current[: len(own)], publish_readings=current[len(own) :])


def _distinct(readings: Sequence[Reading]) -> tuple[Reading, ...]:
    return tuple({(reading.path, str(reading.query), reading.digest): reading for reading in readings}.values())


def _to_publish(run: SyncRun) -> str:
    query = select(scopes.c.key, scopes.c.failure, assessments.c.id, assessments.c.report, worklists.c.record)
    query = query.join_from(scopes, assessments, assessments.c.id == scopes.c.assessment_id)
    query = query.outerjoin(worklists, worklists.c.scope_id == scopes.c.id)
    with run.read() as connection:
        rows = connection.execute(query.where(scopes.c.project_id == run.id, scopes.c.is_open).order_by(scopes.c.key))
        return digest(run.publishes, [tuple(row) for row in rows])


def _save(run: SyncRun, last: LastSeen) -> None:
    run.record(last_seen=encode(last), settled_on=None, watched=None, watch_at=None)


def _settle(run: SyncRun, last: LastSeen, **more: object) -> None:
    """Store that nothing is owed, unless the feed has told of news meanwhile, and what to watch beside the feed."""
    own = last.readings or ()
    others = tuple(reading for reading in last.publish_readings if reading not in own)
    has_written = run.publishes and any(outcome.url for outcome in last.outcomes)
    writing = tuple(reading for reading in others if has_written and "/issues" in reading.path)
    watched = Watched(tuple(reading for reading in own if reading.is_outside_feed), writing)
    is_watched = isinstance(run.project, AdoptedProject) and any(vars(watched).values())
    has_no_news = (projects.c.tracker_news == last.tracker_news) & (projects.c.git_news == last.git_news)
    next_look = time.time() + run.context.settings.service.sync_seconds
    run.record(
        last_seen=encode(replace(last, publish_readings=others)),
        settled_on=case((has_no_news, last.day)),
        watched=encode(watched) if is_watched else None,
        watch_at=func.coalesce(projects.c.watch_at, next_look) if is_watched else None,
        **more,
    )
