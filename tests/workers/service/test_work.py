"""When recorded work falls due, on a clock that the tests turn."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from config.settings import Service
from tests.support.repos import seconds
from workers.service import deliveries, jobs, work
from workers.service.deliveries import Delivery, Need, Refresh
from workers.service.jobs import IMPORTS, RETRIES, UPDATES, Job
from workers.service.tables import refresh_requests
from workers.service.worker import queues_of_slots
from workers.store.projects import ensure_project, update_project
from workers.store.tables import publications

NOON = seconds("2025-01-15")
DAY = 86_400


@pytest.fixture
def db(database):
    with database.write() as connection:
        yield connection


def due(db, now):
    """Takes what is due, as `step project`."""
    taken = [job for queue in jobs.due_queues(db, now) for job in jobs.take(db, queue, 10, Service(), now)]
    return [" ".join([job.task, *job.arguments]) for job in taken]


def sync(db, now, project="widget", sync_seconds=900):
    work.begin_step(db, project, "harvest")
    work.succeed(db, project, sync_seconds, now)


def test_a_burst_becomes_one_sync_when_it_pauses(db):
    for offset in range(10):
        work.note_event(db, ["widget"], 2, NOON + offset)
        assert due(db, NOON + offset + 1) == []
    assert due(db, NOON + 11) == ["harvest widget"]
    work.note_event(db, ["widget"], 2, NOON + 12)  # the harvest has not begun, so it will see this too
    sync(db, NOON + 13)
    assert due(db, NOON + 912) == []
    assert due(db, NOON + 913) == ["harvest widget"]


def test_events_that_never_pause_wait_a_minute_at_most(db):
    for offset in range(60):
        work.note_event(db, ["widget"], 2, NOON + offset)
    assert [due(db, NOON + 59.9), due(db, NOON + 60)] == [[], ["harvest widget"]]


def test_events_during_a_sync_cause_one_more(db):
    work.schedule_projects(db, ["widget"], NOON)
    due(db, NOON)
    work.begin_step(db, "widget", "harvest")
    for offset in (1, 2):
        work.note_event(db, ["widget"], 2, NOON + offset)
    assert due(db, NOON + 5) == []
    work.succeed(db, "widget", 900, NOON + 6)
    assert due(db, NOON + 6) == ["harvest widget"]
    sync(db, NOON + 7)
    assert due(db, NOON + 100) == []


def test_a_lost_message_is_sent_again_for_the_same_step(db):
    work.schedule_projects(db, ["widget"], NOON)
    assert [due(db, NOON), due(db, NOON + 14), due(db, NOON + 15)] == [["harvest widget"], [], ["harvest widget"]]
    work.await_step(db, "widget", "fit", NOON + 40)
    assert [due(db, NOON + 39), due(db, NOON + 40)] == [[], ["fit widget"]]


def test_the_month_rolls_over_however_rare_the_schedule(db):
    midnight = seconds("2025-02-01T00:00")
    work.schedule_projects(db, ["widget"], NOON)
    sync(db, midnight - 600, sync_seconds=30 * DAY)
    assert [due(db, midnight - 1), due(db, midnight)] == [[], ["harvest widget"]]


def test_failures_back_off_until_an_event_comes(db):
    work.schedule_projects(db, ["widget"], NOON)
    waits = [work.fail(db, "widget", failures, Service(sync_seconds=3600), NOON) - NOON for failures in (0, 1, 2, 5000)]
    assert waits == [2, 4, 8, 900]
    assert due(db, NOON + 10) == []
    work.note_event(db, ["widget"], 2, NOON + 10)
    assert due(db, NOON + 12) == ["harvest widget"]


def test_a_rate_limit_outlasts_events_and_restarts(db):
    work.schedule_projects(db, ["widget"], NOON)
    work.hold(db, "widget", NOON + 3000)
    work.note_event(db, ["widget"], 2, NOON + 1)
    work.schedule_projects(db, ["widget"], NOON + 2)
    assert [due(db, NOON + 2999), due(db, NOON + 3000)] == [[], ["harvest widget"]]


def test_a_restart_follows_a_half_done_sync_with_another_and_drops_old_projects(db):
    work.schedule_projects(db, ["widget", "gone"], NOON)
    work.await_step(db, "widget", "publish", NOON)
    work.keep_only(db, ["widget"])
    work.schedule_projects(db, ["widget"], NOON + 500)
    assert due(db, NOON + 500) == ["publish widget"]
    work.succeed(db, "widget", 900, NOON + 501)
    assert due(db, NOON + 501) == ["harvest widget"]


def test_first_imports_have_their_own_queue_and_events_go_before_the_schedule(db):
    work.schedule_projects(db, ["new", "scheduled", "pushed"], NOON)
    sync(db, NOON, "scheduled")
    update_project(db, ensure_project(db, "pushed").id, last_success_at=NOON)  # by `faultcast sync`
    work.note_event(db, ["pushed"], 2, NOON + 1000)
    taken = [jobs.take(db, queue, 1, Service(), NOON + 2000) for queue in (UPDATES, UPDATES, UPDATES, IMPORTS)]
    assert taken == [
        [Job("harvest", ("pushed",), UPDATES, is_urgent=True)],
        [Job("harvest", ("scheduled",), UPDATES)],
        [],
        [Job("harvest", ("new",), IMPORTS)],
    ]


def test_failing_projects_have_their_own_queue_whatever_asks_for_them(db):
    work.schedule_projects(db, ["healthy", "stuck", "stumbled", "failed-by-hand"], NOON)
    for name in ("healthy", "stuck", "stumbled"):
        sync(db, NOON, name)
    work.fail(db, "stuck", 5, Service(), NOON)
    work.fail(db, "stumbled", 0, Service(), NOON + 100)
    update_project(db, ensure_project(db, "failed-by-hand").id, last_error="It hangs.")  # by `faultcast sync`
    work.note_event(db, ["healthy", "stuck", "stumbled"], 2, NOON + 200)
    db.execute(refresh_requests.insert().values(project="stuck", asker="ada", received_at=NOON, send_at=NOON))
    assert jobs.due_queues(db, NOON + 300) == [UPDATES, RETRIES]
    assert due(db, NOON + 300) == [
        "harvest healthy",
        "refresh stuck ada",
        "harvest stumbled",
        "harvest stuck",
        "harvest failed-by-hand",
    ]
    sync(db, NOON + 301, "stuck")
    assert [jobs.queue_of(db, name) for name in ("stuck", "stumbled")] == [UPDATES, RETRIES]


@pytest.mark.parametrize(("slots", "takers"), [(1, [1, 1, 1]), (2, [2, 1, 1]), (3, [3, 2, 1]), (8, [8, 7, 4])])
def test_every_queue_is_served_and_failing_projects_get_half_the_slots_at_most(slots, takers):
    assert [sum(queue in queues for queues in queues_of_slots(slots)) for queue in jobs.QUEUES] == takers


def test_senders_at_work_together_take_each_job_once(database):
    names = [f"project-{n:02}" for n in range(40)]
    with database.write() as connection:
        work.schedule_projects(connection, names, NOON)

    def take(_):
        with database.write() as connection:
            return jobs.take(connection, IMPORTS, 3, Service(), NOON)

    with ThreadPoolExecutor(4) as pool:
        assert sorted(job.arguments[0] for taken in pool.map(take, range(20)) for job in taken) == names


def test_only_old_deliveries_are_pruned(db):
    db.execute(
        publications.insert().values(
            project_id=ensure_project(db, "widget").id, scope_key="milestone-1", issue=7, record=""
        )
    )
    old, recent = (Delivery(key, ("widget",), Need.FULL_SYNC, Refresh(7, key)) for key in ("old", "recent"))
    assert deliveries.record(db, [old, old], 2, NOON) == [True, False]
    deliveries.record(db, [recent], 2, NOON + 2 * DAY)
    assert deliveries.prune(db, NOON + 8 * DAY) == 1
    assert due(db, NOON + 8 * DAY) == ["refresh widget recent"]
    assert deliveries.record(db, [old, recent], 2, NOON + 8 * DAY) == [True, False]


def test_projects_wait_together_at_a_gate_and_a_webhook_passes_it(db):
    work.schedule_projects(db, ["a", "b", "c"], NOON)
    work.wait_at_gate(db, "a", "token timer", NOON + 60)
    work.wait_at_gate(db, "b", "token timer", NOON + 600)
    work.wait_at_gate(db, "c", "token timer", NOON + 600)
    work.note_event(db, ["c"], 2, NOON + 100)
    assert due(db, NOON + 102) == ["harvest c"]
    sync(db, NOON + 103, "c")
    assert [due(db, NOON + 599), sorted(due(db, NOON + 600))] == [[], ["harvest a", "harvest b"]]


def test_a_project_under_a_feed_rests_until_there_is_news(db):
    work.schedule_projects(db, ["widget"], NOON)
    work.succeed(db, "widget", 900, NOON, rests_until=NOON + DAY)
    assert due(db, NOON + DAY - 1) == []
    work.owe(db, ["widget", "unknown"], NOON + 5)
    assert due(db, NOON + 5) == ["harvest widget"]
    work.begin_step(db, "widget", "harvest")
    work.owe(db, ["widget"], NOON + 6)
    work.succeed(db, "widget", 900, NOON + 7, rests_until=NOON + DAY)
    assert due(db, NOON + 7) == ["harvest widget"]
