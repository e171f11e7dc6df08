import math

import numpy as np
import pytest

from analytics.models.campaign.lifetime import fit_lifetimes

ENDED = [12, 35, 41, 58, 66, 79, 94, 103, 103, 127, 140, 166, 181, 215, 248, 290, 355, 470]
RUNNING = [20, 90, 150, 300, 300, 500]
# From lifelines 0.30.3, which was given the gamma and normal laws as cumulative hazards.
LIFELINES = {
    "exponential": ({"scale": 230.16670}, -115.898466),
    "weibull": ({"shape": 1.2238076, "scale": 232.16848}, -115.371649),
    "gamma": ({"shape": 1.4174618, "scale": 153.96050}, -115.240766),
    "lognormal": ({"sigma": 1.0318437, "median": math.exp(5.0299004)}, -115.256061),
    "normal": ({"mean": 205.16125, "deviation": 152.66129}, -120.514177),
}
QUANTILES = -np.log(1 - (np.arange(2000) + 0.5) / 2000)  # of the exponential law of mean 1


@pytest.mark.parametrize("unit", [1, 1e-6, 1e9])
def test_it_agrees_with_lifelines_in_any_unit(unit):
    found = fit_lifetimes([t * unit for t in ENDED], [t * unit for t in RUNNING], within=100 * unit)
    assert {law.name for law in found.laws} == set(LIFELINES)
    for law in found.laws:
        parameters, likelihood = LIFELINES[law.name]
        scaled = {name: value * (1 if name in ("shape", "sigma") else unit) for name, value in parameters.items()}
        assert law.parameters == pytest.approx(scaled, rel=1e-4)
        assert law.log_likelihood + len(ENDED) * math.log(unit) == pytest.approx(likelihood, abs=1e-5)
    assert [found.observed.median, found.observed.outlasted, found.observed.chance_within] == pytest.approx(
        [166 * unit, 41 * unit, 0.30575284]
    )
    # lifelines' standard error of the exponential mean, and Student's 95% point for 17 degrees of freedom.
    assert math.log(found.high / found.estimate) == pytest.approx(1.73961 * 54.250819 / 230.1667, rel=1e-3)


def test_the_worked_examples():
    wear = fit_lifetimes((1000 * np.sqrt(QUANTILES)).tolist())
    assert (wear.observed.mean, wear.observed.ended_by) == pytest.approx((886.2, 1517.4), rel=2e-3)
    assert (wear.law, wear.chosen.outlasted) == ("weibull", pytest.approx(324.6, rel=1e-3))
    repairs = fit_lifetimes((2 * QUANTILES).tolist(), within=4)
    assert (repairs.law, repairs.chosen.chance_within) == ("exponential", pytest.approx(0.8647, abs=2e-4))


def test_the_test_of_fit_keeps_a_true_law_and_rejects_a_false_one():
    random, rejected = np.random.default_rng(1), {"weibull": 0, "exponential": 0}
    for _ in range(20):
        lives, limits = random.weibull(2, 120), random.uniform(0, 3, 120)
        for law in fit_lifetimes(lives[lives <= limits].tolist(), limits[lives > limits].tolist()).laws:
            rejected[law.name] = rejected.get(law.name, 0) + (law.p_value < 0.05)
    assert (rejected["weibull"] <= 3, rejected["exponential"]) == (True, 20)


def test_times_rounded_to_whole_days_may_be_zero():
    found = fit_lifetimes(np.round(5 * QUANTILES).tolist(), law="weibull")
    assert found.chosen.parameters == pytest.approx({"shape": 1, "scale": 5}, rel=0.03)
    assert found.chosen.p_value > 0.05


def test_a_few_times_are_fitted_but_not_tested():
    found = fit_lifetimes([1, 2, 6], [9, 9, 9, 9], law="exponential")
    assert (found.estimate, found.chosen.p_value, found.observed.median) == (pytest.approx(15, rel=1e-4), None, None)
