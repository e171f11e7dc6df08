"""Score the forecast of latent faults on repositories, each left out of the learning, or learn its prior from all.

usage: python training/latent.py [--shipped | --write] REPOSITORY ...

Each repository is cut every quarter of its last ten years, once it is two years old, and forecast from what was known
then. The baseline is the same quantity a year earlier. Younger cuts have no baseline, and are scored for coverage
alone. --shipped scores with prior.json, on repositories that it was not learned from, and --write replaces it.

The shipped prior and the manual's figures come from axios, black, caddy, celery, clap, cowboy, curl, express, fastify,
flask, fmt, fzf, gin, grpc-go, gson, jq, jsoup, libuv, mantisbt, memcached, mockito, nginx, Open vSwitch, phoenix,
preact, puma, pytest, rdma-core, rebar3, redis, redmine, restic, ripgrep, runc, scrapy, sidekiq, tmux, tokio, tornado,
Twig, urllib3, vite, Vue, xarray and ZooKeeper.

The figures for --shipped come from aiohttp, Alembic, bat, bbolt, commons-lang, Ecto, GORM, Guzzle, htop, hyper,
libevent, marked, pgx, Pinia, Rack, spdlog and Werkzeug.
"""

import argparse
import json
from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
from scipy import stats

from analytics.forecasting.latent.prior import LatentPrior, learned_prior
from analytics.forecasting.latent.run_off import RunOff, can_forecast
from analytics.forecasting.latent.triangle import YEAR, Triangle
from config.periods import day_of
from config.rules import Rules
from harvester.records import GitScope
from workers.pipeline.latent import whole_triangle
from workers.pipeline.scan import ScanRequest, scan

PRIOR = Path(__file__).resolve().parents[1] / "analytics/forecasting/latent/prior.json"
QUARTERS, GROWN = 40, 2 * YEAR
TARGETS = {"all code": 0.90, "the last six months' code": 0.65}


@dataclass(frozen=True)
class Cut:
    known: Triangle
    recent: Triangle  # the last six months' code
    outcomes: tuple[int, int]  # in the order of TARGETS
    baselines: tuple[int, int]


def read_triangle(source):
    scanned = scan(ScanRequest(source=source, scope=GitScope(), paths=(), period=None, rules=Rules(), origins=True))
    return whole_triangle(scanned.tracing, day_of(scanned.history.last_commit))


def cut(whole, days):
    def outcomes(day):
        return whole.outcome(day), whole.written_since(day - YEAR / 2).outcome(day)

    known = (whole.until(day) for day in np.floor(days) if day + YEAR <= whole.now)
    return [
        Cut(k, k.written_since(k.now - YEAR / 2), outcomes(k.now), outcomes(k.now - YEAR))
        for k in known
        if can_forecast(k)
    ]


def grown_and_young(whole):
    days = whole.now - YEAR - np.arange(QUARTERS) * YEAR / 4
    early = whole.start + np.arange(YEAR / 2 + 1, GROWN, YEAR / 4)
    return cut(whole, days[days >= whole.start + GROWN]), cut(whole, early)


def gather(pairs):
    return [list(chain.from_iterable(kind)) for kind in zip(*pairs, strict=True)]


def learn(grown, young):
    """The age curve by Poisson likelihood with a level for each cut. Then the spreads at which 90% of ranges hold."""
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
    spread = calibrate([(fit.mean, fit.variance(0), fit.variance(1), cut.outcomes[0]) for fit, cut in fits])
    parts = [(fit.of_cohort(cut.recent), fit.variance(0), fit.variance(1), cut.outcomes[1]) for fit, cut in fits]
    youths = [
        (fit.mean, fit.variance(spread), fit.variance(spread) + cut.known.youth, cut.outcomes[0])
        for fit, cut in young_fits
    ]
    return replace(prior, spread=spread, part_spread=calibrate(parts), young_spread=calibrate(youths))


def calibrate(rows):
    """The least spread at which 90% hold. A row is a mean, its variances at spreads of 0 and 1, and the outcome."""
    means, at_zero, at_one, outcomes = np.array(rows).T

    def held(spread):
        size = 1 / (at_zero + (at_one - at_zero) * spread**2)
        count = stats.nbinom(size, size / (size + means))
        return np.mean((count.cdf(outcomes) >= 0.05) & (count.cdf(outcomes - 1) < 0.95))

    return bisect_left(range(200), 0.9, key=lambda hundredths: held(hundredths / 100)) / 100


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


def report(cuts, shipped):
    grown, young = [], []
    for source, (own_grown, own_young) in cuts.items():
        prior = shipped or learn(*gather(own for other, own in cuts.items() if other != source))
        grown.append(rows := score(own_grown, prior))
        young.append(score(own_young, prior))
        print(f"{source:48} error {error(rows[:, 0]):.2f} and {error(rows[:, 1]):.2f}  {intervals(rows[:, 0])}")
    print(
        f"\n{len(grown)} repositories, {sum(map(len, grown))} forecasts. Targets: held 0.85 to 0.95, high/low under 4."
    )
    for place, (kind, target) in enumerate(TARGETS.items()):
        rows, mean = np.concatenate(grown)[:, place], stats.gmean([error(own[:, place]) for own in grown])
        print(f"{kind:26} error {mean:.3f} (target {target:.2f}; pooled {error(rows):.3f})  {intervals(rows)}")
    recent = np.concatenate(grown)[:, 1]
    print(f"{'  with 10 or more forecast':26} {intervals(recent[recent[:, 5] >= 10])}")
    print(f"{'all code, under two years':26} {intervals(np.concatenate(young)[:, 0])}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    prior = parser.add_mutually_exclusive_group()
    prior.add_argument("--shipped", action="store_true")
    prior.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    cuts = {source: grown_and_young(read_triangle(source)) for source in arguments.repositories}
    report(cuts, learned_prior() if arguments.shipped else None)
    if arguments.write:
        PRIOR.write_text(json.dumps(vars(learn(*gather(cuts.values())))) + "\n")


TINY = {"runs": ["--write {repository} {other_repository}"]}

if __name__ == "__main__":
    main()
