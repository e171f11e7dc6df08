import re
import time

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import event, select

from tests.support.deploy_files import DEPLOY
from tests.support.servers import Redis, postgres_url, redis_server, running, wait_until  # noqa: F401
from tests.support.webapp import project
from tests.support.webhooks import event_hook
from workers.service import readiness, work
from workers.service.tables import deliveries
from workers.store.credentials import SharedCredentials
from workers.store.projects import ensure_project, update_project


def samples(app, **headers):
    families = text_string_to_metric_families(app.client.get("/metrics", headers=headers).text)
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


def test_metrics_tell_of_success_backlog_and_quota(web):
    app = web(project(), project(repository="acme/gadget", name="gadget"))
    with app.database.write() as connection:
        work.schedule_projects(connection, ["widget", "gadget"], time.time() - 100)
        state = {"last_success_at": 1234, "quota_remaining": 40, "quota_limit": 5000}
        update_project(connection, ensure_project(connection, "widget").id, **state)
        work.succeed(connection, "widget", 900, time.time() + 86_400)
    found = samples(app)
    assert found["faultcast_last_success_timestamp_seconds", "widget"] == 1234
    assert found["faultcast_last_success_timestamp_seconds", "gadget"] == 0
    assert found["faultcast_api_quota_remaining", "widget"] == 40
    assert found["faultcast_backlog",] == 1
    assert found["faultcast_backlog_age_seconds",] >= 100
    app.post(event_hook("github", "push"))
    found = samples(app)
    assert (found["faultcast_backlog",], found["faultcast_webhooks_total", "recorded", "github"]) == (2, 1)


@pytest.mark.parametrize(
    ("on_loopback", "token", "headers", "sees_private"),
    [
        (True, None, {}, True),
        (True, None, {"x-forwarded-for": "203.0.113.7"}, False),
        (True, None, {"host": "faultcast.example.com"}, False),
        (False, None, {}, False),
        (True, "sesame", {}, False),
        (True, "sesame", {"authorization": "Bearer wrong"}, False),
        (True, "", {"authorization": "Bearer "}, False),
        (False, "sesame", {"authorization": "Bearer sesame"}, True),
    ],
)
def test_metrics_name_a_private_project_only_to_those_who_may_know(
    web, monkeypatch, on_loopback, token, headers, sees_private
):
    monkeypatch.setenv("DASHBOARD_TOKEN", token or "")
    variable = None if token is None else "DASHBOARD_TOKEN"
    app = web(project(), project(name="open", public=True), on_loopback=on_loopback, dashboard_token_env=variable)
    with app.database.write() as connection:
        work.schedule_projects(connection, ["widget", "open"], 0)
    text = app.client.get("/metrics", headers=headers).text
    assert ("widget" in text) is sees_private
    assert 'project="open"' in text
    assert "faultcast_backlog 2.0" in text


def test_a_paused_token_shows_in_health_and_metrics(web):
    app = web(project())
    with SharedCredentials(app.database).change("a token") as state:
        state.paused_until = time.time() + 600
    ready, found = app.client.get("/readyz"), samples(app)
    assert (ready.status_code, ready.json()) == (200, {"status": "degraded", "database": "ok", "rate_limit": "paused"})
    assert (found["faultcast_credentials_paused",], 500 < found["faultcast_rate_limit_pause_seconds",] <= 600) == (
        1,
        True,
    )


def test_a_full_disk_shows_whether_it_is_this_process_or_a_workers(web, monkeypatch, tmp_path):
    app, degraded = web(project()), {"status": "degraded", "database": "ok", "disk": "full"}
    readiness.report_disk(app.database, tmp_path / "elsewhere", is_full=True)
    assert (app.client.get("/readyz").json(), samples(app)["faultcast_disk_up",]) == (degraded, 0)
    readiness.report_disk(app.database, tmp_path / "elsewhere", is_full=False)
    assert (app.client.get("/readyz").json()["status"], samples(app)["faultcast_disk_up",]) == ("ok", 1)
    monkeypatch.setattr("shutil.disk_usage", lambda folder: (10**10, 10**10 - 10**6, 10**6))
    assert app.client.get("/readyz").json() == degraded


def test_without_its_database_the_service_is_alive_but_not_ready(web):
    app = web(project())
    assert app.client.get("/readyz").json() == {"status": "ok", "database": "ok"}
    with app.database.write() as connection:
        connection.exec_driver_sql("DROP TABLE sync_work")
    assert [app.client.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert samples(app)["faultcast_database_up",] == 0


def refuse_writes(database, statement):
    """Run the statement on each connection from now on. Returns the function that ends that."""

    def restrict(connection, *_):
        connection.execute(statement)
        connection.commit()

    event.listen(database.engine, "checkout", restrict)
    return lambda: (event.remove(database.engine, "checkout", restrict), database.engine.dispose())


@pytest.mark.parametrize(
    ("statement", "remedy"),
    [
        ("PRAGMA max_page_count = 1", "Free some space"),  # SQLite then says what it does of a full disk
        ("PRAGMA query_only = ON", "Let this user write"),
        ("SET default_transaction_read_only = on", "takes no writes"),
    ],
)
def test_a_database_that_answers_but_records_nothing_is_not_ready(web, request, caplog, statement, remedy):
    url = request.getfixturevalue("postgres_url") if statement.startswith("SET") else None
    app = web(project(), database_url=url)
    if url is None:
        with app.database.read() as connection:
            connection.exec_driver_sql("VACUUM")  # so that no free page is left
    mend = refuse_writes(app.database, statement)
    wait_until(lambda: app.post(event_hook("github", "push")) == 503, "the database to fill")
    reply = app.client.get("/readyz")
    assert (reply.status_code, reply.json()) == (503, {"status": "unavailable", "database": "down"})
    found = samples(app)
    assert (found["faultcast_database_up",], ("faultcast_backlog",) in found) == (0, True)
    [logged] = [record.fields["error"] for record in caplog.records if record.message == "chore failing"]
    assert (remedy in logged, "move it away" in logged) == (True, False)

    mend()
    recorded = app.rows(select(deliveries))
    assert (app.client.get("/readyz").status_code, samples(app)["faultcast_database_up",]) == (200, 1)
    assert app.rows(select(deliveries)) == recorded


def test_a_database_that_is_kept_locked_is_not_ready(web, monkeypatch):
    app = web(project())
    monkeypatch.setattr(readiness, "_PATIENCE_SECONDS", 0.1)
    with app.database.write():
        assert app.client.get("/readyz").status_code == 503


def test_the_alert_rules_use_only_metrics_that_exist(web, redis_server):  # noqa: F811
    app = web(project(), broker_url=redis_server.url)
    with app.database.write() as connection:
        work.schedule_projects(connection, ["widget"], 0)
        update_project(connection, ensure_project(connection, "widget").id, quota_remaining=40, quota_limit=5000)
    [group] = yaml.safe_load((DEPLOY / "alerts.yaml").read_text())["groups"]
    used = {name for rule in group["rules"] for name in re.findall(r"faultcast_\w+", rule["expr"])}
    assert len(used) == 12
    assert used <= {name for name, *_ in samples(app)}


def test_without_its_broker_the_service_still_takes_webhooks(web):
    with running(Redis()) as redis:
        app = web(project(), broker_url=redis.url)
        assert app.client.get("/readyz").json() == {"status": "ok", "database": "ok", "broker": "ok"}
        redis.stop()
        reply = app.client.get("/readyz")
        assert (reply.status_code, reply.json()) == (200, {"status": "degraded", "database": "ok", "broker": "down"})
        assert app.post(event_hook("github", "push")) == 202
        assert samples(app)["faultcast_broker_up",] == 0


def test_no_page_loads_scripts_from_another_site(web):
    app = web(project())
    assert [app.client.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]
