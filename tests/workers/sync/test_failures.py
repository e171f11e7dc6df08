"""What the tracker refuses, and what happens to the process."""

import os
import queue
import signal
import subprocess
import sys
import threading
from itertools import product

import pytest

from tests.support.cli import FAULTCAST
from tests.support.servers import wait_until
from tests.support.shared import ROOT
from tests.support.sites import month, toml
from workers.sync import fit

# Loads the code once. For each line of input it then syncs in a child, and tells the child's id and exit code.
FORKING_SYNC = """
import os, sys
import harvester.trackers.github.adapter, harvester.trackers.gitlab.adapter, workers.sync.runner
from tests.support.cli import run
for _ in sys.stdin:
    if (child := os.fork()) == 0:
        print(os.getpid(), flush=True)
        os._exit(run("sync", "--config", sys.argv[1]).code)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


def test_a_lasting_refusal_ends_in_a_clear_message_and_the_next_sync_recovers(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    remedies = {401: "Replace it", 403: "The token needs", 404: "Check that", 503: "again later"}
    for method, (status, remedy) in product(("GET", "POST"), remedies.items()):
        site.forge.fail(status, times=None, method=method, path="/issues$")
        result = site.run("sync")
        assert (result.code, result.err.splitlines()[-1].startswith("faultcast: widget: ")) == (1, True)
        assert str(status) in result.err
        assert remedy in result.err
        site.forge.recover()
    site.sync()
    site.published(milestone)


def test_passing_trouble_is_ridden_out(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0")
    site.forge.fail(429, path="/milestones", headers={"Retry-After": 1})
    site.forge.fail(500, times=4, method="GET", path="/issues$")
    site.forge.fail(502, method="POST", path="/issues$", applied=True)
    site.forge.fail(503, method="POST", path="/(comments|notes)$")
    site.forge.fail(502, method="POST", path="/(comments|notes)$", applied=True)
    site.sync()
    site.published(milestone)
    assert {429, 500, 502, 503} < {call.status for call in site.forge.log}


def test_a_long_rate_limit_is_not_waited_for_and_the_harvest_resumes(young_site):
    site = young_site
    site.configure(rules={"convention": "issues"})
    site.repo.fill(issues=200, start=f"{month(-2)}-01")
    site.forge.page_limit, site.forge.quota = 20, 8
    result = site.run("sync")
    assert (result.code, "rate limit" in result.err, "until" in result.err) == (1, True, True)
    assert "no finished ledger" in site.run("export").err
    site.forge.quota = 1000
    site.sync()
    resumed = len(site.forge.log)
    assert len(site.counted()) == 200
    site.lose_database()
    site.sync()
    assert resumed <= len(site.forge.log) - 5


@pytest.mark.parametrize("tracker", ["github"])
def test_failing_projects_do_not_stop_the_others(young_site, monkeypatch):
    site, milestone, make_report = young_site, young_site.repo.add_milestone("1.0"), fit.report_on_ledger

    def break_one(*arguments, title, **options):
        if title == "buggy":
            raise KeyError(site.forge.token)
        return make_report(*arguments, title=title, **options)

    monkeypatch.setattr(fit, "report_on_ledger", break_one)
    broken = {
        "gone": {"repository": "acme/gone"},
        "tokenless": {"token_file": None, "token_env": "NOT_SET"},
        "branchless": {"branch": "mian"},
        "buggy": {},
    }
    projects = [site.project(name=name, **keys) for name, keys in broken.items()]
    site.config.write_text(toml({"project": [*projects, site.project()]}))
    result = site.run("sync")
    assert result.code == 1
    errors = [line for line in result.err.splitlines() if line.startswith("faultcast: ")]
    for line, name, cause in zip(errors, broken, ("404", "NOT_SET", "Did you mean main", "KeyError"), strict=True):
        assert (f"faultcast: {name}: " in line, cause in line, site.forge.token in line) == (True, True, False)
    site.published(milestone)
    assert site.run("sync", "--project", "widget").code == 0
    assert site.run("sync", "--project", "widgte").code == 2


def test_two_syncs_at_once_take_turns(young_site, tmp_path):
    site, milestone, both_started = young_site, young_site.repo.add_milestone("1.0"), threading.Event()
    site.forge.before = lambda call: both_started.wait()
    log = tmp_path / "log"
    with log.open("a") as output:
        command = [*FAULTCAST, "sync", "--config", site.config]
        syncs = [subprocess.Popen(command, stdout=output, stderr=output) for _ in range(2)]
    try:
        wait_until(lambda: "waiting for another sync" in log.read_text(), "one sync to wait for the other")
    finally:
        both_started.set()
        codes = [sync.wait() for sync in syncs]
    assert codes == [0, 0], log.read_text()
    site.published(milestone)
    assert len({(call.method, call.path) for call in site.forge.writes}) == len(site.forge.writes)


def test_a_kill_after_every_write_leaves_one_of_everything(young_site):
    site, milestone = young_site, young_site.repo.add_milestone("1.0", description="Ship it")
    # A sync that waited for the dead holder's lease to run out would never end.
    site.configure({"service": {"lease_seconds": 3600}}, milestones={"description_block": True})
    command = [sys.executable, "-c", FORKING_SYNC, site.config]
    with subprocess.Popen(command, stdin=-1, stdout=-1, text=True, cwd=ROOT) as parent:
        assert count_kills(parent, site.forge) >= 3
        issue, comment, verdict = site.published(milestone)
        assert verdict == "too-early"
        site.repo.add_comment(issue, "Thanks")
        site.repo.update(issue, labels=[*issue.labels, "mine"])
        site.git.fill([20, 15, 10, 7, 4, 2], start=month(-7))
        assert count_kills(parent, site.forge) >= 3
    assert site.published(milestone) == (issue, comment, "converging")
    assert (issue.comments[-1].body, "mine" in issue.labels) == ("Thanks", True)
    assert (milestone.description[:7], milestone.description.count("Forecast")) == ("Ship it", 1)


def count_kills(parent, forge):
    """Sync until there is nothing left to write. Each run dies before it hears that its first write was made."""
    children = queue.LifoQueue()
    forge.after_write = lambda call: os.kill(children.get(), signal.SIGKILL)
    for kills in range(10):
        print(file=parent.stdin, flush=True)
        children.put(int(parent.stdout.readline()))
        if (code := int(parent.stdout.readline())) != -signal.SIGKILL:
            assert code == 0
            return kills
    raise AssertionError("the writes never end")
