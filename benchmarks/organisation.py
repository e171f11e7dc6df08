"""A whole organisation on one token: python benchmarks/organisation.py [PROJECTS]

`serve`, `beat` and three workers run on Redis and PostgreSQL, against a fake of GitHub. The organisation is imported in
two stages, a quarter and then all of it, and an idle interval is measured after each. The fake then enforces GitHub's
hourly and secondary limits. They are lifted for the import, whose duration under them is worked out from its counts.

Projects are tiny: three commits, no tracing of origins, and an open milestone in one of ten. Those that never change
are cloned from a folder and not over HTTP. An interval is passed by moving the times in the database.
Processor time and memory are those of faultcast and its Git commands. Linux only.
"""

import os
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from sqlalchemy import func, select, update

from config.periods import SECONDS_PER_DAY, today
from config.settings import Service
from tests.support.forges import FakeGitHub
from tests.support.forges.limits import GitHubLimits
from tests.support.servers import Postgres, Redis, wait_until
from tests.support.service import Deployment, Hosted
from workers.service.tables import sync_work
from workers.store.tables import organisations, projects, scopes

INTERVAL = Service().sync_seconds
FLEET, CHANGING, QUOTA = 10_000, 0.01, 5000
WORKERS = 3
RETRY_AFTER = 20
LOOK_SECONDS = 2
# What a first import may use of each hour's requests and writes.
IMPORT_REQUESTS, IMPORT_WRITES = 0.7 * QUOTA, 0.8 * 500


def megabytes(groups):
    """Return the proportional set size of these process groups, which counts shared pages once."""
    total = 0
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if int((folder / "stat").read_text().rpartition(")")[2].split()[2]) in groups:
                total += int((folder / "smaps_rollup").read_text().partition("Pss:")[2].split()[0])
    return total / 1024


class Trial:
    def __init__(self, folder, forge, service, size):
        self.forge, self.service = forge, service
        self.remotes = folder / "remotes"
        self.remotes.mkdir()
        service.environment |= {
            "GIT_CONFIG_COUNT": "1",
            "GIT_CONFIG_KEY_0": f"url.{self.remotes}/project-.insteadOf",
            "GIT_CONFIG_VALUE_0": f"{forge.url}/acme/project-",
        }
        self.quiet = Hosted(forge, folder, "quiet", counts=(2,), is_live=True)
        self.busy = [
            Hosted(forge, folder, f"busy-{n}", counts=(2,), is_live=True) for n in range(max(2, round(size * CHANGING)))
        ]
        self.bugs = {p: p.tracker.add_issue("It crashes", labels=["bug"], milestone=p.milestone) for p in self.busy}

    @property
    def size(self):
        return len(self.forge.repositories)

    def grow(self, size):
        for number in range(self.size, size):
            repo = self.forge.add_repository(f"acme/project-{number}", git=self.quiet.tracker.git, private=True)
            (self.remotes / f"project-{number}.git").symlink_to(repo.git)
            if number % 10 == 0:
                repo.add_milestone("1.0")

    def change(self, *statements):
        with self.service.database.write() as connection:
            for statement in statements:
                connection.execute(statement)

    def count(self, table, *conditions):
        return self.service.rows(select(func.count()).select_from(table).where(*conditions))[0][0]

    def pass_interval(self, *, with_watch=True):
        """Make due what an interval would: the listing, the watch, and the projects that are not settled."""
        now, unsettled = time.time(), select(projects.c.name).where(projects.c.settled_on.is_(None))
        self.change(
            update(sync_work).where(sync_work.c.project.in_(unsettled)).values(sync_at=now),
            update(organisations).values(due_at=now),
            *[update(projects).where(projects.c.watch_at.is_not(None)).values(watch_at=now)] * with_watch,
        )

    def wait_until_still(self):
        """Wait until nothing is due, and the tracker has had no request for a while."""
        work, seen = sync_work.c, None
        while True:
            time.sleep(LOOK_SECONDS)
            assert not self.count(sync_work, work.failures > 2), self.service.lines("step failed")[-1]
            now = time.time()
            owed = self.count(sync_work, work.step.is_not(None) | work.event_at.is_not(None) | (work.sync_at <= now))
            owed += self.count(sync_work, work.held_until > now) + self.size - self.count(sync_work, work.has_synced)
            owed += self.count(projects, projects.c.watch_at <= now)
            owed += self.count(organisations, organisations.c.due_at <= now + 61)  # or is being listed
            before, seen = seen, len(self.forge.log)
            if not owed and before == seen and not self._is_pacing():
                return

    def _is_pacing(self):
        """Whether a client may be asleep until its turn comes."""
        return self.forge.limits and sum(call.arrived_at > time.time() - 62 for call in self.forge.log[-700:]) > 600

    def settle(self):
        """A sync that wrote is followed by one that finds all in place."""
        self.wait_until_still()
        while self.count(projects, projects.c.settled_on.is_(None)):
            self.pass_interval(with_watch=False)
            self.wait_until_still()

    @contextmanager
    def measured(self, name, count):
        """Yield what the block will have cost for each of so many projects."""
        forge, processes, cost = self.forge, self.service.processes, SimpleNamespace()
        first, fetches, began = len(forge.log), len(forge.git_log), time.monotonic()
        used = sum(process.processor_seconds() for process in processes)
        yield cost
        calls = forge.log[first:]
        statuses = Counter(call.status for call in calls)
        cost.seconds = (sum(process.processor_seconds() for process in processes) - used) / count
        cost.charged, cost.requests = (len(calls) - statuses[304]) / count, len(calls) / count
        cost.writes = sum(call.method != "GET" for call in calls) / count
        print(
            f"{name:<34}{count:>6,}{cost.requests:>9.3f}{cost.charged:>8.3f}{cost.writes:>7.2f}"
            f"{(len(forge.git_log) - fetches) / count:>6.2f}{cost.seconds:>8.4f}{statuses[403] + statuses[429]:>8}"
            f"{megabytes({process.popen.pid for process in processes}):>6.0f}{time.monotonic() - began:>7.0f}"
            f"{os.getloadavg()[0]:>6.1f}",
            flush=True,
        )

    def import_and_idle(self, size):
        with self.measured(f"import, up to {size:,}", size - self.count(sync_work)) as imported:
            self.grow(size)
            self.change(update(organisations).values(due_at=0))
            self.settle()
        self.idle(f"idle interval of {size:,}")
        return imported

    def idle(self, name):
        self.pass_interval(with_watch=False)  # which takes in the last of the bot's own writes
        self.settle()
        with self.measured(name, self.size) as cost:
            self.pass_interval()
            self.wait_until_still()
        return cost

    def announce_limit(self):
        """Return how long after a `Retry-After` was sent each request came that did not respect it."""
        first = len(self.forge.log)
        self.forge.fail(429, skip=4, headers={"Retry-After": RETRY_AFTER})
        for project in self.busy:
            project.tracker.add_issue("A question")
            assert self.service.post(project.hook("issue")) == 202
        refusal = wait_until(
            lambda: next((c for c in self.forge.log[first:] if c.status == 429), None), "the limit", 300
        )
        self.settle()
        delays = (call.arrived_at - refusal.answered_at for call in self.forge.log[first:])
        return [delay for delay in delays if 0 < delay < RETRY_AFTER]

    def change_an_hours_share(self):
        """Push a repair to each busy project while an interval's checks run, and lose every other webhook."""
        texts, latencies = {project: project.comments()[0].body for project in self.busy}, []
        self.pass_interval()
        for number, project in enumerate(self.busy):
            began, bug = time.monotonic(), self.bugs[project]
            hook = project.push(message=f"Fix a crash\n\nFixes #{bug.number}")
            project.tracker.close(bug)
            if number % 2 == 0:
                assert self.service.post(hook) == 202
                wait_until(lambda p=project: p.comments()[0].body != texts[p], "the edit", 300)
                latencies.append((time.monotonic() - began, os.getloadavg()[0]))
        self.wait_until_still()
        self.pass_interval(with_watch=False)
        self.wait_until_still()
        assert all(len(p.comments()) == 1 and p.comments()[0].body != texts[p] for p in self.busy)
        self.settle()
        return latencies

    def again(self, name, *statements):
        """Measure a sync of each busy project after these changes to its rows."""
        with self.measured(name, len(self.busy)) as cost:
            self.change(
                *statements, update(sync_work).where(sync_work.c.project.like("%busy%")).values(sync_at=time.time())
            )
            self.wait_until_still()
        return cost


def measure(trial, size):
    print(f"{'For each project':<34}{'of':>6} requests charged writes   Git   CPU s refused    MB wall s  load")
    trial.import_and_idle(max(size // 4, trial.size))
    imported = trial.import_and_idle(size)
    late = trial.announce_limit()
    trial.forge.limits = GitHubLimits()
    idle = trial.idle("the same, within GitHub's limits")
    with trial.measured("an interval with an hour's changes", size) as busy:
        latencies = trial.change_an_hours_share()
    is_busy = projects.c.name.like("%busy%")
    yesterday = func.replace(projects.c.last_seen, f'"day":"{today()}"', '"day":"2000-01-01"')
    stale = dict.fromkeys(("harvested", "aggregated", "traced", "fitted"), "yesterday's")
    daily = trial.again(
        "the first sync of a day",
        update(projects).where(is_busy).values(last_seen=yesterday),
        update(scopes).where(scopes.c.project_id.in_(select(projects.c.id).where(is_busy))).values(stale),
    )
    sweep = trial.again("the weekly sweep", update(projects).where(is_busy).values(swept_at=1))

    def each_interval(kind):
        return vars(idle)[kind] + (vars(daily)[kind] + vars(sweep)[kind] / 7) * INTERVAL / SECONDS_PER_DAY

    change = (busy.charged - idle.charged) * size / len(trial.busy)
    hourly = FLEET * (each_interval("charged") * 3600 / INTERVAL + CHANGING * change)
    hours = max(FLEET * imported.charged / IMPORT_REQUESTS, FLEET * imported.writes / IMPORT_WRITES)
    print(
        f"\nAn idle project each interval, with its share of the daily sync and the weekly sweep:\n"
        f"  {each_interval('charged'):.3f} charged requests (target: 0.05), "
        f"{each_interval('seconds'):.4f} s (target: 0.02)\n"
        f"A change costs {change:.1f} charged requests. {FLEET:,} projects, {CHANGING:.0%} changing each hour:\n"
        f"  {hourly:,.0f} charged requests an hour (target: {QUOTA:,})\n"
        f"Requests that arrived after a limit was announced: {len(late)}, the last after {max(late, default=0):.3f} s\n"
        f"From push to comment (target: 15 s), with the machine's load: "
        f"{', '.join(f'{seconds:.1f} s at {load:.1f}' for seconds, load in latencies)}\n"
        f"A first import of {FLEET:,} such projects: {hours:.0f} hours within the limits, "
        f"{FLEET * imported.seconds / 3600:.1f} processor hours"
    )


def main(size=2000):
    with ExitStack() as stack:
        folder, forge = Path(stack.enter_context(tempfile.TemporaryDirectory())), stack.enter_context(FakeGitHub())
        urls = {
            "database_url": stack.enter_context(Postgres(durable=True)).new_database(),
            "broker_url": stack.enter_context(Redis()).url,
        }
        # No interval passes by itself.
        deployment = Deployment(folder / "service", [], tokens={"TOKEN": forge.token}, sync_seconds=86_400, **urls)
        service = stack.enter_context(deployment)
        trial = Trial(folder, forge, service, size)
        service.adopt(forge.organisation(token_env="TOKEN", publish=True, origins=False))
        workers, beat = [service.worker() for _ in range(WORKERS)], service.beat()
        service.serve()
        for worker in workers:
            worker.wait_for("slot started", 3)
        beat.wait_for("timer started")
        trial.settle()  # the busy projects, whose import also loads the worker's libraries
        measure(trial, size)


TINY = {"runs": ["20"], "set": {"WORKERS": 1, "RETRY_AFTER": 3, "LOOK_SECONDS": 0.5}}

if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
