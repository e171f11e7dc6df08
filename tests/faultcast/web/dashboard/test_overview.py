"""What needs attention, and the other open milestones, on the overview."""

import contextlib
import re
import time
from dataclasses import replace
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

from analytics.forecasting.latent.results import FaultRange, Latent
from config.periods import today
from config.settings import Settings
from faultcast.web.app import create_app
from tests.support.browser import OVERFLOW, PHONE
from tests.support.bugs import backlog_of, bug, flow
from tests.support.dashboard import add_scope, serving, set_state
from tests.support.reports import HOSTILE, sample
from workers.store.database import open_database
from workers.store.projects import ensure_project
from workers.store.tables import publications

LATENT = Latent(low=61, median=94, high=150, horizon=12, last_six_months=FaultRange(low=9, median=18, high=33))


def add_milestone(database, project, number, name, days, bugs, **columns):
    backlog = backlog_of([*flow(0.5, 20, 300, milestone="1.0", end=-100), *bugs], days)
    due = None if days is None else today() + timedelta(days)
    report = replace(sample("flat"), backlog=replace(backlog, milestone=name), latent=LATENT)
    url = f"https://github.com/acme/{project}/milestone/{number}"
    columns = {"key": f"milestone-{number}", "milestone": number, "name": name, "due": due, "url": url} | columns
    add_scope(database, project, [report], borrowed=True, **columns)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    projects = [
        {"name": name, "tracker": "github", "repository": f"acme/{name}", "public": name != "secret"}
        for name in ("widget", "gadget", "secret")
    ]
    projects[1]["rules"] = {"convention": "corrective"}
    settings = Settings(data_dir=tmp_path_factory.mktemp("milestones"), project=projects)
    with contextlib.closing(open_database(settings)) as database:
        add_scope(database, "widget", [replace(sample("flat"), latent=LATENT)])
        add_scope(database, "gadget", [sample("converging")])
        add_milestone(
            database,
            "widget",
            1,
            "8.1",
            20,
            [bug(-60, blocker=True, key="#5", title="It crashes"), *(bug(-n) for n in range(11))],
        )
        add_milestone(database, "widget", 2, "Someday", None, [bug(-5)], url="javascript:alert(1)")
        add_milestone(database, "widget", 3, "7.0", 1, [bug(-5)], is_open=False)
        add_milestone(database, "gadget", 1, "2.0.1", 7, [bug(-9, -2)])
        add_milestone(database, "gadget", 2, "1.9", -3, [bug(-9)])
        add_milestone(database, "gadget", 3, HOSTILE, 300, [bug(-1)])
        add_milestone(database, "widget", 4, "9.0", 40, [bug(-n, is_bug=False) for n in range(90)])
        add_milestone(database, "widget", 5, "0.1", -400, [bug(-9)])
        set_state(database, "gadget", last_success_at=int(time.time()) - 3 * 86_400 - 60)
        add_milestone(database, "secret", 1, "Hush", 2, [bug(-1)])
        with database.write() as connection:
            ids = {"project_id": ensure_project(connection, "widget").id, "scope_key": "milestone-1"}
            connection.execute(publications.insert().values(**ids, issue=77, record="{}"))
        yield create_app(settings, database)


@pytest.fixture(scope="module")
def site(app):
    with serving(app) as address:
        yield address


def rows_of(page, card):
    return [" ".join(text.split()) for text in page.locator(f"{card} tbody tr").all_inner_texts()]


def test_what_needs_attention_comes_first_and_the_rest_by_due_date(page, site):
    page.goto(site)
    assert page.inner_text("main .card h2") == "4 milestones and 1 sync need attention."
    rows = rows_of(page, "#attention")
    assert re.match(r"1\.9 gadget As of 3 days ago .* 3 days ago Overdue 1 bug", rows[0])
    assert re.match(r"9\.0 widget .* Unlikely, (under )?\d+% 0 bugs, 90 other", rows[1])
    assert re.match(r"8\.1 widget \d.* in 20 days Unlikely, (under )?\d+% 12 bugs 1 blocking", rows[2])
    assert re.match(r"0\.1 widget .* 400 days ago Overdue", rows[3])
    assert "The last good sync was 3 days ago." in page.inner_text(".behind")
    rows = rows_of(page, "#milestones")
    assert len(rows) == 3
    assert re.match(r"2\.0\.1 gadget .* in 7 days Clear now None", rows[0])
    assert rows[2] == "Someday widget No due date 1 bug"
    assert "Hush" not in page.content()
    page.set_viewport_size(PHONE)
    assert page.evaluate(OVERFLOW) == 0
    assert page.locator("script, img, [href^=javascript]").count() == 0


def test_on_a_phone_the_first_screen_has_the_trouble_and_its_link_lands_on_the_bugs(page, site):
    page.set_viewport_size(PHONE)
    page.goto(site)
    assert page.get_by_text("Overdue").first.bounding_box()["y"] < PHONE["height"] / 2
    page.get_by_role("link", name="8.1").click()
    assert "blocker" in page.inner_text(".card:has(#bugs) tbody")
    assert 0 <= page.locator("#bugs").bounding_box()["y"] < 100


@pytest.mark.parametrize("path", ["/", "/projects/widget/scopes/milestone-1"])
def test_a_milestone_links_to_the_tracker(app, path):
    text = TestClient(app).get(path).text
    assert 'href="https://github.com/acme/widget/milestone/1"' in text
    assert 'href="https://github.com/acme/widget/issues/77"' in text


def test_a_borrowed_trend_is_not_the_headline(page, site):
    page.goto(f"{site}/projects/widget/scopes/milestone-1")
    first, _, warning, trend = page.locator(".headline").all_inner_texts()
    assert first.startswith("8.1 is unlikely to be clear by")
    assert "too little data of its own" in warning
    assert "no clear trend" in trend


def test_the_overview_gives_latent_faults_and_names_what_each_forecast_counts(app):
    text = TestClient(app).get("/").text
    assert "94 (61 to 150)" in text
    assert re.findall(r"<small>(\w+) in \w+ (?:\d+ )?to ", text) == ["repairs", "changes"]


def test_the_api_gives_the_same(app):
    client = TestClient(app)
    assert client.get("/api/projects/widget").json()["latent"] == {"low": 61, "median": 94, "high": 150}
    branch, _, milestone, *_ = client.get("/api/projects/widget/scopes").json()
    assert (branch["backlog"], milestone["tracking_issue"]) == (None, 77)
    assert milestone["backlog"].items() >= {"open": 12, "blockers": 1, "status": "unlikely", "other": 0}.items()


def test_the_apis_chance_stays_that_of_the_bugs(app):
    scopes = TestClient(app).get("/api/projects/widget/scopes").json()
    [backlog] = (scope["backlog"] for scope in scopes if scope["name"] == "9.0")
    assert (backlog["open"], backlog["other"]) == (0, 90)
    assert (backlog["status"], backlog["all_work_status"]) == ("likely", "unlikely")
    assert backlog["all_work_chance"] < 0.1 < backlog["chance"]
