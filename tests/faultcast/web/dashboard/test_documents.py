"""What a scope's page adds to its report: whole lists, its history, and dates that earlier releases stored."""

import contextlib
import time
from dataclasses import replace
from datetime import date

import pytest
from fastapi.testclient import TestClient

from analytics.backports.worklist import Candidate, Security, Standing, Worklist
from analytics.risk.results import Risk, RiskyChange
from config.target import Target
from faultcast.web.app import create_app
from tests.support.bugs import backlog_of, bug, flow
from tests.support.dashboard import BEARER, add_scope
from tests.support.reports import sample
from tests.workers.store.test_released import DUMPS, restore
from workers.store.assessments import save_assessment
from workers.store.database import open_database
from workers.store.scopes import list_scopes
from workers.store.tables import assessments
from workers.store.worklists import save_worklist

DAY = date(2025, 1, 1)
PAST_BUGS = flow(0.5, 20, 300, milestone="1.0", end=-100)


@pytest.fixture
def database(settings, tmp_path):
    with contextlib.closing(open_database(settings.model_copy(update={"data_dir": tmp_path}))) as database:
        yield database


@pytest.fixture
def client(settings, database):
    return TestClient(create_app(settings, database))


def candidate(number, **fields):
    usual = {"commit": f"{number:07}".ljust(40, "a"), "chance": 0.8, "standing": Standing.LIKELY}
    return Candidate(subject=f"Mend part {number}.", date=DAY, **usual | fields)


def test_a_line_has_its_whole_worklist_and_a_stranger_no_inferred_security(client, database):
    why = "It checks a bound."
    inferred = {"security": Security.INFERRED, "security_reason": why, "reasons": (why,)}
    secret = candidate(99, chance=0.01, standing=Standing.UNLIKELY, **inferred)
    candidates = (candidate(98, **inferred), secret, *map(candidate, range(45)))
    command = f"git cherry-pick -x {' '.join(one.commit for one in candidates)}"
    worklist = Worklist(line="1.x", branch="main", title="widget", until=DAY, candidates=candidates, command=command)
    add_scope(database, "widget", [replace(sample("flat"), worklist=worklist)], key="line-1.x", name="1.x")
    with database.write() as connection:
        save_worklist(connection, 1, worklist)
    assert "2 security repairs" in client.get("/", headers=BEARER).text
    assert "security" not in client.get("/").text.partition("<main")[2]
    path = "/projects/widget/scopes/line-1.x"
    page = client.get(path, headers=BEARER).text
    assert [one.subject for one in candidates if one.subject not in page] == []
    for words in ("lacks 2 security repairs", "It checks a bound.", "git cherry-pick -x"):
        assert words in page
    assert "It checks a bound." in client.get(f"/api{path}", headers=BEARER).text
    for text in (client.get(path).text, client.get(f"/api{path}").text):
        assert "Mend part 98." in text
        assert [told for told in ("inferred", "checks a bound", "part 99", secret.commit[:10]) if told in text] == []
    assert "lacks 46 likely backports" in client.get(path).text


def test_a_branch_has_its_whole_review_list_and_the_reason_for_no_latent_figure(client, database):
    changes = [
        RiskyChange(
            commit=f"{n:040}",
            subject=f"Add part {n}.",
            date=DAY,
            lines=9,
            chance=0.2,
            reasons=(f"Reason {n}.",),
            listed=n < 12,
            url=f"https://github.com/acme/widget/commit/{n:040}",
        )
        for n in range(30)
    ]
    risk, note = Risk(scope="since v1", total=30, changes=tuple(changes)), "Only 3 of the 90 repairs could be traced."
    add_scope(database, "widget", [replace(sample("flat"), risk=risk, latent_note=note)])
    page = client.get("/projects/widget").text
    assert all(one.subject in page and f"/projects/widget/changes/{one.commit}" in page for one in changes)
    assert all(one.reasons[0] in page for one in risk.listed)
    assert page.count("Too few repairs so far") == page.count(note) == 1
    assert note in client.get("/").text


def test_a_milestone_charts_its_own_chance_though_nothing_was_published(client, database):
    add_scope(database, "widget", [], key="milestone-1", name="2.0", milestone=1, due=date(2025, 7, 30))
    chances = []
    for bugs in (9, 4, 1):
        backlog = backlog_of([*PAST_BUGS, *(bug(-n) for n in range(bugs))])
        chances.append(f"{backlog.chance:.0%}")
        with database.write() as connection:
            connection.execute(assessments.update().values(created_at=assessments.c.created_at - 86_400))
            [scope] = list_scopes(connection, 1)
            save_assessment(connection, scope, replace(sample("flat"), backlog=backlog), borrowed=True)
    page = client.get("/projects/widget/scopes/milestone-1").text
    chart = page.partition('id="chart-chance-history"')[2].partition("</figure>")[0]
    assert f"to {chances[-1]} on {time.gmtime().tm_mday} " in chart
    assert page.count('data-label="Chance"') == 3
    assert "How the forecast has moved" not in page


def test_a_stored_due_date_of_someday_is_no_date(client, database):
    backlog = replace(backlog_of([*PAST_BUGS, bug(-3)]), due=date.max)
    report = replace(sample("converging"), backlog=backlog, target=Target(rate=1, due=date.max))
    add_scope(database, "widget", [report], key="milestone-1", name="Someday", milestone=1, due=date.max)
    for path in ("/", "/projects/widget/scopes/milestone-1", "/api/projects/widget/scopes"):
        answer = client.get(path)
        assert (answer.status_code, "Someday" in answer.text, "Dec 9999" in answer.text) == (200, True, False)
    assert answer.json()[0]["due"] is answer.json()[0]["backlog"]["chance"] is None


@pytest.mark.parametrize("version", DUMPS)
def test_what_a_release_stored_shows_before_any_sync(settings, tmp_path, version):
    settings = settings.model_copy(update={"data_dir": tmp_path / "released"})
    restore(DUMPS[version], settings)
    with contextlib.closing(open_database(settings)) as database:
        client, scopes = TestClient(create_app(settings, database)), "/projects/widget/scopes"
        rows = client.get(f"/api{scopes}/branch/ledger").json()["entries"]
        pages = ["/", *(f"{scopes}/{key}{end}" for key in ("branch", "milestone-1") for end in ("", "/ledger"))]
        pages += [f"/projects/widget/changes/{row['commits'][0]}" for row in rows]
        assert {client.get(path).status_code for path in pages} == {200}
        repairs = [row for row in rows if row["origin"]]
        assert bool(repairs) == (version != "0.1.0")
        for row in repairs[:1]:
            assert row in client.get(f"/api{scopes}/branch/ledger?q={row['origin']['commit']}").json()["entries"]
            assert "No tag names" not in client.get(f"/projects/widget/changes/{row['commits'][0]}").text


def test_a_hidden_scope_is_nowhere(client, database):
    add_scope(database, "widget", [sample("flat")])
    report = replace(sample("flat"), backlog=backlog_of([*PAST_BUGS, bug(-3, blocker=True)]))
    add_scope(database, "widget", [report], key="milestone-1", name="Shelved", milestone=1, is_hidden=True)
    for path in ("/", "/projects/widget", "/api/projects/widget/scopes"):
        assert "Shelved" not in client.get(path, headers=BEARER).text
    for path in ("/projects/widget/scopes/milestone-1", "/api/projects/widget/scopes/milestone-1/ledger"):
        assert client.get(path, headers=BEARER).status_code == 404
