"""Does the fitter find the best fit? Compares it with a heavy search by another optimiser, on real monthly counts.

python benchmarks/optima.py TABLE.csv [HOW_MANY_SERIES]      (a table of `series,month,faults`)
"""

import argparse
import csv
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from analytics.models.nhpp.counts import PoissonCounts
from analytics.models.nhpp.optimiser import box, maximise
from analytics.models.nhpp.registry import CURVES

TOLERANCE = 1e-4
RANDOM_POINTS = 10_000
POLISHED = 8


def heavy_search(likelihood, random):
    """Many random points, then L-BFGS-B from the best of each of several batches."""
    low, high = box(likelihood.axes)
    best = -np.inf
    for batch in range(POLISHED):
        reach = np.array(
            [[max(axis.grid[0] - 2, axis.low), min(axis.grid[-1] + 2, axis.high)] for axis in likelihood.axes]
        )
        points = reach[:, 0] + np.ptp(reach, axis=1) * random.random((RANDOM_POINTS // POLISHED, len(low))) ** (
            1 + batch % 2
        )
        start = points[likelihood(points).argmax()]
        found = minimize(loss, start, (likelihood, high), jac=True, bounds=list(zip(low, high, strict=True)), tol=1e-13)
        best = max(best, -found.fun)
    return best


def loss(point, likelihood, high):
    steps = np.where(point + 1e-7 < high, 1e-7, -1e-7)
    values = np.minimum(-likelihood(np.vstack([point, point + np.diag(steps)])), 1e12)
    return values[0], (values[1:] - values[0]) / steps


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("how_many_series", type=int, nargs="?")
    arguments = parser.parse_args()
    series = defaultdict(list)
    with arguments.table.open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            series[row["series"]].append(float(row["faults"]))
    random = np.random.default_rng(0)
    chosen = random.permutation(sorted(series))[: arguments.how_many_series]
    missed = Counter()
    for name in chosen:
        for curve in CURVES.values():
            likelihood = PoissonCounts(curve, np.array(series[name]))
            with np.errstate(all="ignore"):
                gap = heavy_search(likelihood, random) - maximise(likelihood, likelihood.axes).value
            if gap > TOLERANCE:
                missed[curve.name] += 1
                print(f"{name} {curve.name}: short by {gap:.2g}")
    print(f"Beaten by over {TOLERANCE:g} in {missed.total()} of {len(chosen) * len(CURVES)} fits (target: 0)")


TINY = {"runs": ["{monthly} 1"], "set": {"RANDOM_POINTS": 100, "POLISHED": 1}}

if __name__ == "__main__":
    main()
