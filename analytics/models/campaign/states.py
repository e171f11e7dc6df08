"""A state graph: a continuous-time Markov chain, whose states each have an efficiency from 0 (down) to 1.

With the generator Q, the chances at time t are p(0)·exp(Qt), and the steady ones solve πQ = 0. Availability is the
chance of the states that are up, and the efficiency retained is the mean efficiency. The mean time to failure is
−Qᵤ⁻¹·1 over the up states. The field names of `StateGraph` are the keys of the TOML file.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.linalg import expm
from scipy.sparse.csgraph import breadth_first_order, connected_components

from analytics.models.campaign.blocks import DiagramPart, Probability
from analytics.models.campaign.checks import check_count, check_positive
from config.errors import InputError
from config.spelling import suggest

_MOST_STATES = 200
_MOST_TIMES = 50
_SETTLED = 0.01  # of the chance of being down in the long run

_Array = NDArray[np.float64]
_Name = Annotated[str, Field(min_length=1, max_length=100)]


class State(DiagramPart):
    name: _Name
    efficiency: Probability


class Transition(DiagramPart):
    source: _Name = Field(alias="from")
    to: _Name
    rate: float


class StateGraph(DiagramPart):
    unit: _Name = "hour"
    start: _Name | None = None  # None: the first state
    state: Annotated[list[State], Field(min_length=2, max_length=_MOST_STATES)]
    transition: Annotated[list[Transition], Field(min_length=1)]


@dataclass(frozen=True)
class StateShare:
    name: str
    efficiency: float
    share: float  # of the time, in the long run


@dataclass(frozen=True)
class AvailabilityAt:
    time: float
    availability: float
    efficiency: float


@dataclass(frozen=True, kw_only=True)
class StateAvailability:
    method: str = "states"
    estimate: float  # the same as `availability`
    availability: float  # in the long run
    efficiency: float
    mttf: float | None  # None: it starts down, or may never go down
    unit: str
    start: str
    states: tuple[StateShare, ...]
    over_time: tuple[AvailabilityAt, ...]


def state_availability(graph: StateGraph, times: Sequence[float] = ()) -> StateAvailability:
    """Solve the graph. Without `times`, availability is given at round times until it has settled."""
    check_count("times", len(times), most=_MOST_TIMES)
    for time in times:
        check_positive("time", time, or_zero=True)
    names = [state.name for state in graph.state]
    start = _place_of(graph.start or names[0], names)
    rates = _rate_matrix(graph, names, start)
    efficiency = np.array([state.efficiency for state in graph.state])
    is_up = efficiency > 0
    with np.errstate(all="ignore"):
        shares, mttf = _long_run(rates, start), _mean_time_to_failure(rates, start, is_up)
    if not np.isfinite([*shares, mttf or 0]).all():
        raise InputError("The rates lie too far apart to compute with. Leave out the rarest transitions.")
    chances = {time: _chances_at(rates, start, time) for time in times} or _until_settled(rates, start, shares, is_up)
    available = min(float(shares @ is_up), 1.0)
    return StateAvailability(
        estimate=available,
        availability=available,
        efficiency=min(float(shares @ efficiency), 1.0),
        mttf=mttf,
        unit=graph.unit.removesuffix("s") or "second",
        start=names[start],
        states=tuple(map(StateShare, names, efficiency.tolist(), shares.tolist())),
        over_time=tuple(
            AvailabilityAt(time, min(float(at @ is_up), 1.0), min(float(at @ efficiency), 1.0))
            for time, at in chances.items()
        ),
    )


def _place_of(name: str, names: list[str]) -> int:
    if name not in names:
        raise InputError(f"There is no state {name!r}. {suggest(name, names) or 'Give it a [[state]].'}")
    return names.index(name)


def _rate_matrix(graph: StateGraph, names: list[str], start: int) -> _Array:
    """Return the rate from each state to each other. Transitions between the same two states add up."""
    [(commonest, uses)] = Counter(names).most_common(1)
    if uses > 1:
        raise InputError(f"Two states are named {commonest!r}. Rename one.")
    rates = np.zeros((len(names), len(names)))
    for step in graph.transition:
        check_positive(f"rate from {step.source!r} to {step.to!r}", step.rate, or_zero=True)
        if step.source == step.to:
            raise InputError(f"A transition leads from {step.to!r} to itself. Correct or remove it.")
        rates[_place_of(step.source, names), _place_of(step.to, names)] += step.rate
    if lost := sorted(set(range(len(names))).difference(_reachable(rates, start))):
        raise InputError(
            f"The state {names[lost[0]]!r} is unreachable: no transitions lead to it from the start, {names[start]!r}. "
            "Add one, or remove the state."
        )
    return rates


def _reachable(rates: _Array, start: int) -> list[int]:
    return list(breadth_first_order(rates > 0, start, return_predecessors=False))


def _steady_shares(rates: _Array) -> _Array:
    """Solve πQ = 0 where every state leads to every other.

    Grassmann, Taksar and Heyman's elimination never subtracts, so a rare state keeps its digits.
    """
    rates, shares = rates.copy(), np.ones(len(rates))
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    for last in range(1, len(rates)):
        shares[last] = shares[:last] @ rates[:last, last]
        shares[: last + 1] /= shares[: last + 1].sum()
    return shares


def _shares_with_restart(rates: _Array, start: int, is_end: NDArray[np.bool_]) -> _Array:
    """Return the steady shares if each end state led back to the start after a mean time of 1.

    An end's share is then in proportion to the chance of reaching it first, and the others' to the time before that.
    """
    restarted = np.where(is_end[:, None], np.eye(len(rates))[start], rates)
    reached, shares = _reachable(restarted, start), np.zeros(len(rates))
    shares[reached] = _steady_shares(restarted[np.ix_(reached, reached)])
    return shares


def _closed_groups(rates: _Array) -> list[NDArray[np.bool_]]:
    """Return the groups of states that, once entered, are never left."""
    count, labels = connected_components(rates > 0, connection="strong")
    groups = (labels == label for label in range(count))
    return [group for group in groups if not rates[np.ix_(group, ~group)].any()]


def _long_run(rates: _Array, start: int) -> _Array:
    groups, shares = _closed_groups(rates), np.zeros(len(rates))
    entered = _shares_with_restart(rates, start, np.any(groups, axis=0)) if groups[1:] else groups[0]
    for group in groups:
        shares[group] = entered[group].sum() * _steady_shares(rates[np.ix_(group, group)])
    return shares / float(shares.sum())


def _mean_time_to_failure(rates: _Array, start: int, is_up: NDArray[np.bool_]) -> float | None:
    until_down = rates * is_up[:, None]
    reached = _reachable(until_down, start)
    if not is_up[start] or any((group & is_up)[reached].any() for group in _closed_groups(until_down)):
        return None
    shares = _shares_with_restart(rates, start, ~is_up)
    return float(shares[is_up].sum() / shares[~is_up].sum())


def _chances_at(rates: _Array, start: int, time: float) -> _Array:
    """Square a short step up to the time. Rows are scaled back to a sum of 1, or rounding would grow with each."""
    leaving = rates.sum(axis=1)
    halvings = math.ceil(math.log2(max(leaving.max() * time, 1)))
    step = np.maximum(expm((rates - np.diag(leaving)) * (time / 2**halvings)), 0)
    for _ in range(halvings):
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return np.asarray(step[start], dtype=np.float64)


def _until_settled(rates: _Array, start: int, shares: _Array, is_up: NDArray[np.bool_]) -> dict[float, _Array]:
    """Return the chances at each power of ten, from the shortest stay until they are those of the long run."""
    first, chances = math.floor(-math.log10(rates.sum(axis=1).max())), {}
    for power in range(first, first + 12):
        at = chances[10.0**power] = _chances_at(rates, start, 10.0**power)
        if (
            abs(at - shares).max() < _SETTLED
            and abs(at - shares)[~is_up].sum() <= _SETTLED * shares[~is_up].sum() + 1e-12
        ):
            break
    return chances
