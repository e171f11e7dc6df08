"""How the service takes webhooks, and what it uses when idle.

The load is open-loop: each delivery leaves on time on a connection of its own, whatever became of the others, and its
latency runs from when it was due.

In the minute that has the target, deliveries are spread over 20 projects and merge into a sync for each at its end. In
the strain that follows, most projects get so few that they keep syncing, and one has 20,000 new commits to read.
"""

import asyncio
import gc
import multiprocessing
import random
import statistics
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sqlalchemy import func, select

from tests.support.forges import FakeGitHub
from tests.support.service import Hosted, started
from workers.service.tables import deliveries

RATE, SECONDS, PROJECTS, BURST = 300, 60, 20, 1000
STRAIN_SECONDS, IDLE_SECONDS = 20, 5
NEW_COMMITS = (400,) * 50  # by month
SET_UPS = {"serve alone, on SQLite": 0, "serve, worker and beat, on Redis and PostgreSQL": 1}  # and their workers
COMMITS = [{"id": f"{n:040x}", "message": "Fix a fault. " * 20, "modified": ["src/app.py"]} for n in range(22)]  # 8 kB


async def deliver(port, hook, due):
    headers = hook.headers | {"host": "127.0.0.1", "connection": "close", "content-length": len(hook.body)}
    head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    try:
        async with asyncio.timeout(10):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(f"POST {hook.path} HTTP/1.1\r\n{head}\r\n".encode() + hook.body)
            status = int((await reader.read())[9:12])
            writer.close()
    except (OSError, ValueError):
        status = None
    return status, time.monotonic() - due


async def deliver_on_time(port, hooks):
    start, sending = time.monotonic() + 0.5, []
    for number, hook in enumerate(hooks):
        due = start + number / RATE
        await asyncio.sleep(due - time.monotonic())
        sending.append(asyncio.create_task(deliver(port, hook, due)))
    return [await task for task in sending]


def send(port, hooks):
    gc.disable()  # its pauses would be taken for the server's
    return asyncio.run(deliver_on_time(port, hooks))


def load(service, hooks):
    """From a process of its own, so that the fake tracker in this one cannot delay it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(send, service.client.base_url.port, hooks).result()


def counted(service):
    [(recorded,)] = service.rows(select(func.count()).select_from(deliveries))
    return recorded, sum(row.syncs for row in service.work().values())


def measure(service, targets, target):
    hooks = [project.hook("push", commits=COMMITS) for project in targets]
    before = counted(service)
    results = load(service, hooks)
    recorded, syncs = (after - earlier for after, earlier in zip(counted(service), before, strict=True))
    centiles = statistics.quantiles([latency * 1000 for _, latency in results], n=100)
    answers = dict(Counter(status for status, _ in results))
    print(f"  {len(results):,} deliveries at {RATE} a second, beside {syncs} syncs, were answered {answers}")
    print(f"    median {centiles[49]:.0f} ms, p99 {centiles[98]:.0f} ms ({target}), {len(results) - recorded} lost")


def steady(service, hosted):
    service.settle(600)
    targets = random.Random(1).choices(hosted, k=RATE * SECONDS)
    measure(service, targets, "target: under 100 ms and none lost")


def under_strain(service, hosted):
    hosted[-1].checkout.fill(NEW_COMMITS, "2020-01")
    service.settle(600)
    for project in hosted:
        project.push()
    targets = random.Random(1).choices(hosted, [rank**-2.5 for rank in range(1, PROJECTS + 1)], k=RATE * STRAIN_SECONDS)
    measure(service, [hosted[-1], *targets[1:]], "no target: the workers want every core")


def burst(service, project):
    before = service.settle(600)[project.name]
    load(service, [project.hook("push", commits=COMMITS) for _ in range(BURST)])
    print(f"  syncs for {BURST:,} events of one project: {service.settle()[project.name] - before} (target: 3 at most)")


def idle(service, seconds):
    before = sum(process.processor_seconds() for process in service.processes)
    time.sleep(seconds)
    used = sum(process.processor_seconds() for process in service.processes) - before
    print(f"  idle: {used / seconds:.1%} of a core")


def main():
    for title, workers in SET_UPS.items():
        print(title)
        with tempfile.TemporaryDirectory() as folder, FakeGitHub() as forge:
            hosted = [Hosted(forge, Path(folder), f"project-{n}", is_live=True) for n in range(PROJECTS)]
            with started(Path(folder, "service"), hosted, workers) as service:
                steady(service, hosted)
                under_strain(service, hosted)
                burst(service, hosted[0])
                idle(service, IDLE_SECONDS)


TINY = {
    "set": {
        "RATE": 10,
        "SECONDS": 1,
        "STRAIN_SECONDS": 1,
        "IDLE_SECONDS": 1,
        "PROJECTS": 2,
        "BURST": 5,
        "NEW_COMMITS": (5,),
        "SET_UPS": {"serve alone": 0},
    }
}

if __name__ == "__main__":
    main()
