"""How quickly the growth curves fit, against SurPyval on the same data in the same run.

SurPyval is no dependency of faultcast, so give the two an environment of their own:

    python -m venv peer && peer/bin/pip install . surpyval
    peer/bin/python benchmarks/models.py TABLE.csv [FOLDER]

TABLE.csv holds `series,month,faults`, and FOLDER the classic sets of counts, which docs/benchmarks.md describes.
Without FOLDER, SurPyval is not needed.
Our time is the whole of `fit_models`, which also finds intervals and refits for the held-back error.
"""

import argparse
import csv
import statistics
import sys
import time
import warnings
from pathlib import Path

import numpy as np

from analytics.models.nhpp.compare import fit_models

# The classic sets on which all five curves have a finite optimum, which SurPyval needs.
SETS = ("tohma", "sys4g", "sys6g", "sys17g", "sfrat_j1", "sfrat_j3", "sfrat_j5", "sfrat_ss1")
PEERS = {
    "goel-okumoto": "GoelOkumoto",
    "delayed-s": "YamadaDelayedS",
    "inflection-s": "InflectionS",
    "musa-okumoto": "MusaOkumoto",
    "duane": "Duane",
}


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def seconds(work, *arguments):
    """The median processor time of three runs, after one to warm up."""
    work(*arguments)
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return statistics.median(times)


def fit_with_peer(counts, names):
    from surpyval import recurrent

    starts = np.arange(len(counts), dtype=float)
    periods = np.column_stack([starts, starts + 1])
    with warnings.catch_warnings(action="ignore"):
        return [getattr(recurrent, PEERS[name]).fit(periods, c=[2] * len(counts), n=counts) for name in names]


def against_peer(folder, label, names):
    sets = [[int(row["faults"]) for row in rows(folder / f"{name}.csv")] for name in SETS]
    # In turns, so that a change in the machine's speed falls on both.
    pairs = [[seconds(fit, counts, names) for fit in (fit_models, fit_with_peer)] for counts in sets]
    ours, theirs = map(statistics.mean, zip(*pairs, strict=True))
    gap = max(
        abs(fit_models(counts, [name])[0].log_likelihood - peer.log_likelihood)
        for counts in sets
        for name, peer in zip(names, fit_with_peer(counts, names), strict=True)
    )
    print(
        f"{label}: {ours * 1000:.1f} ms, SurPyval {theirs * 1000:.0f} ms, {theirs / ours:.1f} times faster "
        f"(target: 10); log-likelihoods within {gap:.0e}"
    )


def all_curves(table):
    series = {}
    for row in rows(table):
        series.setdefault(row["series"], []).append(int(row["faults"]))
    long_enough = [counts[:60] for counts in series.values() if len(counts) >= 60][::4]
    times = [seconds(fit_models, counts, ["all"]) for counts in long_enough]
    print(
        f"All 17 models on 60 months: {statistics.median(times):.2f} s, "
        f"and {max(times):.2f} s for the slowest of {len(times)} series (target: under 1 s)"
    )


TINY = {"runs": ["{monthly}"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("folder", type=Path, nargs="?")
    arguments = parser.parse_args()
    all_curves(arguments.table)
    if not arguments.folder:
        sys.exit()
    try:
        against_peer(arguments.folder, "Goel–Okumoto", ["goel-okumoto"])
        against_peer(arguments.folder, "Five curves", list(PEERS))
    except ModuleNotFoundError:
        sys.exit("SurPyval is not installed. The top of this script says how to install it.")
