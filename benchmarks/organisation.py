"""A round in which nothing changed, for an organisation on one worker: python benchmarks/organisation.py [PROJECTS]

`serve` discovers and imports the projects, each with ten commits and one open milestone. The round is one listing and
one sync of every project. Time and memory are those of faultcast's processes and their Git commands. Linux only.
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from sqlalchemy import update

from tests.support.forges import FakeGitHub
from tests.support.servers import wait_until
from tests.support.service import Deployment, Hosted
from workers.service.tables import sync_work
from workers.store.tables import organisations


def megabytes(group):
    """The proportional set size of a process group, which counts shared pages once."""
    total = 0
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if int((folder / "stat").read_text().rpartition(")")[2].split()[2]) == group:
                total += int((folder / "smaps_rollup").read_text().partition("Pss:")[2].split()[0])
    return total / 1024


def measure(name, service, forge, size, syncs):
    forge.log.clear()
    began, used, peak = time.monotonic(), service.web.processor_seconds(), 0
    with service.database.write() as connection:  # as when `sync_seconds` have passed
        connection.execute(update(organisations).values(due_at=0))
        connection.execute(update(sync_work).values(sync_at=time.time()))
    while sum(row.syncs >= syncs and not row.step for row in service.work().values()) < size:
        assert not any(row.failures for row in service.work().values()), service.lines("step failed")[:1]
        peak = max(peak, megabytes(service.web.popen.pid))
        time.sleep(1)
    wall, used = time.monotonic() - began, service.web.processor_seconds() - used
    listing = sum(call.path.startswith("/orgs/") for call in forge.log)
    print(
        f"{name}: {len(forge.log):,} requests ({listing} to list, {len(forge.writes):,} writes), {wall:.0f} s, "
        f"{used:.0f} processor s, at most {peak:.0f} MB",
        flush=True,
    )


def main(size=500):
    with tempfile.TemporaryDirectory() as folder, FakeGitHub() as forge:
        first = Hosted(forge, Path(folder), "project-0", counts=(5, 3, 2), is_live=True)
        for number in range(1, size):
            forge.add_repository(f"acme/project-{number}", git=first.tracker.git, private=True).add_milestone("1.0")
        with Deployment(Path(folder, "service"), [], tokens=first.tokens, sync_seconds=86_400) as service:
            service.adopt(forge.organisation(token_env="GITHUB_TOKEN", publish=True))
            service.serve()
            wait_until(lambda: len(service.work()) == size, "the listing")
            measure(f"Importing {size} projects", service, forge, size, 1)
            measure("Nothing changed", service, forge, size, 2)
            assert not forge.writes


TINY = {"runs": ["2"]}

if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
