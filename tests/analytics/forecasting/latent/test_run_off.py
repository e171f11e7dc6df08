from dataclasses import replace

import numpy as np
import pytest

from analytics.forecasting.latent.prior import learned_prior
from analytics.forecasting.latent.run_off import RunOff, can_forecast
from analytics.forecasting.latent.triangle import AGE_BANDS, YEAR, Triangle
from tests.support.run_offs import FIRST_DAY, simulated_triangle


def fitted(triangle):
    return RunOff(triangle, learned_prior())


def test_the_prior_has_a_falling_rate_for_each_band():
    curve = learned_prior().age_curve
    assert len(curve) == len(AGE_BANDS) - 1
    assert curve == sorted(curve, reverse=True)


def test_one_change_spends_the_coming_year_in_the_bands_of_its_age():
    none = np.array([])
    code = Triangle(now=100, start=0, written=np.array([0.0]), exposure=np.array([2.0]), repaired=none, origin=none)
    assert code.coming_exposure().tolist() == [0, 0, 0, 0, 0, 2 * 83, 2 * 182, 2 * 100, 0, 0, 0]


def test_the_outcome_leaves_out_later_code_and_later_repairs():
    origin, repaired = np.array([(5, 9), (5, 10), (9, 300), (10, 20), (5, 380)], dtype=float).T
    code = Triangle(now=400, start=0, written=origin, exposure=origin, repaired=repaired, origin=origin)
    assert code.outcome(10) == 2


@pytest.mark.parametrize(("years", "tolerance"), [(6, 0.1), (1, 0.25)])
def test_forecasts_come_true_on_simulated_projects(years, tolerance):
    day = FIRST_DAY + int(years * YEAR)
    wholes = [simulated_triangle(seed, int((years + 1) * YEAR) + 1) for seed in range(12)]
    ranges, outcomes = [fitted(whole.until(day)).total for whole in wholes], [whole.outcome(day) for whole in wholes]
    assert sum(found.median for found in ranges) == pytest.approx(sum(outcomes), rel=tolerance)
    assert all(found.low <= outcome <= found.high for found, outcome in zip(ranges, outcomes, strict=True))


def test_the_forecast_scales_with_the_project():
    small, large = (fitted(simulated_triangle(1, 2000, changes_a_day=rate)).mean for rate in (4, 40))
    assert large / small == pytest.approx(10, rel=0.1)


def test_a_burst_of_new_code_raises_the_figure_before_any_repair_shows_it():
    whole = simulated_triangle(1, 2000)
    burst = replace(whole, exposure=np.where(whole.written > whole.now - 3, 100, 1) * whole.exposure)
    assert fitted(burst).mean > 1.1 * fitted(whole).mean


def test_repairs_that_come_in_bursts_widen_the_range():
    steady = simulated_triangle(1, 2000)
    twice_a_year = np.minimum(np.ceil(steady.repaired / 180) * 180, steady.now - 1)
    ranges = [fitted(whole).total for whole in (steady, replace(steady, repaired=twice_a_year))]
    assert steady.burstiness < 0.05
    assert ranges[1].high / ranges[1].low > 2 * ranges[0].high / ranges[0].low


def test_a_pace_that_shifted_years_ago_still_widens_the_range():
    steady = simulated_triangle(1, 2200)

    def is_kept(times):
        return (times > steady.now - 2 * YEAR) | (np.arange(len(times)) % 6 == 0)

    shifted = steady.part(is_kept(steady.written), is_kept(steady.repaired))
    ranges = [fitted(whole).total for whole in (steady, shifted)]
    assert (shifted.burstiness, steady.swing < 0.05) == (steady.burstiness, True)
    assert ranges[1].high / ranges[1].low > 1.4 * ranges[0].high / ranges[0].low


def test_the_years_before_a_project_began_are_no_swing_in_its_pace():
    assert simulated_triangle(1, 400).swing < 0.05


def test_waiting_lowers_the_figure():
    run_off = fitted(simulated_triangle(2, 2000))
    assert run_off.mean == run_off.after(0) > run_off.after(14) > run_off.after(56) > 0.6 * run_off.mean


def test_a_cohort_with_more_repairs_so_far_has_more_to_come():
    whole = simulated_triangle(3, 2000)
    run_off, cohort = fitted(whole), whole.written_since(whole.now - 180)
    clean = cohort.part(cohort.written > 0, cohort.repaired < 0)
    assert run_off.of_cohort(clean) < run_off.of_cohort(cohort) < run_off.mean


def test_the_chance_of_a_limit_agrees_with_the_range():
    run_off = fitted(simulated_triangle(4, 2000))
    chances = [run_off.chance_of_at_most(faults) for faults in vars(run_off.total).values()]
    assert chances == pytest.approx([0.05, 0.5, 0.95], abs=0.01)


def test_too_little_history_gets_no_forecast():
    assert can_forecast(simulated_triangle(5, 190))
    assert not can_forecast(simulated_triangle(5, 170))
    assert not can_forecast(simulated_triangle(5, 2000, faults_a_change=0.001))
