"""The cost per project with 20 and 200 projects on one and two workers, and from it the needs of 10,000.

Each project has 141 commits and one open milestone. Every project is imported, then synced after a push, then synced
with nothing new. Processor time is that of faultcast's processes and the Git commands they run. The fake tracker,
PostgreSQL and Redis share this machine's cores, so a second worker shortens the wall time only where cores are spare.
"""

import math
import os
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import text

from config.settings import Service
from tests.support.forges import FakeGitHub
from tests.support.service import Hosted, started

SIZES, WORKERS = (20, 200), (1, 2)
FLEET, PUSHES_A_DAY, TOKEN_QUOTA, SLOTS = 10_000, 10, 5000, 3
ROUND_TRIP = 0.3  # assumed seconds for one request to a real tracker; a Git fetch is taken as three


class Cost(NamedTuple):
    """Of one sync."""

    wall: float
    processor: float
    requests: float


def measure(service, forge, hooks):
    def totals():
        return time.monotonic(), sum(process.processor_seconds() for process in service.processes), len(forge.log)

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
            assert all("141 faults" in project.comments()[0].body for project in hosted)
            costs["unchanged"] = measure(service, forge, [project.hook("push") for project in hosted])
            [(full,)] = service.rows(text("SELECT pg_database_size(current_database())"))
    for kind, cost in costs.items():
        print(
            f"{size:8} {workers:7}  {kind:9} {cost.wall:7.3f} {cost.processor:11.3f} {cost.requests:9.1f}", flush=True
        )
    return costs, (full - empty) / size


def extrapolate(costs, stored, sync_seconds):
    # The first sync of each day fits afresh, so it costs as much as a push.
    rates = {"push": FLEET * (PUSHES_A_DAY + 1) / 86_400, "unchanged": FLEET / sync_seconds}
    cores = sum(rate * costs[kind].processor for kind, rate in rates.items())
    requests = sum(rate * costs[kind].requests for kind, rate in rates.items())
    busy = cores + (requests + 3 * sum(rates.values())) * ROUND_TRIP
    print(f"\n{FLEET:,} such projects, each with {PUSHES_A_DAY} pushes a day and sync_seconds = {sync_seconds:g}:")
    print(f"  {rates['push']:.2f} syncs a second with news and {rates['unchanged']:.2f} without")
    print(f"  {cores:.1f} cores busy")
    print(f"  {busy:.0f} slots busy at {ROUND_TRIP} s a request, which is {math.ceil(busy / SLOTS)} workers")
    print(
        f"  {requests * 3600:,.0f} requests an hour, which is {math.ceil(requests * 3600 / TOKEN_QUOTA)} GitHub quotas"
    )
    print(f"  {FLEET * costs['import'].processor / 3600:.1f} core hours to import")
    print(f"  {FLEET * stored / 1e9:.1f} GB of database")


def main():
    print(f"Per project, on {os.cpu_count()} cores\nprojects workers  sync       wall s processor s  requests")
    results = {(size, workers): run(size, workers) for workers in WORKERS for size in SIZES}
    for workers in WORKERS:
        small, large = results[SIZES[0], workers][0], results[SIZES[-1], workers][0]
        ratios = ", ".join(f"{kind} {large[kind].processor / small[kind].processor:.2f}" for kind in small)
        print(f"{workers} worker(s), processor time per project at 200 over 20: {ratios} (target: flat, about 1)")
    for sync_seconds in (Service().sync_seconds, 6 * 3600):
        extrapolate(*results[SIZES[-1], WORKERS[-1]], sync_seconds)


TINY = {"set": {"SIZES": (1,), "WORKERS": (1,)}}

if __name__ == "__main__":
    main()
