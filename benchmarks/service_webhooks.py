"""How the service takes webhooks while it syncs, and what it uses when idle.

The load is open-loop: each delivery leaves on time on a connection of its own, whatever became of the others, and its
latency runs from when it was due. A few projects get most deliveries. The rest get few enough to keep syncing,
and one of them has 20,000 new commits to read.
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


def steady(service, hosted):
    before = sum(service.settle(600).values())
    hosted[PROJECTS // 2].checkout.fill([400] * 50, "2020-01")
    for project in hosted:
        project.push()
    targets = random.Random(1).choices(hosted, [rank**-2.5 for rank in range(1, PROJECTS + 1)], k=RATE * SECONDS)
    results = load(service, [project.hook("push", commits=COMMITS) for project in targets])
    syncs = sum(row.syncs for row in service.work().values()) - before
    centiles = statistics.quantiles([latency * 1000 for _, latency in results], n=100)
    [(recorded,)] = service.rows(select(func.count()).select_from(deliveries))
    print(f"  {len(results):,} deliveries at {RATE} a second, beside {syncs} syncs: {Counter(s for s, _ in results)}")
    print(f"  median {centiles[49]:.1f} ms, p99 {centiles[98]:.1f} ms (target: under 100 ms)")
    print(f"  lost: {len(results) - recorded} (target: 0)")


def burst(service, project):
    before = service.settle(600)[project.name]
    load(service, [project.hook("push", commits=COMMITS) for _ in range(BURST)])
    print(f"  syncs for {BURST:,} events of one project: {service.settle()[project.name] - before} (target: 3 at most)")


def idle(service, seconds=10):
    before = sum(process.processor_seconds() for process in service.processes)
    time.sleep(seconds)
    used = sum(process.processor_seconds() for process in service.processes) - before
    print(f"  idle: {used / seconds:.1%} of a core")


def main():
    for workers, title in enumerate(["serve alone, on SQLite", "serve, worker and beat, on Redis and PostgreSQL"]):
        print(title)
        with tempfile.TemporaryDirectory() as folder, FakeGitHub() as forge:
            hosted = [Hosted(forge, Path(folder), f"project-{n}", is_live=True) for n in range(PROJECTS)]
            with started(Path(folder, "service"), hosted, workers) as service:
                steady(service, hosted)
                burst(service, hosted[0])
                idle(service)


if __name__ == "__main__":
    main()
