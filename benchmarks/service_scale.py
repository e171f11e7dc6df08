"""The cost of a sync with 20 and 200 [[project]] tables, on one and two workers.

Each project has 141 commits and one open milestone. Every project is imported, then synced after a push, and then twice
with nothing new: once to see that the bot's writes are in place, and once idle. Processor time is that of faultcast's
processes and the Git commands they run. The fake tracker, PostgreSQL and Redis share this machine's cores, so a second
worker shortens the wall time only where cores are spare. organisation.py measures projects that a feed covers.
"""

import os
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import text

from config.settings import Service
from tests.support.forges import FakeGitHub
from tests.support.service import Hosted, faults_counted, started

SIZES, WORKERS = (20, 200), (1, 2)


class Cost(NamedTuple):
    """Of one sync."""

    wall: float
    processor: float
    requests: float  # those that were charged


def measure(service, forge, hooks):
    def totals():
        return time.monotonic(), sum(process.processor_seconds() for process in service.processes), len(forge.charged)

    before = totals()
    for hook in hooks:
        assert service.post(hook) == 202
    count = len(service.settle(900))
    wall, processor, requests = (after - earlier for after, earlier in zip(totals(), before, strict=True))
    return Cost((wall - Service().burst_seconds * bool(hooks)) / count, processor / count, requests / count)


def run(size, workers):
    with tempfile.TemporaryDirectory() as folder, FakeGitHub() as forge:
        hosted = [Hosted(forge, Path(folder), f"project-{n}", is_live=True) for n in range(size)]
        with started(Path(folder, "service"), hosted, workers) as service:
            [(empty,)] = service.rows(text("SELECT pg_database_size(current_database())"))
            costs = {"import": measure(service, forge, [])}
            costs["push"] = measure(service, forge, [project.push() for project in hosted])
            assert all(faults_counted(project.comments()[0]) == 141 for project in hosted)
            for kind in ("confirm", "idle"):
                costs[kind] = measure(service, forge, [project.hook("push") for project in hosted])
            assert all(len(project.comments()) == 1 for project in hosted)
            [(full,)] = service.rows(text("SELECT pg_database_size(current_database())"))
    for kind, cost in costs.items():
        print(
            f"{size:8} {workers:7}  {kind:9} {cost.wall:7.3f} {cost.processor:11.3f} {cost.requests:9.1f}", flush=True
        )
    return costs, (full - empty) / size


def main():
    print(f"Per project, on {os.cpu_count()} cores\nprojects workers  sync       wall s processor s   charged")
    results = {(size, workers): run(size, workers) for workers in WORKERS for size in SIZES}
    for workers in WORKERS:
        small, large = results[SIZES[0], workers][0], results[SIZES[-1], workers][0]
        ratios = ", ".join(f"{kind} {large[kind].processor / small[kind].processor:.2f}" for kind in small)
        print(f"{workers} worker(s), processor time per project, most over fewest: {ratios} (target: flat, about 1)")
    print(f"{results[SIZES[-1], WORKERS[-1]][1] / 1e6:.2f} MB of database for each project")


TINY = {"set": {"SIZES": (1,), "WORKERS": (1,)}}

if __name__ == "__main__":
    main()
