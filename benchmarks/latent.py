"""Score the shipped forecast of latent faults on repositories, by their size and by how much their pace has varied.

usage: python benchmarks/latent.py REPOSITORY ...

Each repository is cut every quarter of its last ten years, once it is two years old, and forecast from what was known
then. The baseline is the same quantity a year earlier. Younger cuts have no baseline, and are scored for coverage
alone. A project's size is its traced repairs a year, and its pace has varied by their standard deviation from year to
year, beyond chance and as a share of their mean. Both are taken over those ten years, so a forecast does not know them.

These should be repositories that the prior was not learned from. training/latent.py scores the others.
The manual's figures come from the sixteen that benchmarks/risk.py names.
"""

import argparse
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import stats

from analytics.forecasting.latent.prior import learned_prior
from analytics.forecasting.latent.run_off import RunOff, can_forecast
from analytics.forecasting.latent.triangle import YEAR, Triangle
from config.periods import day_of
from config.rules import Rules
from harvester.records import GitScope
from workers.pipeline.latent import whole_triangle
from workers.pipeline.scan import ScanRequest, scan

QUARTERS, GROWN = 40, 2 * YEAR
TARGETS = {"all code": 0.90, "the last six months' code": 0.65}
SIZES = {"under 35 repairs a year": 35, "35 to 70 repairs a year": 70, "over 70 repairs a year": np.inf}
PACES = {"pace varied by under 35%": 0.35, "pace varied by 35 to 55%": 0.55, "pace varied by over 55%": np.inf}


@dataclass(frozen=True)
class Cut:
    known: Triangle
    recent: Triangle  # the last six months' code
    outcomes: tuple[int, int]  # in the order of TARGETS
    baselines: tuple[int, int]
    groups: tuple[str, str]  # of its project, among SIZES and among PACES


def read_triangle(source):
    scanned = scan(ScanRequest(source=source, scope=GitScope(), paths=(), period=None, rules=Rules(), origins=True))
    return whole_triangle(scanned.tracing, day_of(scanned.history.last_commit))


def groups_of(whole):
    years = min((whole.now - whole.start) / YEAR, 10)
    size = np.sum(whole.repaired > whole.now - years * YEAR) / years
    pace = whole.variation_of_repairs(YEAR, 10) ** 0.5
    return tuple(next(name for name in ends if value < ends[name]) for value, ends in ((size, SIZES), (pace, PACES)))


def cut(whole, days):
    def outcomes(day):
        return whole.outcome(day), whole.written_since(day - YEAR / 2).outcome(day)

    known = (whole.until(day) for day in np.floor(days) if day + YEAR <= whole.now)
    return [
        Cut(k, k.written_since(k.now - YEAR / 2), outcomes(k.now), outcomes(k.now - YEAR), groups_of(whole))
        for k in known
        if can_forecast(k)
    ]


def grown_and_young(whole):
    days = whole.now - YEAR - np.arange(QUARTERS) * YEAR / 4
    early = whole.start + np.arange(YEAR / 2 + 1, GROWN, YEAR / 4)
    return cut(whole, days[days >= whole.start + GROWN]), cut(whole, early)


def gather(pairs):
    return [list(chain.from_iterable(kind)) for kind in zip(*pairs, strict=True)]


def score(cuts, prior):
    """For each cut and kind of code: its error, the baseline's, whether it fell below or above, high/low, median."""
    rows = []
    for cut in cuts:
        fit = RunOff(cut.known, prior)
        forecasts = fit.total, fit.range_of_part(fit.of_cohort(cut.recent))
        rows.append(
            [
                (abs(f.median - seen), abs(base - seen), seen < f.low, seen > f.high, f.high / max(f.low, 1), f.median)
                for f, seen, base in zip(forecasts, cut.outcomes, cut.baselines, strict=True)
            ]
        )
    return np.array(rows, dtype=float).reshape(-1, 2, 6)


def error(rows):
    return (rows[:, 0].sum() + 1) / (rows[:, 1].sum() + 1)


def intervals(rows):
    below, above = rows[:, 2].mean(), rows[:, 3].mean()
    width = np.median(rows[:, 4])
    return f"held {1 - below - above:.3f} ({below:.2f} below, {above:.2f} above)  high/low {width:.2f}"


def report(cuts, prior_for):
    """Print the scores. `cuts` has each source's grown and young cuts, and `prior_for` gives a source's prior."""
    grown, young = [], []
    for source, (own_grown, own_young) in cuts.items():
        prior = prior_for(source)
        grown.append(rows := score(own_grown, prior))
        young.append(score(own_young, prior))
        if own_grown:
            print(f"{source:48} error {error(rows[:, 0]):.2f} and {error(rows[:, 1]):.2f}  {intervals(rows[:, 0])}")
    pooled = np.concatenate(grown)
    print(f"\n{len(grown)} repositories, {len(pooled)} forecasts. Target: 0.85 or more held in each group.")
    for place, (kind, target) in enumerate(TARGETS.items()):
        rows, mean = pooled[:, place], stats.gmean([error(own[:, place]) for own in grown])
        print(f"{kind:26} error {mean:.3f} (target {target:.2f}; pooled {error(rows):.3f})  {intervals(rows)}")
        for group in (*SIZES, *PACES):
            members = [own for own, (c, _) in zip(grown, cuts.values(), strict=True) if c and group in c[0].groups]
            if members:
                print(f"  {group:26} {len(members):2} repositories  {intervals(np.concatenate(members)[:, place])}")
    if len(early := np.concatenate(young)):
        print(f"{'all code, under two years':26} {intervals(early[:, 0])}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    cuts = {source: grown_and_young(read_triangle(source)) for source in parser.parse_args().repositories}
    report(cuts, lambda source: learned_prior())


TINY = {"runs": ["{repository}"]}

if __name__ == "__main__":
    main()
