"""From a project's issues to the forecast for one milestone: for its bugs, and for all its open work."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Self

import numpy as np

from analytics.forecasting.backlog.bugs import Bug, gravest_first, list_threats
from analytics.forecasting.backlog.paths import REACH, BacklogPaths
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import (
    HORIZON,
    LIKELY,
    AllWork,
    Backlog,
    Clearance,
    DateRange,
    Deferral,
    DueStatus,
    KnownBugs,
    OpenForecast,
    OpenOnDay,
    OpenRange,
    Turnover,
    WorkForecast,
    due_status,
)
from analytics.forecasting.backlog.simulation import BacklogModel, simulate, simulate_together
from analytics.forecasting.backlog.stays import Stays, in_bulk

_QUANTILES = (0.05, 0.5, 0.95)
_BAND_POINTS = 25
_HISTORY_DAYS = 365
_TURNOVER_DAYS, _FEWEST_TURNOVER_DAYS = 84, 14
_EVEN = 0.5
_LEAST_GAIN = 0.1  # in the chance, for a deferral to be worth suggesting
_MOST_NAMED = 10  # issues of a deferral


@dataclass(frozen=True)
class _Stream:
    """One kind of a milestone's issues, its bugs or its other work, which arrives and leaves at its own pace."""

    model: BacklogModel
    stays: Stays
    open: list[Bug]  # in the order of `stays.still_open`

    @classmethod
    def of(cls, project: ProjectBugs, milestone: str | None, days_ahead: int | None) -> Self:
        return cls(project.model(milestone, days_ahead), project.stays(milestone), project.open_bugs(milestone))


def forecast_backlog(
    project: ProjectBugs, milestone: str | None, due: date | None = None, previous: DueStatus | None = None
) -> Backlog:
    """Forecast one milestone. `previous` is the status that was last shown."""
    until = project.until
    days_left = None if due is None else (due - until).days
    bugs = _Stream.of(project, milestone, _within_reach(days_left))
    streams = [bugs]
    if project.other_work and project.other_work.open_bugs(milestone):
        streams.append(_Stream.of(project.other_work, milestone, _within_reach(days_left)))
    paths = simulate_together([(stream.model, stream.stays.still_open) for stream in streams])
    of_bugs, all_work = _forecast([bugs], paths[0], until, days_left, None if streams[1:] else previous), None
    if streams[1:]:
        whole = _forecast(streams, BacklogPaths.joined(paths), until, days_left, previous)
        all_work = AllWork(**vars(whole), other=len(streams[1].open))
    return Backlog(
        **vars(of_bugs),
        milestone=milestone,
        until=until,
        due=due,
        all_work=all_work,
        other_closed=int(np.isfinite(project.other_work.stays(milestone).left).sum()) if project.other_work else 0,
        notes=(*_notes(bugs.stays, until, days_left), *_doubt_of_chance(streams, all_work or of_bugs)),
    )


def describe_known_bugs(project: ProjectBugs) -> KnownBugs:
    """Describe a pooled backlog, which has no date to make and so needs no simulation."""
    bugs = project.open_bugs(None)
    return KnownBugs(
        open=len(bugs),
        blockers=sum(bug.blocker for bug in bugs),
        turnover=_turnover(project.stays(None)),
        threats=list_threats(bugs, project.until),
    )


def chance_at_most(project: ProjectBugs, milestone: str | None, day: date, most: int | None) -> float | None:
    """Return the chance that on a later day no blocker and at most `most` bugs are open, or None if it is too far."""
    days, stays = (day - project.until).days, project.stays(milestone)
    if most is None and not stays.blocker.any():
        return 1
    if days > REACH:
        return None
    paths = simulate(project.model(milestone, days), stays.still_open, days)
    holds = paths.of_blockers().open_on(days) == 0
    return float(np.mean(holds if most is None else holds & (paths.open_on(days) <= most)))


def _within_reach(days_left: int | None) -> int | None:
    return days_left if days_left is not None and 0 < days_left <= REACH else None


def _forecast(
    streams: Sequence[_Stream], paths: BacklogPaths, until: date, days_left: int | None, previous: DueStatus | None
) -> WorkForecast:
    stays, ahead = Stays.joined_together([stream.stays for stream in streams]), _within_reach(days_left)
    still_open, clearance = [bug for stream in streams for bug in stream.open], _clearance(paths, until, days_left)
    return WorkForecast(
        **vars(clearance),
        status=None if clearance.chance is None else due_status(clearance.chance, previous),
        closed=len(stays) - len(still_open),
        blockers=_clearance(paths.of_blockers(), until, days_left) if stays.blocker.any() else None,
        deferral=_deferral(streams, ahead, clearance.chance or 0) if ahead else None,
        turnover=_turnover(stays),
        history=_history(stays, until),
        band=_band(paths, until, ahead or HORIZON),
        threats=list_threats(still_open, until, np.mean(paths.known_ends > ahead, axis=0).tolist() if ahead else None),
    )


def _clearance(paths: BacklogPaths, until: date, days_left: int | None) -> Clearance:
    days = np.quantile(paths.clear, _QUANTILES, method="inverted_cdf").tolist()
    clearance = Clearance(
        open=paths.known_ends.shape[1],
        chance=None,
        open_at_due=None,
        clear=DateRange(*(until + timedelta(day) if day <= REACH else None for day in days)),
    )
    if days_left is None or days_left > REACH:
        return clearance
    chance = round(paths.chance_clear_by(max(days_left, 0)), 3)
    return replace(clearance, chance=chance, open_at_due=_open_range(paths, days_left) if days_left >= 0 else None)


def _deferral(streams: Sequence[_Stream], days: int, chance: float) -> Deferral | None:
    """Find the fewest issues to defer for an even chance, or for a likely one if it is nearly even already.

    The least severe go first, and among equals the oldest. Where the goal is out of reach, as many go as can.
    """
    still_open = [bug for stream in streams for bug in stream.open]
    deferrable = [place for place, bug in enumerate(still_open) if bug.may_be_deferred]
    deferrable.sort(key=lambda at: (-still_open[at].severity.rank, still_open[at].is_bug, still_open[at].opened))
    most = min(len(deferrable), len(still_open) - 1)  # that deferring everything clears a milestone is no news
    if chance >= LIKELY or most < 1:
        return None
    ends = np.cumsum([len(stream.open) for stream in streams])

    @cache
    def chance_without(number: int) -> float:
        stay = np.split(~np.isin(np.arange(len(still_open)), deferrable[:number]), ends[:-1])
        kept = [(one.model, one.stays.still_open.only(own)) for one, own in zip(streams, stay, strict=True)]
        return BacklogPaths.joined(simulate_together(kept, days)).chance_clear_by(days)

    # What matters is how many are kept, and among many a few more matter little.
    numbers = sorted((most + 1 - np.unique(np.geomspace(1, most, 60).round()).astype(int)).tolist())
    goal = _EVEN if chance + _LEAST_GAIN <= _EVEN else max(LIKELY, chance + _LEAST_GAIN)
    number = numbers[bisect_left(numbers, goal, hi=len(numbers) - 1, key=chance_without)]
    if chance_without(number) < chance + _LEAST_GAIN:
        return None
    keys = [bug.key for bug in sorted((still_open[at] for at in deferrable[:number]), key=gravest_first)]
    named = tuple(keys) if all(keys) and number <= _MOST_NAMED else ()
    return Deferral(bugs=number, chance=round(chance_without(number), 3), keys=named)


def _open_range(paths: BacklogPaths, day: int) -> OpenRange:
    return OpenRange(*np.quantile(paths.open_on(day), _QUANTILES, method="inverted_cdf").tolist())


def _band(paths: BacklogPaths, until: date, days: int) -> tuple[OpenForecast, ...]:
    """Forecast the open count on a few days, always including the one on which the track record is kept."""
    step = next(step for step in (1, 2, 3, 7, 14, 21, 42, 84) if max(days, HORIZON) / step <= _BAND_POINTS)
    ranges = {day: _open_range(paths, day) for day in sorted({*range(0, max(days, HORIZON), step), days, HORIZON})}
    return tuple(OpenForecast(until + timedelta(day), at.low, at.median, at.high) for day, at in ranges.items())


def _history(stays: Stays, until: date) -> tuple[OpenOnDay, ...]:
    first = max(stays.joined.min(initial=0), -_HISTORY_DAYS)
    days = np.arange(first, 1)
    counts = stays.open_on(days)
    shown = (np.diff(counts, prepend=-1) != 0) | (days == 0)
    points = zip(days[shown].tolist(), counts[shown].tolist(), strict=True)
    return tuple(OpenOnDay(until + timedelta(day), count) for day, count in points)


def _turnover(stays: Stays) -> Turnover | None:
    """Count what came and went in the latest whole weeks, leaving out the day on which the backlog was first filled."""
    age = int(-stays.joined.min(initial=0))
    if (days := min(age // 7 * 7, _TURNOVER_DAYS)) < _FEWEST_TURNOVER_DAYS:
        return None
    left = (stays.left > -days) & np.isfinite(stays.left)
    return Turnover(days=days, arrived=int(np.sum(stays.joined > -days)), left=int(left.sum()))


def _doubt_of_chance(streams: Sequence[_Stream], whole: Clearance) -> tuple[str, ...]:
    """Without earlier run-ups the chance is too low for most teams, which matters where it reads as bad news."""
    if not streams[0].model.due or any(len(one.model.run_ups) for one in streams) or (whole.chance or 0) >= LIKELY:
        return ()
    return (
        "No earlier due date shows how this team ends a milestone. "
        "If it hurries or defers work as the date nears, the chance is higher than stated.",
    )


def _notes(stays: Stays, until: date, days_left: int | None) -> tuple[str, ...]:
    notes = []
    for moves, verb, rate in ((stays.left, "left", "pace of closing"), (stays.joined, "joined", "rate of new bugs")):
        lately = moves[in_bulk(moves) & (moves > -2 * HORIZON)]
        if len(lately):
            day, size = until + timedelta(lately.max()), np.sum(lately == lately.max())
            notes.append(f"{size:,} bugs {verb} at once on {day}, which is not taken for the usual {rate}.")
    if days_left is not None and days_left > REACH:
        notes.append(f"Warning: the due date is over {REACH // 365} years away, which is too far to give a chance.")
    return tuple(notes)
