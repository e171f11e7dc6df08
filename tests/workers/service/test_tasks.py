"""The tasks, run in this process against a fake tracker."""

import contextlib
import ssl
import threading
import time

import pytest
from sqlalchemy import delete, select, update

from config.settings import Settings
from harvester.trackers.fields import short_digest
from tests.support.forges import FORGES
from tests.support.servers import wait_until
from tests.support.service import Hosted
from workers.service import deliveries, jobs
from workers.service.broker import BrokerError, create_celery, queue_lengths, send, send_due_work
from workers.service.deliveries import Delivery, Need, Refresh
from workers.service.live_settings import LiveSettings
from workers.service.tables import deliveries as delivered
from workers.service.tables import refresh_requests, sync_work
from workers.service.tasks import register_tasks
from workers.service.timer import Schedule, run_timer
from workers.store.credentials import pauses
from workers.store.database import open_database
from workers.store.lock import hold_lock
from workers.store.tables import credentials, locks, projects
from workers.sync.context import Context
from workers.sync.order import STEP_NAMES

NEVER = 1e12


class Rig:
    def __init__(self, folder, forge):
        self.forge, self.project = forge, Hosted(forge, folder, counts=[3])
        self.settings = Settings(data_dir=folder / "data", project=[self.project.settings])
        self.database, self.app = open_database(self.settings), create_celery(self.settings)
        register_tasks(self.app, lambda: Context(self.settings, self.database))

    def record(self, asker=None):
        refresh = asker and Refresh(self.project.tracker.tracking_issues()[0].number, asker, self.forge.user_id(asker))
        with self.database.write() as connection:
            deliveries.record(connection, [Delivery(str(time.time()), ("widget",), Need.SYNC, refresh)], 0, time.time())

    def run_due(self, seconds_ahead=0):
        """Returns the tasks that were sent."""
        with self.database.write() as connection:
            now = time.time() + seconds_ahead
            if not pauses(connection, now):  # the tasks go by the real clock
                connection.execute(delete(credentials))
            due = [job for queue in jobs.QUEUES for job in jobs.take(connection, queue, 9, self.settings.service, now)]
        for job in due:
            send(self.app, job)
        return [job.task for job in due]

    def row(self, table=sync_work):
        with self.database.read() as connection:
            return connection.execute(select(table)).first()

    def change(self, statement):
        with self.database.write() as connection:
            connection.execute(statement)


@pytest.fixture
def rig(request, tmp_path, monkeypatch):
    with FORGES[getattr(request, "param", "github")]() as forge:
        made = Rig(tmp_path, forge)
        monkeypatch.setenv(made.project.settings["token_env"], forge.token)
        with contextlib.closing(made.database):
            yield made


def test_a_message_that_comes_again_does_nothing(rig):
    rig.record()
    assert rig.run_due() == ["harvest"]
    assert len(rig.project.comments()) == 1
    requests = len(rig.forge.log)
    for step in STEP_NAMES:
        send(rig.app, jobs.Job(step, ("widget",), jobs.UPDATES))
    assert (len(rig.forge.log), rig.row().syncs, rig.row().step) == (requests, 1, None)


def test_events_during_a_sync_cause_one_more(rig):
    rig.record()
    rig.forge.before = lambda call: rig.record()
    rig.run_due()
    rig.forge.before = None
    assert [rig.run_due(), rig.row().event_at, rig.row().syncs] == [["harvest"], None, 2]


@pytest.mark.parametrize("rig", FORGES, indirect=True)
def test_a_rate_limit_reschedules(rig):
    rig.forge.fail(429, headers={"Retry-After": "3000"})
    rig.record()
    rig.run_due()
    rig.record()
    assert (len(rig.forge.log), rig.row(locks), rig.run_due(2900)) == (1, None, [])
    assert rig.run_due(3100) == ["harvest"]
    assert len(rig.project.comments()) == 1


def test_a_failure_backs_off_and_is_forgotten_after_a_success(rig):
    rig.forge.fail(401, times=None)
    rig.record()
    rig.run_due()
    rig.run_due(3)
    assert (rig.row().failures, "401" in rig.row(projects).last_error) == (2, True)
    rig.forge.recover()
    rig.run_due(5)
    assert (rig.row().failures, len(rig.project.comments())) == (0, 1)


def test_a_slot_for_healthy_projects_passes_over_an_old_message_for_a_failing_one(rig):
    rig.record()
    rig.change(update(sync_work).values(step="harvest", failures=1))
    with create_celery(rig.settings) as first_slot:
        register_tasks(first_slot, lambda: Context(rig.settings, rig.database), [jobs.UPDATES, jobs.IMPORTS])
        send(first_slot, jobs.Job("harvest", ("widget",), jobs.UPDATES))
    assert (rig.forge.log, rig.row().step) == ([], "harvest")


def test_a_step_waits_for_the_lock_and_takes_over_when_it_expires(rig):
    rig.record()
    with hold_lock(rig.database, "widget", seconds=3600):
        assert rig.run_due() == ["harvest"]
        assert rig.forge.log == []
        # The holder dies in the step, on another machine.
        rig.change(update(sync_work).values(is_running=True))
        rig.change(update(locks).values(expires_at=0))
        assert [rig.run_due(6), rig.row().failures, rig.run_due(3)] == [["harvest"], 1, ["harvest"]]
    assert len(rig.project.comments()) == 1


def test_a_worker_that_loses_its_lock_stops_and_says_so(rig, caplog):
    rig.record()
    rig.forge.before = lambda call: rig.change(update(locks).values(token="another worker's"))
    rig.run_due()
    assert (rig.forge.writes, rig.row().step) == ([], "harvest")
    assert any("took over" in getattr(record, "fields", {}).get("error", "") for record in caplog.records)


@pytest.mark.parametrize("rig", FORGES, indirect=True)
def test_a_refresh_is_for_people_with_write_access(rig):
    rig.project.tracker.members["reader"] = "read"
    rig.record()
    rig.run_due()
    rig.change(update(sync_work).values(sync_at=NEVER))
    rig.record("reader")
    rig.record("stranger")
    assert [rig.run_due(), rig.run_due(60)] == [["refresh", "refresh"], []]

    rig.forge.fail(429, headers={"Retry-After": "3000"})
    rig.record("ada")
    assert [rig.run_due(), rig.run_due(2900), rig.run_due(3100)] == [["refresh"], [], ["refresh"]]
    assert (rig.run_due(), rig.row(refresh_requests), rig.row(projects).sweeps_asked) == (["harvest"], None, 1)


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_the_backlog_waits_in_the_database(database, redis_server, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")  # another application's
    entries = [{"name": f"p{n}", "tracker": "github", "repository": "acme/widget"} for n in range(50)]
    settings = Settings(broker_url=redis_server.url, project=entries)
    Schedule(database).follow(settings)
    with create_celery(settings) as app:
        redis_server.stop()
        with pytest.raises(BrokerError, match="Check that Redis is running"):
            send_due_work(app, settings, database)
        redis_server.start()
        for _ in range(2):
            send_due_work(app, settings, database)
            assert queue_lengths(app) == {"updates": 0, "imports": 20, "retries": 0}
    assert redis_server.client().llen("faultcast:imports\x06\x163") == 20  # with the usual priority


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_webhooks_work_overtakes_a_full_queue(database, redis_server):
    entries = [{"name": f"p{n}", "tracker": "github", "repository": "acme/widget"} for n in range(50)]
    settings = Settings(broker_url=redis_server.url, project=entries)
    Schedule(database).follow(settings)
    redis_server.flush()
    with create_celery(settings) as app:
        send_due_work(app, settings, database)
        with database.write() as connection:
            deliveries.record(connection, [Delivery("key", ("p49",), Need.SYNC)], 0, time.time())
        send_due_work(app, settings, database)
        with app.connection_for_read() as connection:
            assert connection.default_channel.basic_get(jobs.IMPORTS).decode()[0] == ["p49"]
    redis_server.flush()


def test_a_pause_holds_back_a_project_that_has_not_met_it(rig):
    with Context(rig.settings, rig.database).budget.store.change(credentials_key(rig)) as state:
        state.paused_until = time.time() + 3000
    rig.record()
    assert (rig.run_due(), rig.forge.log, rig.row(projects).last_error) == (["harvest"], [], None)
    assert rig.row().held_until >= state.paused_until


def credentials_key(rig):
    return short_digest(f"{rig.forge.api_url} {rig.forge.token}")


def test_a_tls_broker_must_show_a_good_certificate():
    with create_celery(Settings(broker_url="rediss://127.0.0.1/0")) as app:
        assert app.connection_for_write().ssl == app.connection_for_read().ssl == {"ssl_cert_reqs": ssl.CERT_REQUIRED}


def test_the_timer_prunes_as_it_goes(rig, monkeypatch):
    monkeypatch.setattr("workers.service.timer._PRUNE_SECONDS", 0.01)
    stop = threading.Event()
    rig.record()
    rig.change(update(delivered).values(received_at=0))
    timer = threading.Thread(
        target=run_timer, args=(LiveSettings(None, rig.settings), rig.database, stop), kwargs={"schedules": False}
    )
    timer.start()
    try:
        wait_until(lambda: rig.row(delivered) is None, "the pruning")
    finally:
        stop.set()
        timer.join()
