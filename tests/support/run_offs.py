"""Projects whose faults follow a known age curve."""

import numpy as np

from analytics.forecasting.latent.triangle import Triangle
from config.periods import SECONDS_PER_DAY, midnight
from harvester.origins.records import Evidence, Origin, Repair, Tracing, WrittenCode
from harvester.records import CountingRuling, LedgerEntry
from tests.support.reports import START

FIRST_DAY = midnight(START) // SECONDS_PER_DAY
LINES = 25


def draw(seed, days, *, changes_a_day=2.0, faults_a_change=0.5):
    """Days of changes, and of their faults' repairs with the change of each. Delays have a long tail."""
    random = np.random.default_rng(seed)
    written = np.sort(random.uniform(0, days, int(days * changes_a_day)))
    blamed = np.repeat(np.arange(len(written)), random.poisson(faults_a_change, len(written)))
    repaired = written[blamed] + random.lognormal(np.log(120), 2, len(blamed))
    return FIRST_DAY + written, FIRST_DAY + repaired, blamed


def simulated_triangle(seed, days, **rates):
    written, repaired, blamed = draw(seed, days, **rates)
    exposure, end = np.full(len(written), LINES**0.5), FIRST_DAY + days
    whole = Triangle(
        now=np.inf, start=FIRST_DAY, written=written, exposure=exposure, repaired=repaired, origin=written[blamed]
    )
    return whole.until(end)


def simulated_tracing(seed, days, **rates):
    """A ledger and its tracing. Three changes in four are to `core`, and one repair in ten has no origin."""
    written, repaired, blamed = draw(seed, days, **rates)
    writings = [
        WrittenCode(f"w{n}", int(day * SECONDS_PER_DAY), {f"{'core' if n % 4 else 'ui'}/part.py": LINES})
        for n, day in enumerate(written)
    ]
    repairs = []
    for n in np.argsort(repaired)[: np.sum(repaired < FIRST_DAY + days)]:
        change = writings[blamed[n]]
        origin = Origin(change.key, change.key, change.time, Evidence.LINES, change.key) if n % 10 else None
        repairs.append(Repair(f"r{n}", int(repaired[n] * SECONDS_PER_DAY), tuple(change.lines), origin))
    changes = [*((w.key, w.time, tuple(w.lines)) for w in writings), *((r.key, r.time, r.paths) for r in repairs)]
    entries = [LedgerEntry(key, (key,), time, key, CountingRuling.COUNTED, "", paths) for key, time, paths in changes]
    return sorted(entries, key=lambda entry: entry.time), Tracing(writings, repairs, stated=40, agreed=30)
