"""Do the answers from times between failures come true? Simulates campaigns whose truth is known.

python benchmarks/intervals.py [CAMPAIGNS]
"""

import sys
import time

import numpy as np

from analytics.assessment.assess import assess
from analytics.assessment.questions import Questions
from analytics.assessment.results import Verdict
from analytics.assessment.series import IntervalSeries
from config.target import Target

N0, PHI = 100, 0.01
LONG_HISTORY = 30_000  # failures
TARGET = Target(mtbf=10)  # holds once 10 faults or fewer are left


def within(interval, value):
    return interval.low is not None and interval.low <= value and (interval.high is None or value <= interval.high)


def decaying(random, campaigns):
    """Jelinski–Moranda, stopped after 50 to 99 of its 100 faults."""
    converging, remaining, waits, ready = [], [], [], []
    for _ in range(campaigns):
        seen = int(random.integers(50, N0))
        gaps = random.exponential(1 / (PHI * (N0 - np.arange(seen + 1))))
        found = assess(IntervalSeries(intervals=gaps[:-1]), Questions(target=TARGET))
        converging.append(found.verdict in (Verdict.CONVERGING, Verdict.READY))
        waits.append(within(found.next_failure, gaps[-1]))
        if found.outlook.remaining:
            remaining.append(within(found.outlook.remaining, N0 - seen))
        if found.verdict is Verdict.READY:
            ready.append(1 / (PHI * (N0 - seen)) >= TARGET.mtbf)
    print(f"Decay: {np.mean(converging):.0%} called converging or ready")
    print(f"  the 90% range held the remaining faults in {np.mean(remaining):.0%} (target: 85% to 95%)")
    print(f"  the 90% range held the next failure in {np.mean(waits):.0%} (target: 85% to 95%)")
    print(f"  the target truly held in {sum(ready)} of the {len(ready)} called ready (target: 90%)")


def bursty(random, campaigns):
    """No trend: 60 periods, each with a rate of its own."""
    called = 0
    for _ in range(campaigns):
        counts = random.poisson(random.gamma(1, 3, 60))
        times = np.sort(np.repeat(np.arange(60), counts) + random.random(counts.sum()))
        observed = IntervalSeries(intervals=np.diff(times, prepend=0), tail=60 - times[-1])
        found = assess(observed, Questions(models=("duane",)))
        called += found.verdict is Verdict.CONVERGING
    print(f"Bursts without a trend: {called / campaigns:.1%} called converging (target: at most 7%)")


def long_history(random):
    gaps = random.exponential(1 / (1e-4 * (LONG_HISTORY * 4 / 3 - np.arange(LONG_HISTORY))))
    for label, names in (("the default models", None), ("all models", ("all",))):
        start = time.process_time()
        assess(IntervalSeries(intervals=gaps), Questions(models=names, target=TARGET))
        print(f"{LONG_HISTORY:,} failures, {label}: {time.process_time() - start:.1f} s")


TINY = {"runs": ["4"], "set": {"LONG_HISTORY": 100}}

if __name__ == "__main__":
    generator, count = np.random.default_rng(0), int(sys.argv[1]) if sys.argv[1:] else 200
    decaying(generator, count)
    bursty(generator, count)
    long_history(generator)
