"""Learn the forecast's models, and score them on repositories that were left out of the learning.

usage: python training/forecast_priors.py [--write] TABLE.csv ...

Tables hold `series,month,faults`; monthly_history.py makes them. Repositories are dealt into three folds, and
each fold is forecast by models learned on the other two. --write instead learns from all, and replaces state_space.csv.

The order of the tables decides the deal, which moves a figure by about 0.01. The shipped models and the manual's
figures come from monthly.csv and these repositories: angular/angular-cli, appium/appium, argoproj/argo-workflows,
DataDog/dd-trace-py, denoland/deno, dhis2/dhis2-core, etcd-io/etcd, git/git, influxdata/telegraf, INRIA/spoon,
Kong/kong, libgit2/libgit2, psf/requests, scipy/scipy, spring-projects/spring-security, sqlalchemy/sqlalchemy,
twigphp/Twig, vaadin/flow, vitejs/vite and vuejs/core.
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy import stats

from analytics.forecasting.counts.posterior import infer
from training.forecast_learning import NAMES, is_main, learn, repository

ROOT = Path(__file__).resolve().parents[1]
FOLDS, HORIZON = 3, 3
TARGETS = {"release": (0.65, 0.38), "main": (0.85, 0.44)}  # error and interval, on monthly.csv


def read_histories(table):
    histories = defaultdict(list)
    with Path(table).open(newline="") as rows:
        for row in csv.DictReader(rows):
            histories[row["series"]].append(int(row["faults"]))
    return histories


def origins(name, counts):
    """Every quarter of a main line's last five years, or of a release line's first three."""
    last = len(counts) - HORIZON
    first, last = (max(6, len(counts) - 60), last) if is_main(name) else (6, min(33, last))
    return [origin for origin in range(first, last + 1, HORIZON) if sum(counts[:origin]) >= 5]


def interval_score(low, high, actual):
    return high - low + 20 * (np.maximum(low - actual, 0) + np.maximum(actual - high, 0))


def score_series(name, counts, models):
    """Error and interval score as ratios to repeating the last quarter, and the share of intervals that held."""
    cuts = origins(name, counts)
    low, median, high = np.array([infer(counts[:t], None, models).total(HORIZON).interval() for t in cuts]).T
    actual = np.array([sum(counts[t : t + HORIZON]) for t in cuts])
    recent = np.array([sum(counts[t - HORIZON : t]) for t in cuts])
    plain = stats.poisson.ppf([[0.05], [0.95]], np.maximum(recent, 0.05))
    return (
        (abs(median - actual).sum() + 1) / (abs(recent - actual).sum() + 1),
        (interval_score(low, high, actual).sum() + 1) / (interval_score(*plain, actual).sum() + 1),
        np.mean((low <= actual) & (actual <= high)),
    )


def held_out_scores(histories):
    repositories = list(dict.fromkeys(map(repository, histories)))
    scores = {}
    for fold in range(FOLDS):
        left_out = {name for name in histories if repository(name) in repositories[fold::FOLDS]}
        models = learn({name: counts for name, counts in histories.items() if name not in left_out})
        scores |= {
            name: score_series(name, histories[name], models) for name in left_out if origins(name, histories[name])
        }
    return scores


def report(table, scores):
    print(f"{Path(table).name}, each repository held out")
    for kind, (most_error, most_interval) in TARGETS.items():
        errors, intervals, held = np.array([row for name, row in scores.items() if is_main(name) == (kind == "main")]).T
        print(
            f"  {kind:8} {len(held):3} series  error {stats.gmean(errors):.3f} (target {most_error})"
            f"  coverage {held.mean():.3f} (0.87 to 0.94)  interval {stats.gmean(intervals):.3f} ({most_interval})"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    tables = {table: read_histories(table) for table in arguments.tables}
    histories = {name: counts for table in tables.values() for name, counts in table.items()}
    if arguments.write:
        models = learn(histories)
        rows = (",".join([name, *(f"{number:.4g}" for number in getattr(models, name))]) for name in NAMES)
        (ROOT / "analytics/forecasting/counts/state_space.csv").write_text("\n".join(rows) + "\n")
        return
    scores = held_out_scores(histories)
    for table, members in tables.items():
        report(table, {name: row for name, row in scores.items() if name in members})


TINY = {
    "runs": ["{monthly}", "--write {monthly}"],
    "set": {"training.forecast_learning.EPOCHS": 1, "training.forecast_learning.BATCHES": 2},
}

if __name__ == "__main__":
    main()
