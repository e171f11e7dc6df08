"""Learn the prior of latent faults from repositories, and score it on each repository left out of the learning.

usage: python training/latent.py [--write] REPOSITORY ...

The forecasts and the groups of projects are those of benchmarks/latent.py. --write replaces prior.json with what all
the repositories teach.

The shipped prior comes from black, caddy, celery, clap, curl, Ecto, fastify, flask, fmt, fzf, gin, GORM, grpc-go,
headscale, hyper, jq, jsoup, libuv, marked, memcached, nginx, Open vSwitch, phoenix, preact, puma, pylint, pytest,
rdma-core, restic, runc, scrapy, sidekiq, SvelteKit, tmux, tokio, Twig, urllib3, vite, xarray and ZooKeeper.
"""

import argparse
import json
from bisect import bisect_left
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

from analytics.forecasting.latent.prior import LatentPrior
from analytics.forecasting.latent.run_off import RunOff
from benchmarks.latent import PACES, SIZES, gather, grown_and_young, read_triangle, report

PRIOR = Path(__file__).resolve().parents[1] / "analytics/forecasting/latent/prior.json"
HELD, HELD_IN_EACH_GROUP = 0.90, 0.88


def learn(grown, young):
    """Fit the age curve by Poisson likelihood, with a level for each cut, and then the spreads of the ranges."""
    repairs = np.array([cut.known.recent_repairs for cut in grown])
    exposure = np.array([cut.known.recent_exposure for cut in grown])
    say = 1 / (repairs.sum(axis=1) + 30)  # so that a busy project counts little more than a quiet one
    curve = np.ones(repairs.shape[1])
    for _ in range(50):
        levels = repairs.sum(axis=1) / (exposure @ curve)
        curve = (say @ repairs) / ((say * levels) @ exposure)
    age_curve = [float(f"{rate:.3g}") for rate in curve / curve[0]]
    prior = LatentPrior(age_curve=age_curve, spread=0, part_spread=0, young_spread=0)

    settled = [cut for cut in grown if not cut.known.youth]
    fits, young_fits = ([(RunOff(cut.known, prior), cut) for cut in cuts] for cuts in (settled, young))
    groups = [[group in cut.groups for cut in settled] for group in (*SIZES, *PACES)]
    spread = calibrate([(fit.mean, fit.variance(0), fit.variance(1), cut.outcomes[0]) for fit, cut in fits], groups)
    parts = [(fit.of_cohort(cut.recent), fit.variance(0), fit.variance(1), cut.outcomes[1]) for fit, cut in fits]
    youths = [
        (fit.mean, fit.variance(spread), fit.variance(spread) + cut.known.youth, cut.outcomes[0])
        for fit, cut in young_fits
    ]
    return replace(prior, spread=spread, part_spread=calibrate(parts, groups), young_spread=calibrate(youths, []))


def calibrate(rows, groups):
    """Return the least spread at which enough ranges hold, overall and in each group of rows.

    A row is a mean, its variances at spreads of 0 and 1, and the outcome.
    """
    means, at_zero, at_one, outcomes = np.array(rows).T
    groups = [np.array(group) for group in groups if any(group)]

    def is_enough(hundredths):
        size = 1 / (at_zero + (at_one - at_zero) * (hundredths / 100) ** 2)
        count = stats.nbinom(size, size / (size + means))
        held = (count.cdf(outcomes) >= 0.05) & (count.cdf(outcomes - 1) < 0.95)
        return held.mean() >= HELD and all(held[group].mean() >= HELD_IN_EACH_GROUP for group in groups)

    return bisect_left(range(100), True, key=is_enough) / 100


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    if len(arguments.repositories) < 2:
        parser.error("Give two repositories or more, so that each can be left out.")
    cuts = {source: grown_and_young(read_triangle(source)) for source in arguments.repositories}
    report(cuts, lambda source: learn(*gather(own for other, own in cuts.items() if other != source)))
    if arguments.write:
        PRIOR.write_text(json.dumps(vars(learn(*gather(cuts.values())))) + "\n")


TINY = {"runs": ["--write {repository} {other_repository}"]}

if __name__ == "__main__":
    main()
