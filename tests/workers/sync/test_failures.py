"""What the tracker refuses, and what happens to the process."""

import os
import queue
import signal
import subprocess
import sys
import threading
from itertools import product

import pytest

from tests.support.servers import wait_until
from tests.support.shared import ROOT
from tests.support.sites import days_ago, month, toml
from workers.sync import aggregate, fit, trace

# Loads the code once, and then forks a `faultcast sync` for each file that it is given, or waits for one by its id.
LAUNCHER = """
import os, sys
import alembic.command, analytics.models.nhpp.compare, workers.sync.runner
import harvester.trackers.github.tracker, harvester.trackers.gitlab.tracker
from faultcast.cli.app import main
for order in map(str.strip, sys.stdin):
    if order.isdecimal():
        print(os.waitstatus_to_exitcode(os.waitpid(int(order), 0)[1]), flush=True)
    elif child := os.fork():
        print(child, flush=True)
    else:
        sys.stdout = sys.stderr = open(f"{order}.log", "a", buffering=1)
        sys.argv = ["faultcast", "sync", "--config", order]
        try:
            main()
        except SystemExit as stop:
            os._exit(stop.code or 0)
"""


@pytest.fixture(scope="module")
def launcher():
    """Given a configuration file, starts a sync and returns its id. Given an id, returns the exit code."""
    with subprocess.Popen([sys.executable, "-c", LAUNCHER], stdin=-1, stdout=-1, text=True, cwd=ROOT) as process:

        def ask(order):
            print(order, file=process.stdin, flush=True)
            return int(process.stdout.readline())

        yield ask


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


@pytest.mark.parametrize("tracker", ["gitlab"])
def test_it_keeps_trying_while_it_gets_further_and_no_longer(young_site):
    site = young_site
    site.repo.fill(issues=12)
    site.forge.page_limit = 2
    site.forge.fail(503, times=None, path="/(pulls|merge_requests)$")

    def stumble(call):
        """Time passes, and each page at first fails as often as the client asks for it."""
        site.forge.advance(5)
        if call.path.endswith("/issues") and len(site.forge.log) < 60 and call.query not in failed:
            failed.append(call.query)
            site.forge.fail(502, times=3, path="/issues$")
        if len(site.forge.log) > 200:
            site.forge.recover()

    failed, site.forge.before = [], stumble
    result = site.run("sync")
    assert (result.code, "503" in result.err.splitlines()[-1], len(failed) > 4) == (1, True, True)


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
    assert resumed <= len(site.forge.log) - 4


@pytest.mark.parametrize("tracker", ["github"])
def test_failing_projects_do_not_stop_the_others(young_site, monkeypatch):
    site, milestone, make_report = young_site, young_site.repo.add_milestone("1.0"), fit.report_on_scope

    def break_one(scope, inputs, questions):
        if inputs.title == "buggy":
            raise KeyError(site.forge.token)
        return make_report(scope, inputs, questions)

    monkeypatch.setattr(fit, "report_on_scope", break_one)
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


def test_two_syncs_at_once_take_turns(young_site, launcher):
    site, milestone, both_started = young_site, young_site.repo.add_milestone("1.0"), threading.Event()
    site.forge.before = lambda call: both_started.wait()
    log = site.config.with_suffix(".toml.log")
    log.touch()
    syncs = [launcher(site.config) for _ in range(2)]
    try:
        wait_until(lambda: "waiting for another sync" in log.read_text(), "one sync to wait for the other")
    finally:
        both_started.set()
        codes = list(map(launcher, syncs))
    assert codes == [0, 0], log.read_text()
    site.published(milestone)
    assert len({(call.method, call.path) for call in site.forge.writes}) == len(site.forge.writes)


def test_a_kill_after_every_write_leaves_one_of_everything(young_site, launcher):
    site, milestone = young_site, young_site.repo.add_milestone("1.0", description="Ship it")
    # A sync that waited for the dead holder's lease to run out would never end.
    site.configure({"service": {"lease_seconds": 3600}}, milestones={"description_block": True})
    assert count_kills(site, launcher) >= 3
    issue, comment, verdict = site.published(milestone)
    assert verdict == "too-early"
    site.repo.add_comment(issue, "Thanks")
    site.repo.update(issue, labels=[*issue.labels, "mine"])
    site.git.fill([20, 15, 10, 7, 4, 2], start=month(-7))
    assert count_kills(site, launcher) >= 3
    assert site.published(milestone) == (issue, comment, "converging")
    assert (issue.comments[-1].body, "mine" in issue.labels) == ("Thanks", True)
    assert (milestone.description[:7], milestone.description.count("Forecast")) == ("Ship it", 1)


def count_kills(site, launcher):
    """Sync until there is nothing left to write. Each run dies before it hears that its first write was made."""
    children = queue.LifoQueue()
    site.forge.after_write = lambda call: os.kill(children.get(), signal.SIGKILL)
    for kills in range(10):
        children.put(child := launcher(site.config))
        if (code := launcher(child)) != -signal.SIGKILL:
            assert code == 0
            return kills
    raise AssertionError("the writes never end")


@pytest.mark.parametrize("due", ["9999-12-31", "0001-01-01"])
def test_a_placeholder_for_a_due_date_counts_as_no_date(young_site, due):
    site = young_site
    milestones = site.repo.add_milestone("Someday", due=due), site.repo.add_milestone("1.0", due=days_ago(-30))
    for milestone in milestones:
        site.repo.add_issue(labels=["bug"], milestone=milestone, opened_at=days_ago(5))
    assert site.sync()["Someday"]["report"]["backlog"]["due"] is None
    assert all(site.published(milestone) for milestone in milestones)


@pytest.mark.parametrize("tracker", ["github"])
@pytest.mark.parametrize("broken", ["main", "1.0"])
@pytest.mark.parametrize(("step", "work"), [(aggregate, "_save"), (trace, "_save"), (fit, "_fit_scope")])
def test_a_failing_scope_does_not_hold_up_the_others(young_site, monkeypatch, broken, step, work):
    site, do_work = young_site, getattr(step, work)
    first, second = site.repo.add_milestone("1.0"), site.repo.add_milestone("2.0")

    def break_one(run, scope, *arguments):
        if scope.name == broken:
            raise OverflowError
        do_work(run, scope, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(step, work, break_one)
        result = site.run("sync")
    assert (result.code, f"{broken} failed. An unexpected OverflowError" in result.err) == (1, True)
    site.published(second)
    site.sync()
    site.published(first)
