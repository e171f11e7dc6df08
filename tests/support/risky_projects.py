"""Made-up histories in which a change's chance of repair is known."""

import numpy as np

from analytics.risk.evidence import ChangeHistory, LandedChange
from config.periods import SECONDS_PER_DAY

START = 18_000  # a day in 2019


def landed(name, day, lines=None, *, subject="Add a part", origin=None, **facts):
    lines = {"src/app.c": 20} if lines is None else lines
    return LandedChange(
        commit=name,
        time=int((START + day) * SECONDS_PER_DAY),
        subject=subject,
        paths=tuple(lines) or ("src/app.c",),
        lines=lines,
        main_path=next(iter(lines), ""),
        is_repair=origin is not None,
        origin=origin,
        **facts,
    )


def history_of(*changes, renamed=None):
    return ChangeHistory(sorted(changes, key=lambda change: change.time), renamed or {})


def simulate(seed, days, odds=lambda day, path: 0.2):
    """Return a feature a day, and its repair. `odds` are those of a feature of 20 lines, and grow with the size."""
    random, changes = np.random.default_rng(seed), []
    for day in range(days):
        path, lines = f"src/part{random.integers(4)}.c", int(random.lognormal(np.log(20), 1.3)) + 1
        names = {"new_names": lines, "conditions": lines // 8}
        changes.append(landed(f"feature{day}", day, {path: lines}, **names))
        own = odds(day, path) * (lines / 20) ** 0.8
        repaired = day + 0.5 + 364 * random.random() ** 2.5
        if random.random() < own / (1 + own) and repaired < days:
            changes.append(landed(f"repair{day}", repaired, {path: 1}, subject="Fix a part", origin=f"feature{day}"))
    return history_of(*changes)
