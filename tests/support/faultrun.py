"""A seeded run of events through a deployment that keeps being broken, and the checks on what is left afterwards."""

import contextlib
import hashlib
import os
import random
import signal
import threading
import time
from collections import Counter
from datetime import date, timedelta
from difflib import unified_diff
from unittest import mock

from sqlalchemy import select

from analytics.report.news import Figures
from tests.support import cli
from tests.support.forges import FORGES
from tests.support.servers import wait_until
from tests.support.service import Hosted, deploy
from workers.service.tables import deliveries, sync_work
from workers.store.tables import assessments, counts, faults, locks, projects, scopes
from workers.sync.order import STEP_NAMES

LEASE_SECONDS = 3
BASIC_FAULTS = ("kill_in_step", "kill_in_write", "flush_redis", "restart_redis", "cut_database", "5xx", "429")
ALL_FAULTS = (*BASIC_FAULTS, "freeze_worker", "kill_web")


class FaultRun(contextlib.ExitStack):
    """The schedule is off, so nothing hides lost work. Only the `lossy` projects have deliveries dropped."""

    def __init__(self, folder, postgres, redis, seed, projects_each=1, **limits):
        super().__init__()
        self.folder, self.postgres, self.redis, self.random = folder, postgres, redis, random.Random(seed)
        self.forges = [self.enter_context(forge()) for forge in FORGES.values()]
        self.hosted = [Hosted(on, folder, f"{on.tracker}-{n}") for on in self.forges for n in range(projects_each)]
        self.lossy = self.random.sample(self.hosted, projects_each)
        urls = {"database_url": postgres.new_database(), "broker_url": redis.url}
        timing = {"burst_seconds": 0.1, "lease_seconds": LEASE_SECONDS, "sync_seconds": 86_400}
        self.service = self.enter_context(deploy(folder / "service", self.hosted, **urls, **timing, **limits))
        self.tally, self.late, self.accepted, self.steps = Counter(), [], [], []

    def run(self, events, kinds):
        """Returns what is wrong afterwards."""
        self.workers = [self.service.worker("--slots", "2") for _ in range(2)]
        self.beat = self.service.beat()
        self.service.serve()
        self.service.settle()
        while self.tally["events"] < events:
            for kind in self.random.sample(kinds, len(kinds)):
                self.tally[kind] += 1
                self._events(2)
                getattr(self, f"_{kind}")()
        self._deliver(*self.late)
        self.service.settle()
        problems = self.problems([project for project in self.hosted if project not in self.lossy])

        for project in self.lossy:  # only the timer can find these
            project.push()
            self.tally["dropped"] += 1
        before = self.service.settle()
        self.beat.kill()
        self.service.beat()
        wait_until(lambda: all(row.syncs > before[name] for name, row in self.service.work().items()), "the timer")
        self.service.settle()
        return problems + self.problems(self.hosted)

    # What happens to the projects

    def _events(self, count):
        for _ in range(count):
            self.tally["events"] += 1
            project = self.random.choice(self.hosted)
            hook, luck = self._change(project), self.random.random()
            if luck < 0.3 and project in self.lossy:
                self.tally["dropped"] += 1
            elif luck < 0.5:
                self.tally["reordered"] += 1
                self.late.insert(0, hook)
            elif luck < 0.7:
                self.tally["duplicated"] += 1
                self._deliver(hook, hook)
            else:
                overtaken, self.late = self.late, []
                self._deliver(hook, *overtaken)
            time.sleep(0.1)

    def _change(self, project):
        day, luck = str(date(2025, 1, 2) + timedelta(self.random.randrange(240))), self.random.random()
        if luck < 0.1 and len(project.tracker.milestones) < 4:
            milestone = project.tracker.add_milestone(f"2.{self.tally['events']}", created_at=day)
            return project.hook("milestone", number=milestone.id)
        if luck < 0.35:
            issue = project.tracker.add_issue(labels=["bug"], milestone=project.milestone, opened_at=day)
            return project.hook("issue", number=issue.number)
        reports = [issue.number for issue in project.tracker.issues.copy().values() if "bug" in issue.labels]
        closing = f"\n\nCloses #{reports[-1]}" if reports and luck < 0.6 else ""
        return project.push(day, f"Fix fault of event {self.tally['events']}{closing}")

    def _deliver(self, *hooks):
        for hook in hooks:
            status = self.service.post(hook)
            self.tally[f"answered {status}"] += 1
            if status == 503:
                self.late.append(hook)
            else:
                self.accepted.append(hook)

    # What goes wrong

    def _holder(self, project=None, step=None):
        """The process that is running a step, if it is one of ours, and the index of its worker."""
        query = select(locks.c.pid, sync_work).join(sync_work, sync_work.c.project == locks.c.name)
        for row in self.service.rows(query.where(sync_work.c.is_running)):
            if project in (None, row.project) and step in (None, row.step):
                with contextlib.suppress(ProcessLookupError, ValueError):
                    return row.pid, [worker.popen.pid for worker in self.workers].index(os.getpgid(row.pid))
        return None

    def _catch(self, step):
        def caught():
            self._deliver(self.hosted[0].push())
            deadline = time.monotonic() + 3
            while not (holder := self._holder(step=step)) and time.monotonic() < deadline:
                time.sleep(0.002)
            return holder

        return wait_until(caught, f"a worker in {step}")

    def _kill_in_step(self):
        self.steps = self.steps or self.random.sample(STEP_NAMES, len(STEP_NAMES))
        step = self.steps.pop()

        def hit():
            pid, index = self._catch(step)
            os.kill(pid, signal.SIGKILL)
            return self._died_in_step(pid, self.workers[index])

        wait_until(hit, f"a kill in {step}")

    def _died_in_step(self, pid, worker):
        last = [line for line in worker.lines() if line["pid"] == pid][-1]
        if last["message"] == "step began":
            self.tally[f"killed during {last['step']}"] += 1
        return last["message"] == "step began"

    def _kill_in_write(self):
        """The whole worker dies after the tracker has made a write, and before it has heard so."""
        project, arrived, killed = self.random.choice(self.hosted), threading.Event(), threading.Event()
        title = f"3.{self.tally['events']}"

        def hold(call):
            if title in str(call.body) and not arrived.is_set():
                arrived.set()
                killed.wait(60)

        project.forge.after_write = hold
        self._deliver(project.hook("milestone", number=project.tracker.add_milestone(title).id))
        wait_until(arrived.is_set, "a write")
        pid, index = wait_until(lambda: self._holder(project.name), "the writer")
        self.workers[index].kill()
        self._died_in_step(pid, self.workers[index])
        killed.set()
        self.workers[index] = self.service.worker("--slots", "2")
        self._events(2)
        self.workers[index].wait_for("slot started")

    def _freeze_worker(self):
        """It outlives its lease, and wakes to find that another has taken over."""
        pid, _ = self._catch("harvest")
        os.kill(pid, signal.SIGSTOP)
        time.sleep(2 * LEASE_SECONDS)
        os.kill(pid, signal.SIGCONT)

    def _kill_web(self):
        self._deliver(self.hosted[-1].push())
        self.service.web.kill()
        self.service.serve()

    def _flush_redis(self):
        """The workers are paused meanwhile, so that messages are sure to be lost."""
        for worker in self.workers:
            os.killpg(worker.popen.pid, signal.SIGSTOP)
        time.sleep(1.2)  # for their waits at Redis to run out
        self._deliver(*(project.hook("push") for project in self.hosted))
        with self.redis.client() as client, contextlib.suppress(AssertionError):  # unless they hold every row
            self.tally["messages lost"] += wait_until(lambda: client.llen("faultcast:updates"), "a message", 5)
        self.redis.flush()
        for worker in self.workers:
            os.killpg(worker.popen.pid, signal.SIGCONT)

    def _restart_redis(self):
        self.redis.stop()
        self._events(3)
        self.redis.start()

    def _cut_database(self):
        self._catch(None)
        self.postgres.stop()
        self._deliver(self.hosted[0].push())
        self._events(3)
        self.postgres.start()

    def _5xx(self):
        for forge in self.forges:
            forge.fail(502, method="POST", applied=True)
        self._refuse(self.random.choice([500, 502, 503]), times=3)

    def _429(self):
        self._refuse(429, headers={"Retry-After": "2"})

    def _refuse(self, status, **fault):
        project = self.random.choice(self.hosted)
        seen = len(project.forge.log)
        project.forge.fail(status, skip=self.random.randrange(3), **fault)
        self._deliver(project.push())
        wait_until(lambda: any(call.status == status for call in project.forge.log[seen:]), f"a {status}")

    # The checks

    def problems(self, hosted):
        """Compare with `faultcast sync` on an empty database and disk, which must find nothing left to write."""
        for forge in self.forges:
            forge.recover()
        problems = [f"a bug was logged: {line}" for line in self.service.lines() if _is_bug(line)]
        problems += [problem for project in hosted for problem in _duplicates(project)]
        recorded = {row.key for row in self.service.rows(select(deliveries))}
        problems += [f"accepted but not recorded: {hook.body}" for hook in self.accepted if _key(hook) not in recorded]
        self.tally["checks"] += 1
        writes = [len(forge.writes) for forge in self.forges]
        with deploy(self.folder / f"clean-{self.tally['checks']}", hosted) as clean:
            with mock.patch.dict(os.environ, clean.environment):
                sync = cli.run("sync", "--config", clean.config)
            assert sync.code == 0, sync.err
            for project in hosted:
                problems += _stale_milestones(self.service, clean, project.name)
                found, expected = _stored(self.service, project.name), _stored(clean, project.name)
                for part in found:
                    if difference := list(unified_diff(expected[part], found[part], n=1)):
                        problems.append(f"{project.name}: other {part}: {difference[3:12]}")
        for forge, count in zip(self.forges, writes, strict=True):
            problems += [f"a clean sync had to {call.method} {call.path}" for call in forge.writes[count:]]
        return problems


def _is_bug(line):
    return line["logger"].startswith("faultcast") and "traceback" in line


def _key(hook):
    delivery = hook.headers.get("x-github-delivery") or hook.headers["idempotency-key"]
    return hashlib.sha256(delivery.encode() + b"\0" + hook.body).hexdigest()


def _duplicates(project):
    for milestone in project.tracker.milestones.values():
        shape = [(len(issue.comments), len(issue.labels)) for issue in project.tracker.tracking_issues(milestone)]
        if shape != [(1, 1)]:
            yield f"{project.name} {milestone.title}: comments and labels of each tracking issue are {shape}"


def _latest(*columns):
    return select(*columns).select_from(assessments).join(scopes, scopes.c.assessment_id == assessments.c.id)


def _stale_milestones(service, clean, name):
    """A milestone's stored report may lag behind a fresh one, but not by anything that is news to its reader."""
    query = (
        _latest(scopes.c.key, assessments.c.digest)
        .join(projects)
        .where(projects.c.name == name, scopes.c.milestone.is_not(None))
    )
    found, expected = ({key: Figures.from_text(text) for key, text in one.rows(query)} for one in (service, clean))
    return [f"{name}: stale {key}" for key in expected if key not in found or expected[key].has_news_after(found[key])]


def _stored(deployment, name):
    queries = {
        "counts": select(counts.c.period, counts.c.faults).join(scopes),
        "ledger": select(faults.c.key, faults.c.counted, faults.c.reason).join(scopes),
        "reports": _latest(assessments.c.report).where(scopes.c.milestone.is_(None)),
    }
    own = scopes.c.project_id == select(projects.c.id).where(projects.c.name == name).scalar_subquery()
    rows = {part: deployment.rows(query.add_columns(scopes.c.key).where(own)) for part, query in queries.items()}
    return {part: "\n".join(sorted(" ".join(map(str, row)) for row in rows[part])).splitlines() for part in rows}
