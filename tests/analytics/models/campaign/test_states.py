import math

import numpy as np
import pytest
from scipy.linalg import expm

from analytics.models.campaign.states import StateGraph, state_availability


def solve(efficiencies, rates, times=(), **keys):
    states = [{"name": str(number), "efficiency": share} for number, share in enumerate(efficiencies)]
    steps = [{"from": str(source), "to": str(to), "rate": float(rate)} for (source, to), rate in rates.items()]
    return state_availability(StateGraph.model_validate({"state": states, "transition": steps, **keys}), times)


def test_the_worked_example():
    found = solve([1, 0.5, 0], {(0, 1): 0.02, (1, 2): 0.01, (1, 0): 0.5, (2, 1): 0.5})
    assert (found.availability, found.efficiency, found.mttf) == pytest.approx((0.999231, 0.980015, 2650), rel=1e-6)


def test_one_unit_follows_the_closed_form_however_long():
    found = solve([1, 0], {(0, 1): 0.1, (1, 0): 0.4}, [0, 3, 1e18])
    assert [at.availability for at in found.over_time] == pytest.approx([1, 0.8 + 0.2 * math.exp(-1.5), 0.8])


def test_rare_failures_keep_their_digits():
    found = solve([1, 1, 0], {(0, 1): 2e-9, (1, 2): 1e-9, (1, 0): 1e3, (2, 1): 1e3})
    assert (found.mttf, found.states[2].share) == pytest.approx((5e20, 2e-24), rel=1e-9, abs=0)


def test_states_that_are_never_left():
    worn_out = solve([1, 0, 0], {(0, 1): 1, (0, 2): 3})
    assert (worn_out.availability, worn_out.mttf, worn_out.states[2].share) == pytest.approx((0, 0.25, 0.75))
    may_last = solve([1, 0.5, 0], {(0, 1): 1, (0, 2): 3})
    assert (may_last.availability, may_last.efficiency, may_last.mttf) == (
        pytest.approx(0.25),
        pytest.approx(0.125),
        None,
    )
    assert solve([1, 0], {(0, 1): 1, (1, 0): 1}, start="1").mttf is None
    assert solve([1, 0, 1], {(0, 1): 2, (1, 2): 1}).mttf == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(10))
def test_random_graphs_agree_with_plain_linear_algebra(seed):
    random = np.random.default_rng(seed)
    rates = random.uniform(0.1, 2, (6, 6)) * ((random.random((6, 6)) < 0.3) | (np.eye(6, k=1) > 0)) * (1 - np.eye(6))
    generator = rates - np.diag(rates.sum(axis=1))
    found = solve([1, 1, 1, 1, 0, 0], {at: rate for at, rate in np.ndenumerate(rates) if rate}, [2])
    assert [state.share for state in found.states] == pytest.approx(expm(generator * 1e5)[0], abs=1e-7)
    assert found.over_time[0].availability == pytest.approx(expm(generator * 2)[0, :4].sum())
    assert found.mttf == pytest.approx(np.linalg.solve(-generator[:4, :4], np.ones(4))[0])
