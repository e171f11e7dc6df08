"""Monte Carlo of a milestone: bugs arrive as a Poisson process, and each leaves by the hazard of its age.

Each path draws its own pace, arrival rate and wrap-up, which all its bugs share. In the wrap-up no more bugs are
taken in, and those still open are closed or deferred at an even rate. Without it the oldest bug would decide the day
of clearing, which real milestones beat by years.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from analytics.forecasting.backlog.deadlines import RUN_UP_DAYS, RunUps
from analytics.forecasting.backlog.flows import Flows, LogNormal
from analytics.forecasting.backlog.paths import NEVER, REACH, BacklogPaths, Days
from analytics.forecasting.backlog.prior import BacklogPrior
from analytics.forecasting.backlog.results import HORIZON
from analytics.forecasting.backlog.stays import Flags, Floats, Stays

_MOST_PATHS, _FEWEST_PATHS = 4000, 200
_MOST_DRAWS = 400_000  # a large milestone gets fewer paths
_SAMPLE_ABOVE = 100  # where more new bugs than this would be open at once, a sample stands for them all
# As shares of the time until the milestone's last bug leaves, which is a little before the wrap-up is over.
_WRAP_UP_BEGINS, _WRAP_UP_ENDS = 0.45, 1.1


@dataclass(frozen=True, kw_only=True)
class BacklogModel:
    flows: Flows
    prior: BacklogPrior
    wraps_up: bool  # False for bugs in no milestone, whose intake never ends
    due: int | None  # days from now, if it is still to come
    run_ups: RunUps


@dataclass(frozen=True, kw_only=True)
class _Scenarios:
    """What the bugs of each path share."""

    pace: Floats
    arrivals: Floats
    wrap_up_start: Floats
    wrap_up_days: Floats
    share_kept: Floats  # through the run-up to the due date


def simulate(model: BacklogModel, known: Stays, days: int = REACH) -> BacklogPaths:
    """Draw the paths of the `known` open bugs, and of those that arrive within `days`. The seed is fixed."""
    return simulate_together([(model, known)], days)[0]


def simulate_together(kinds: Sequence[tuple[BacklogModel, Stays]], days: int = REACH) -> list[BacklogPaths]:
    """Draw the paths of several kinds of issue. One team works on them all, so a slow path is slow for each kind."""
    draws = 0.0
    for model, known in kinds:
        scenarios = _draw_scenarios(model, known, _MOST_PATHS)
        arrivals = np.mean(scenarios.arrivals * np.minimum(scenarios.wrap_up_start, days))
        draws += len(known) + float(arrivals) / _weight_of_new_bug(model)
    size = int(np.clip(_MOST_DRAWS / (draws + 1), _FEWEST_PATHS, _MOST_PATHS)) // 100 * 100
    return [_draw_paths(model, known, days, size, seed) for seed, (model, known) in enumerate(kinds)]


def _weight_of_new_bug(model: BacklogModel) -> float:
    return max(1, model.flows.expected_open(np.zeros(0), HORIZON) / _SAMPLE_ABOVE)


def _draw_paths(model: BacklogModel, known: Stays, days: int, size: int, seed: int) -> BacklogPaths:
    flows, random, weight = model.flows, np.random.default_rng(seed), _weight_of_new_bug(model)
    scenarios = _draw_scenarios(model, known, size)

    every = np.arange(size, dtype=np.int32)
    known_ends = _draw_ends(model, scenarios, every[:, None], np.zeros(len(known)), known.ages, known.blocker, random)

    intake = np.minimum(scenarios.wrap_up_start, days)
    path = np.repeat(every, random.poisson(scenarios.arrivals * intake / weight))
    starts = np.floor(random.random(len(path)) * intake[path])
    ages, blocker = _draw_kinds(flows, len(path), random)
    ends = _draw_ends(model, scenarios, path, starts, ages, blocker, random)
    overnight = ends > starts + 1
    return BacklogPaths(
        known_ends=known_ends,
        known_blocker=known.blocker,
        new_path=path[overnight],
        new_starts=starts[overnight].astype(np.int32) + 1,
        new_ends=ends[overnight],
        new_blocker=blocker[overnight],
        new_weights=np.full(overnight.sum(), weight),
    )


def _draw_scenarios(model: BacklogModel, known: Stays, size: int) -> _Scenarios:
    flows, prior = model.flows, model.prior
    pace, arrivals, wrap_up = _normal_scores(size)
    typical_end = math.exp(np.dot(flows.wrap_up_features(known.ages), prior.wrap_up_weights))
    end = LogNormal(typical_end, prior.wrap_up_spread).at(wrap_up)
    shares, followed = model.run_ups.shares_kept, model.run_ups.followed(size)
    earliest = (model.due or 0) - np.where(followed < len(shares), 0, RUN_UP_DAYS)
    return _Scenarios(
        pace=flows.pace.at(pace),
        arrivals=flows.arrivals.at(arrivals),
        wrap_up_start=np.maximum(_WRAP_UP_BEGINS * end, earliest if model.wraps_up else NEVER),
        wrap_up_days=(_WRAP_UP_ENDS - _WRAP_UP_BEGINS) * end,
        share_kept=np.vstack([shares, [1, 1]])[followed],
    )


@cache
def _normal_scores(size: int) -> Floats:
    """Return three rows of a Latin hypercube, which steadies the quantiles."""
    scores = [NormalDist().inv_cdf((rank + 0.5) / size) for rank in range(size)]
    return np.random.default_rng(1).permuted(np.tile(scores, (3, 1)), axis=1)


def _draw_kinds(flows: Flows, size: int, random: np.random.Generator) -> tuple[Floats, Flags]:
    """Draw how old each new bug is when it joins, and whether it blocks."""
    past, total = flows.past_arrivals, flows.past_weights.sum()
    if not total:
        return np.zeros(size), np.zeros(size, dtype=bool)
    pool = past.only(np.repeat(np.arange(len(past)), random.multinomial(10_000, flows.past_weights / total)))
    chosen = random.integers(len(pool), size=size)
    return (pool.joined - pool.opened)[chosen], pool.blocker[chosen]


def _draw_ends(
    model: BacklogModel,
    scenarios: _Scenarios,
    path: Days,
    starts: Floats,
    ages: Floats,
    blocker: Flags,
    random: np.random.Generator,
) -> Days:
    """Competing risks: a bug leaves in the usual way, in the run-up or in the wrap-up, whichever comes first."""
    flows, shape = model.flows, np.broadcast_shapes(path.shape, starts.shape)
    pace = scenarios.pace[path] * np.where(blocker, flows.blocker_pace, 1)
    usual = starts + flows.hazard.days_to_gather(random.standard_exponential(shape) / pace, ages)
    ends = np.minimum(usual, scenarios.wrap_up_start[path] + scenarios.wrap_up_days[path] * random.random(shape))
    if model.due and len(model.run_ups):
        cut = (random.random(shape) > scenarios.share_kept[path, blocker.astype(int)]) & (starts < model.due)
        # Those that are cut go in the run-up's last days, since the share that is kept was measured at its end.
        days_before = model.run_ups.days * random.random(shape) ** 2
        ends = np.where(cut, np.minimum(ends, model.due - days_before), ends)
    return np.asarray(np.clip(np.ceil(ends), 1, NEVER), dtype=np.int32)
