"""Dashboard pages with 200 projects and 100,000 faults, and the size of a report page.

python benchmarks/dashboard.py [REPOSITORY]     give a clone of git/git to measure its page too

All 100,000 faults are in one ledger, which is the worst case for a search. Requests go over loopback to SQLite.
"""

import http.client
import logging
import random
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from config.settings import Settings
from faultcast.web.app import create_app
from tests.support.dashboard import BEARER, TOKEN, add_scope, serving
from tests.support.reports import COUNTS, ledger, report_on, sample
from workers.store.change_details import ChangeDetails, DetailState, detail_writes
from workers.store.database import open_database

PROJECTS, MONTHS, FAULTS = 200, 250, 100_000
ROUNDS = 15
TARGET_MS, TARGET_BYTES = 200, 1_000_000
LEDGER = "/projects/large/scopes/branch/ledger"
HASH = ledger([1])[1].key
PAGES = {
    "all projects": "/",
    "a converging scope": "/projects/project-6",
    "the largest scope": "/projects/large",
    "ledger": LEDGER,
    "ledger, page 1,999": f"{LEDGER}?page=1999",
    "ledger, filtered": f"{LEDGER}?counted=true&since=2030-01-01&until=2031-01-01",
    "search, common word": f"{LEDGER}?q=fix",
    "search, rare words": f"{LEDGER}?q=fix+fault+4242",
    "search, 50 scattered hits": f"{LEDGER}?q=needle",
    "search, no hit": f"{LEDGER}?q=nothing-like-this",
    "search, a number": f"{LEDGER}?q=%234242",
    "search, a hash": f"{LEDGER}?q={HASH[:10]}",
    "filter, repairs": f"{LEDGER}?kind=repair",
    "filter, a release": f"{LEDGER}?escaped_from=v1",
    "a change": f"/projects/large/changes/{HASH}",
    "a change, by a short hash": f"/projects/large/changes/{HASH[:10]}",
    "API, all projects": "/api/projects",
    "API, report": "/api/projects/large/scopes/branch",
    "badge": "/projects/large/badge.svg",
}


def fill(database):
    counts = [FAULTS // MONTHS] * MONTHS
    choose = random.Random(0).randrange
    entries = [
        replace(
            entry,
            subject=f"{entry.subject}: handle an empty {'needle' if number % 2000 == 1 else 'buffer'} in the reader",
            paths=tuple(f"lib/component{choose(12)}/internal/source_file_{choose(900)}.c" for _ in range(3)),
        )
        for number, entry in enumerate(ledger(counts))
    ]
    large = report_on(counts, models=None)
    history = [replace(large, forecast=replace(large.forecast, high=large.forecast.high + n)) for n in range(60)]
    add_scope(database, "large", history, entries)
    details = {entry.key: ChangeDetails() for entry in entries}
    for number in range(3, len(entries), 3):  # a third of them are repairs
        origin = entries[number // 2].key
        named = {"origin_commit": origin, "origin_change": origin, "origin_cohort": f"v{number % 49}"}
        details[entries[number].key] = ChangeDetails(is_repair=True, has_escaped=number % 2 == 0, **named)
    with database.write() as connection:
        for write in detail_writes(connection, 1, details, DetailState(cohorts=("v1",))):
            write(connection)
    reports = [sample(verdict) for verdict in COUNTS]
    for number in range(1, PROJECTS):
        add_scope(database, f"project-{number}", [reports[number % len(reports)]])


def milliseconds(connection, path):
    """Return the time that a page took, and the CPU time, which other work on the machine hardly changes."""
    began, cpu = time.perf_counter(), time.process_time()
    connection.request("GET", path, headers=BEARER)
    answer = connection.getresponse()
    answer.read()
    if answer.status != 200:
        sys.exit(f"{path} answered {answer.status}")
    return (time.perf_counter() - began) * 1000, (time.process_time() - cpu) * 1000


def measure_pages(folder):
    (folder / "token").write_text(TOKEN)
    names = ["large", *(f"project-{number}" for number in range(1, PROJECTS))]
    projects = [{"name": name, "tracker": "github", "repository": f"acme/{name}"} for name in names]
    settings = Settings(data_dir=folder, dashboard_token_file=folder / "token", project=projects)
    with closing(open_database(settings)) as database:
        fill(database)
        with (
            serving(create_app(settings, database)) as address,
            closing(http.client.HTTPConnection(address.removeprefix("http://"))) as connection,
        ):
            print(f"{'':28}{'first view':>12}{'median':>10}{'CPU':>10}   target: under {TARGET_MS} ms")
            for name, path in PAGES.items():
                times, cpu = zip(*(milliseconds(connection, path) for _ in range(ROUNDS)), strict=True)
                print(f"{name:28}{times[0]:9.0f} ms{statistics.median(times):7.0f} ms{statistics.median(cpu):7.0f} ms")


def measure_size(repository):
    command = [sys.executable, "-m", "faultcast", "scan", repository, "--format", "html"]
    size = len(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    print(f"report page: {size:,} bytes   target: under {TARGET_BYTES:,}")


TINY = {"runs": ["{repository}"], "set": {"PROJECTS": 7, "MONTHS": 20, "FAULTS": 200, "ROUNDS": 1}}

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        measure_pages(Path(scratch))
    for source in sys.argv[1:]:
        measure_size(source)
