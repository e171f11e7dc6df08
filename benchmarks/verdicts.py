"""How often verdicts and release questions are right: on simulated counts, and on what real lines went on to do.

usage: python benchmarks/verdicts.py TABLE.csv ...      (tables of `series,month,faults`)
"""

import argparse
import math
from functools import partial
from itertools import product

import numpy as np

from analytics.assessment.outlook import find_outlook
from analytics.assessment.results import Verdict
from analytics.assessment.verdict import judge
from analytics.forecasting.counts.posterior import infer
from config.target import Target
from tests.support.simulated import bursts, random_decay, runs, series_of
from training.forecast_learning import has_ended, is_main
from training.forecast_priors import read_histories

LENGTHS, MEANS, TRIALS = (6, 8, 12, 18, 24, 60), (2, 20, 200), 600
NO_TREND = {
    "bursts, size 0.5": partial(bursts, size=0.5),
    "bursts, size 2": partial(bursts, size=2),
    "runs, correlation 0.5, spread 0.8": partial(runs, correlation=0.5, spread=0.8),
    "runs, correlation 0.7, spread 0.5": partial(runs, correlation=0.7, spread=0.5),
}
BEYOND = {"runs, correlation 0.8, spread 0.5": partial(runs, correlation=0.8, spread=0.5)}


def converges(counts):
    return judge(series_of(counts)).verdict is Verdict.CONVERGING


def outlook_of(counts, target=None):
    return find_outlook(series_of(counts), infer(counts, None), Verdict.CONVERGING, target)


def place(actual, interval):
    """-1 below the interval, 0 inside it and 1 above it. An end that is None is unbounded."""
    low, high = (math.inf if end is None else end for end in (interval.low, interval.high))
    return int(actual > high) - int(actual < low)


def false_alarms(random):
    print(f"No trend, called converging (target: at most 7%), over lengths {LENGTHS} and means {MEANS}")
    for name, draw in (NO_TREND | BEYOND).items():
        cases = product(LENGTHS, MEANS)
        shares = {case: np.mean([converges(draw(random, *case)) for _ in range(TRIALS)]) for case in cases}
        worst = max(shares, key=shares.get)
        print(f"  {name:36} mean {np.mean([*shares.values()]):.1%}  worst {shares[worst]:.1%} at {worst}")


def simulated_decay(random):
    trials = [random_decay(random) for _ in range(TRIALS)]
    falling = [(counts, remaining) for counts, remaining in trials if converges(counts)]
    held = np.mean([place(remaining, outlook_of(counts).remaining) == 0 for counts, remaining in falling[:300]])
    print("Jelinski–Moranda, N0 = 200, k = 0.26, 8 months")
    print(f"  called converging {len(falling) / TRIALS:.1%} (target: at least 95%)")
    print(f"  remaining faults held {held:.1%} (target: 85% to 95%)")


def real_lines(histories):
    ended = [counts for name, counts in histories.items() if has_ended(name, counts)]
    cuts = [(c[:t], c[t:]) for c in ended for t in range(6, len(c) - 2, 6) if converges(c[:t])]
    outlooks = [(outlook_of(past, Target(remaining=10)), sum(future)) for past, future in cuts]
    places = np.array([place(actual, outlook.remaining) for outlook, actual in outlooks])
    bounded = np.array([outlook.remaining.high is not None for outlook, _ in outlooks])
    ready = [actual <= 10 for outlook, actual in outlooks if (outlook.chance_now or 0) >= 0.9]
    print(f"Release lines that have ended: {len(cuts)} half-yearly cuts called converging")
    print(f"  remaining faults held {np.mean(places == 0):.1%}, and were above the interval {np.mean(places > 0):.1%}")
    print(f"  {bounded.mean():.0%} had an upper bound, and of those {np.mean(places[bounded] == 0):.1%} held")
    print(f"  {len(ready)} were ready for at most 10 remaining at 90%, and {np.mean(ready):.1%} rightly")
    quiet = [converges(counts + [0] * 6) for counts in ended]
    print(f"  called converging 9 months after their last commit: {np.mean(quiet):.1%} of {len(quiet)}")
    mains = [converges(c[:t]) for name, c in histories.items() if is_main(name) for t in range(36, len(c), 6)]
    print(f"Main lines called converging: {np.mean(mains):.1%} of {len(mains)} cuts")


TINY = {"runs": ["{monthly}"], "set": {"LENGTHS": (8,), "MEANS": (20,), "TRIALS": 5}}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+")
    tables = parser.parse_args().tables
    simulated_decay(np.random.default_rng(1))
    real_lines({name: counts for table in tables for name, counts in read_histories(table).items()})
    false_alarms(np.random.default_rng(1))
