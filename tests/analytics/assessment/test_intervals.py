import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from analytics.assessment.intervals import judge_intervals
from analytics.assessment.results import Verdict
from analytics.models.hazard.failures import Failures
from config.errors import InputError
from config.target import Target
from tests.support.simulated import assess_intervals

pytestmark = pytest.mark.filterwarnings("error")

JM = ["jelinski-moranda"]


def decay(seen, n0=100, seed=0):
    return np.random.default_rng(seed).exponential(100 / (n0 - np.arange(seen)))


def jelinski_moranda(gaps, tail=0):
    """n0 and phi from the likelihood equations."""
    found = np.arange(len(gaps) + 1)
    times = np.append(gaps, tail)
    n0 = optimize.brentq(
        lambda n0: (1 / (n0 - found[:-1])).sum() - len(gaps) * times.sum() / ((n0 - found) @ times),
        len(gaps) - 0.999,
        1e7,
    )
    return n0, len(gaps) / ((n0 - found) @ times)


def test_the_answers_of_jelinski_moranda_with_a_tail():
    gaps = decay(70)
    n0, phi = jelinski_moranda(gaps, 5)
    [fit] = assess_intervals(gaps, tail=5, names=JM, target=Target(mtbf=20)).models
    rate = phi * (n0 - 70)
    assert fit.parameters == pytest.approx({"n0": n0, "phi": phi})
    assert (fit.remaining, fit.mtbf) == pytest.approx((n0 - 70, 1 / rate), rel=1e-5)
    assert list(asdict(fit.next_failure).values()) == pytest.approx(stats.expon.ppf([0.05, 0.5, 0.95]) / rate, rel=1e-5)
    waits = 1 / (phi * np.arange(n0 - 70, 0, -1))
    assert fit.time_to_target == pytest.approx(waits[waits < 20].sum(), rel=1e-5)


def test_the_answers_of_goel_okumoto():
    gaps = decay(70)
    [fit] = assess_intervals(gaps, names=["goel-okumoto"], target=Target(rate=0.05, remaining=50)).models
    a, b = fit.parameters.values()
    assert (fit.remaining, fit.mtbf) == pytest.approx((a - 70, 1 / (b * (a - 70))))
    assert fit.next_failure.median == pytest.approx(-math.log(1 - math.log(2) / (a - 70)) / b)
    assert fit.time_to_target == pytest.approx(math.log(20 / fit.mtbf) / b)


def test_each_interval_is_predicted_from_those_before_it():
    gaps = np.arange(1.0, 15) ** 0.5
    found = assess_intervals(gaps, names=JM)
    fits = [jelinski_moranda(gaps[:known]) for known in range(7, 14)]
    rates = np.array([phi * (n0 - known) for known, (n0, phi) in enumerate(fits, 7)])
    [fit], chances = found.models, -np.expm1(-rates * gaps[7:])
    assert found.predictions == 7
    assert fit.prequential_log_likelihood == pytest.approx((np.log(rates) - rates * gaps[7:]).sum(), abs=0.01)
    assert fit.u_plot.distance == pytest.approx(stats.kstest(chances, "uniform").statistic, abs=0.01)
    assert [u for u, _ in fit.u_plot.points] == pytest.approx(sorted(chances), abs=0.01)


def test_the_model_that_made_the_data_predicts_best():
    found = assess_intervals(np.sqrt(decay(90)), names=["duane", "schick-wolverton", "jelinski-moranda"])
    assert found.best_model == found.models[0].name == "schick-wolverton"
    assert found.models[0].u_plot.distance < found.models[1].u_plot.distance


def test_n_below_the_failures_seen_is_told_and_leaves_none():
    gaps = [1, 1, 1, 2, 1, 2, 2, 3, 4, 9, 40]
    free, held = (assess_intervals(gaps, tail=tail, names=JM) for tail in (0, 10))
    assert 10 < free.models[0].parameters["n0"] < 11 == held.models[0].parameters["n0"]
    for found in (free, held):
        assert (found.models[0].remaining, found.models[0].mtbf) == (0, None)
        assert "below the 11 failures seen" in found.notes[0]


def test_shrinking_intervals_have_no_finite_estimate_and_no_total():
    gaps = decay(90)[::-1]
    found = assess_intervals(gaps, names=JM, target=Target(remaining=5))
    assert (found.verdict, found.outlook.remaining, found.outlook.chance_now) == (Verdict.WORSENING, None, None)
    assert (found.models[0].finite, found.models[0].total) == (False, None)
    assert found.models[0].log_likelihood == pytest.approx(-90 * (math.log(gaps.mean()) + 1))
    assert "No finite estimate" in found.notes[0]


def test_ready_takes_a_fall_and_a_target_that_holds():
    gaps = decay(90)
    easy, hard = (assess_intervals(gaps, target=Target(mtbf=mtbf)) for mtbf in (2, 50))
    assert (easy.verdict, hard.verdict) == (Verdict.READY, Verdict.CONVERGING)
    assert easy.outlook.chance_now > 0.9 > 0.3 > hard.outlook.chance_now
    assert hard.outlook.remaining.low <= 10 <= hard.outlook.remaining.high
    assert hard.outlook.time_to_target.median > 0 == easy.outlook.time_to_target.median
    assert hard == assess_intervals(gaps, target=Target(mtbf=50))
    steady = assess_intervals([5] * 40, target=Target(mtbf=1))
    assert (steady.verdict, steady.laplace, steady.outlook.remaining) == (Verdict.FLAT, pytest.approx(0), None)
    assert steady.mtbf.low < 5 < steady.mtbf.high


def test_the_chance_of_a_target_agrees_with_the_range_of_remaining_faults():
    gaps = decay(80)
    for names in (JM, ["goel-okumoto"]):
        high = assess_intervals(gaps, names=names).outlook.remaining.high
        chance = assess_intervals(gaps, names=names, target=Target(remaining=int(high))).outlook.chance_now
        assert chance == pytest.approx(0.95, abs=0.02)


def test_the_laplace_factor_with_and_without_a_tail():
    assert assess_intervals([1, 2, 7], names=JM).laplace == pytest.approx((2 - 5) / (10 * math.sqrt(1 / 24)))
    assert assess_intervals([1, 2, 7], tail=10, names=JM).laplace == pytest.approx((14 / 3 - 10) / (20 / 6))


def test_bursts_are_seldom_taken_for_a_fall_and_a_real_fall_is_seen():
    random, called = np.random.default_rng(0), 0
    for _ in range(150):
        counts = random.poisson(random.gamma(0.5, 10, 40))
        times = np.sort(np.repeat(np.arange(40), counts) + random.random(counts.sum()))
        called += (
            judge_intervals(Failures.of(np.diff(times, prepend=0), 40 - times[-1]))[0].verdict is Verdict.CONVERGING
        )
    assert called <= 0.07 * 150
    assert all(
        judge_intervals(Failures.of(decay(90, seed=seed), 0))[0].verdict is Verdict.CONVERGING for seed in range(20)
    )


def test_an_old_fall_does_not_hide_a_new_rise():
    gaps = [0.1] * 300 + [1] * 70 + [4] * 10 + [2] * 10 + [1] * 20 + [0.5] * 30
    assert judge_intervals(Failures.of(gaps, 0))[0].verdict is not Verdict.CONVERGING


def test_zero_intervals_are_ordinary_even_at_the_start():
    gaps = np.append([0, 0], decay(60, n0=65).round())
    found = assess_intervals(gaps, names=["all"])
    fits = {fit.name: fit for fit in found.models}
    assert len(fits) == 23
    assert all(fit.log_likelihood is not None and fit.u_plot for fit in found.models)
    assert tuple(fits["jelinski-moranda"].parameters.values()) == pytest.approx(jelinski_moranda(gaps))
    assert (found.progress[-1].failures, found.progress[-1].time) == (62, gaps.sum())


def test_the_unit_of_time_changes_nothing_else():
    hours, seconds = (assess_intervals(decay(60) * unit, names=[*JM, "weibull", "hyperbolic"]) for unit in (1, 3600))
    for one, other in zip(hours.models, seconds.models, strict=True):
        assert other.log_likelihood == pytest.approx(one.log_likelihood - 60 * math.log(3600))
    assert seconds.mtbf.median == pytest.approx(3600 * hours.mtbf.median, rel=0.02)


@pytest.mark.parametrize(("gaps", "tail"), [([], 0), ([], 5), ([3], 0), ([0] * 12, 0), ([1, 2], 1)])
def test_too_little_is_too_early(gaps, tail):
    found = assess_intervals(gaps, tail=tail, names=["all"], target=Target(mtbf=1))
    assert (found.verdict, found.best_model, found.outlook.chance_now) == (Verdict.TOO_EARLY, None, None)
    json.dumps(asdict(found), allow_nan=False)


@settings(max_examples=12)
@given(st.lists(st.sampled_from([0, 0, 1e-6, 1, 1, 3, 1e7]), min_size=8, max_size=14), st.sampled_from([0, 2, 1e9]))
def test_any_intervals_give_strict_json(gaps, tail):
    found = assess_intervals(gaps, tail=tail, target=Target(mtbf=2, remaining=3))
    json.dumps(asdict(found), allow_nan=False)
    assert all(fit.note for fit in found.models if not fit.finite)


def test_runs_must_be_whole():
    [fit] = assess_intervals(decay(20), names=["bucchianico"]).models
    assert (fit.finite, fit.log_likelihood) == (False, None)
    assert "whole-number" in fit.note


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"intervals": [1, -2]}, "Interval 2 is -2"),
        ({"intervals": [math.nan]}, "Interval 1 is nan"),
        ({"intervals": [1e200]}, "another unit"),
        ({"intervals": [1] * 250_001}, "over the limit"),
        ({"intervals": [1], "tail": -1}, "tail is -1"),
        ({"intervals": [1], "names": ["shantikumar"]}, "Did you mean 'shanthikumar'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        assess_intervals(**arguments)


def test_the_time_to_a_target_grows_with_its_probability():
    even, sure = (assess_intervals(decay(80), target=Target(mtbf=10, probability=p)).outlook for p in (0.5, 0.8))
    assert 0 < even.time_to_target.median == even.target_time < (sure.target_time or math.inf)
