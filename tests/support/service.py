"""Runs `faultcast serve`, `worker` and `beat` as processes, as an operator would."""

import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import httpx2
from sqlalchemy import select

from analytics.report.news import Memo
from config.loading import load_settings
from config.periods import today
from tests.support.cli import FAULTCAST
from tests.support.repos import Repo
from tests.support.servers import Postgres, Redis, wait_until
from tests.support.webhooks import SECRET, event_hook
from workers.service.tables import refresh_requests, sync_work
from workers.store.database import open_database


class Process:
    """A command and all its children."""

    def __init__(self, command, folder, environment, log):
        self.log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=output, stderr=output, start_new_session=True
            )

    def lines(self, message=None):
        """The whole lines logged so far, each of which must be JSON."""
        whole = self.log.read_text().split("\n")[:-1]
        assert all(line.startswith("{") for line in whole), "\n".join(whole[-40:])
        return [json.loads(line) for line in whole if message is None or f'"message": "{message}"' in line]

    def wait_for(self, message, count=1):
        def found():
            assert self.popen.poll() is None, self.log.read_text()
            return self.lines(message)[count - 1 :]

        return wait_until(found, f"{message!r} in {self.log}")[0]

    def processor_seconds(self):
        """Used so far by the command and its children, living or waited for. Linux only."""
        ticks = 0
        for file in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                stat = file.read_text().rpartition(")")[2].split()
                ticks += sum(map(int, stat[11:15])) if int(stat[2]) == self.popen.pid else 0
        return ticks / os.sysconf("SC_CLK_TCK")

    def hang_up(self, answer="configuration reloaded"):
        """Send SIGHUP, and return the line that answers it."""
        seen = len(self.lines(answer))
        self.popen.send_signal(signal.SIGHUP)
        return self.wait_for(answer, seen + 1)

    def stop(self):
        """Returns the exit code after SIGTERM."""
        self.popen.terminate()
        return self.popen.wait(60)

    def kill(self):
        if self.popen.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.wait()


class Deployment(contextlib.ExitStack):
    """A configuration for repositories of fake trackers, in a folder that also holds someone's config.py."""

    def __init__(self, folder, projects, *, tokens, database_url=None, broker_url=None, **service):
        super().__init__()
        self.folder, self.config, self.processes = folder, folder / "faultcast.toml", []
        self.disks = folder  # where the workers keep their clones
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "config.py").write_text("raise SystemExit('imported the wrong config')\n")
        urls = {"database_url": database_url, "broker_url": broker_url}
        self._settings = [_table(None, urls), _table("[service]", service)]
        self.configure(projects)
        self.environment = os.environ | {"WEBHOOK_SECRET": SECRET, **tokens}
        self.database = self.enter_context(contextlib.closing(open_database(load_settings(self.config))))
        self.client = self.enter_context(httpx2.Client(timeout=60, trust_env=False))

    def configure(self, projects):
        tables = [_table("[[project]]", {"webhook_secret_env": "WEBHOOK_SECRET", **entry}) for entry in projects]
        self.config.write_text("\n".join(self._settings + tables))

    def adopt(self, organisation):
        with self.config.open("a") as file:
            file.write(_table("[[organisation]]", {"webhook_secret_env": "WEBHOOK_SECRET", **organisation}))

    def run(self, command, **environment):
        log = self.folder / f"{len(self.processes)}.log"
        self.processes.append(Process(command, self.folder, self.environment | environment, log))
        self.callback(self.processes[-1].kill)
        return self.processes[-1]

    def serve(self, *options):
        self.web = self.run([*FAULTCAST, "serve", "--port", "0", *options])
        self.client.base_url = self.web.wait_for("listening")["url"]
        return self.web

    def worker(self, *options):
        """With a disk of its own."""
        return self.run(
            [*FAULTCAST, "worker", *options], FAULTCAST_DATA_DIR=str(self.disks / f"disk-{len(self.processes)}")
        )

    def beat(self):
        return self.run([*FAULTCAST, "beat"])

    def post(self, hook):
        return self.client.post(hook.path, headers=hook.headers, content=hook.body).status_code

    def lines(self, message=None):
        return [line for process in self.processes for line in process.lines(message)]

    def rows(self, query):
        with self.database.read() as connection:
            return connection.execute(query).all()

    def work(self):
        return {row.project: row for row in self.rows(select(sync_work))}

    def settle(self, timeout=90):
        """Wait until every project with recorded work has synced, and return how many syncs each has begun."""

        def is_done(row):
            is_owed = row.step or row.event_at or row.failures or row.sync_at <= max(time.time(), row.held_until)
            return row.has_synced and not is_owed

        def settled():
            asked, rows = self.rows(select(refresh_requests)), self.work().values()
            return not asked and all(map(is_done, rows)) and {row.project: row.syncs for row in rows}

        try:
            return wait_until(settled, "the syncs to end", timeout)
        except AssertionError as error:
            raise AssertionError(
                f"{error}: {[line for line in self.lines() if line['level'] != 'info'][-5:]}"
            ) from None


def _table(header, values):
    lines = [f"{key} = {json.dumps(value, default=str)}" for key, value in values.items() if value is not None]
    return "\n".join([header or "", *lines, ""])


class Hosted:
    """A project as a team has it: a checkout, a remote served by a fake tracker, and an open milestone."""

    def __init__(self, forge, folder, name="widget", counts=(40, 30, 22, 16, 12, 9, 6, 5), is_live=False):
        """The monthly counts begin in January 2025, or for a live project end last month."""
        self.forge, self.name, self.checkout = forge, name, Repo(folder / name)
        year, month = divmod(today().year * 12 + today().month - 1 - len(counts), 12)
        self.checkout.fill(counts, f"{year}-{month + 1:02}" if is_live else "2025-01")
        self.push_day = f"{today()}T00:00" if is_live else "2025-08-28"
        remote = folder / f"{name}.git"
        self.checkout.git("clone", "-q", "--bare", ".", str(remote))
        self.checkout.git("remote", "add", "origin", str(remote))
        self.tracker = forge.add_repository(f"acme/{name}", git=remote, private=True)
        self.milestone = self.tracker.add_milestone("1.0", created_at="2025-01-01")
        self.settings = self.tracker.settings(publish=True, token_env=f"{forge.tracker.upper()}_TOKEN")
        self.tokens = {self.settings["token_env"]: forge.token}

    def push(self, when=None, message="Fix one more fault"):
        """Push a commit, and return the webhook that the tracker would send."""
        commit = self.checkout.commit(message, when or self.push_day)
        self.checkout.git("push", "-q", "origin", "main")
        return self.hook("push", ref="refs/heads/main", after=commit)

    def hook(self, kind, **more):
        return event_hook(self.forge.tracker, kind, self.tracker.path, **more)

    def comments(self):
        return [comment for issue in self.tracker.tracking_issues(self.milestone) for comment in issue.comments]


def faults_counted(comment):
    """The count that the bot's comment remembers, which a milestone with no issues of its own follows."""
    return Memo.read(comment.body).now.counted


def deploy(folder, hosted, **settings):
    tokens = {name: token for project in hosted for name, token in project.tokens.items()}
    return Deployment(folder, [project.settings for project in hosted], tokens=tokens, **settings)


@contextlib.contextmanager
def started(folder, hosted, workers=0):
    """With default settings: `serve` alone, or so many workers on Redis and a PostgreSQL that waits for its disk."""
    with contextlib.ExitStack() as stack:
        urls = {}
        if workers:
            urls["database_url"] = stack.enter_context(Postgres(durable=True)).new_database()
            urls["broker_url"] = stack.enter_context(Redis()).url
        service = stack.enter_context(deploy(folder, hosted, **urls))
        for worker in [service.worker() for _ in range(workers)]:
            worker.wait_for("slot started")
        service.serve()
        (service.beat() if workers else service.web).wait_for("timer started")
        yield service
