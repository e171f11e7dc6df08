"""Limits belong to the credentials, whichever project or process uses them."""

import time
from contextlib import closing, suppress
from itertools import pairwise

import pytest

from config.settings import Project
from harvester.trackers import throttle
from harvester.trackers.connecting import connect
from harvester.trackers.errors import Paused, RateLimited
from harvester.trackers.github.dialect import DIALECT
from harvester.trackers.throttle import Budget, Priority, PrivateStore, Throttle
from tests.support.forges.fixtures import only
from tests.support.forges.limits import GitHubLimits


def ask(repo, budget, **keys):
    with closing(connect(Project(**repo.settings(**keys)), budget)) as tracker:
        return tracker.info()


def test_one_retry_after_pauses_every_project_on_the_token_and_no_other(forge, project, monkeypatch):
    budget, sibling = Budget(), forge.add_repository("acme/sibling")
    monkeypatch.setenv("SAME", forge.token)
    monkeypatch.setenv("OTHER", forge.add_token("someone"))
    forge.fail(429, headers={"Retry-After": "600"})
    with pytest.raises(RateLimited) as first:
        ask(project, budget)
    with pytest.raises(Paused, match="rate limit is reached") as second:
        ask(sibling, budget, token_env="SAME")
    assert (len(forge.log), second.value.retry_at, second.value.gate) == (1, first.value.retry_at, None)
    assert ask(sibling, budget, token_env="OTHER").id == sibling.id


@only("github")
def test_imports_stop_first_then_the_timer_and_the_reserve_is_never_used(forge, project):
    forge.limits, store, left = GitHubLimits(hourly=100, used=60, resets_at=time.time() + 600), PrivateStore(), []
    for priority in reversed(Priority):
        with suppress(Paused):
            while True:
                ask(project, Budget(store, priority, reserve=0.1))
        left.append(forge.quota)
    assert left == [30, 20, 10]
    assert {call.status for call in forge.log} == {200}


@only("github")
def test_a_later_command_asks_again_about_a_spent_quota(forge, project):
    store, forge.quota = PrivateStore(), 0
    with pytest.raises(RateLimited):
        ask(project, Budget(store))
    forge.quota = 5000
    with pytest.raises(Paused):
        ask(project, Budget(store))
    assert ask(project, Budget(store, since=time.time())).id == project.id


class Clock:
    now = 1_700_000_000.3

    def time(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.mark.parametrize(("reads_per_write", "least_writes"), [(0, 1000), (4, 1000), (200, 30)])
def test_paced_clients_come_near_githubs_secondary_limits_and_never_meet_them(
    monkeypatch, reads_per_write, least_writes
):
    clock, limits, budget, writes = Clock(), GitHubLimits(), Budget(), []
    monkeypatch.setattr(throttle, "time", clock)
    workers = [Throttle(budget, "token", "GitHub", DIALECT.paces, DIALECT.write_gap_seconds) for _ in range(3)]
    end, sent = clock.now + 7200, 0
    while clock.now < end and len(writes) < least_writes:
        is_write = sent % (reads_per_write + 1) == 0
        try:
            workers[sent % 3].admit(is_write=is_write)
        except Paused as pause:
            clock.now = pause.retry_at
            continue
        limits.points_a_minute = 900 if sent < 3000 else None  # summing them is slow
        assert limits.secondary_wait(clock.now, is_write) == 0
        sent += 1
        writes += [clock.now] * is_write
    assert len(writes) == least_writes
    assert min(later - earlier for earlier, later in pairwise(writes)) >= 1


@only("github")
def test_a_site_of_ones_own_is_paced_once_it_has_announced_a_limit(forge, project, monkeypatch):
    clock, issue = Clock(), project.add_issue()
    clock.now = time.time()
    monkeypatch.setattr(throttle, "time", clock)
    forge.limits = GitHubLimits()
    with closing(connect(Project(**project.settings()))) as tracker:
        for refusal in (RateLimited, Paused):
            with pytest.raises(RateLimited) as caught:  # noqa: PT012
                while True:
                    tracker.issue_api.add_comment(issue.number, "Hello")
            assert type(caught.value) is refusal
            clock.now += 62
            forge.advance(62)
    assert (len(issue.comments), [call.status for call in forge.log].count(403)) == (160, 1)


def test_a_command_respects_the_services_pause_but_not_that_of_an_earlier_command(forge, project):
    forge.fail(429, times=None, headers={"Retry-After": "600"})
    for first_since, requests in ((time.time(), 2), (0, 1)):
        store = PrivateStore()
        forge.log.clear()
        with pytest.raises(RateLimited):
            ask(project, Budget(store, since=first_since))
        with pytest.raises(RateLimited):
            ask(project, Budget(store, since=time.time()))
        assert len(forge.log) == requests
