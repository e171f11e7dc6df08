import contextlib
import json
from xml.etree import ElementTree

import jsonschema
import pytest
from fastapi.testclient import TestClient

from analytics.report.json_format import to_json
from faultcast.web.app import create_app
from tests.support.dashboard import add_scope
from tests.support.reports import DECAY, ledger, sample
from tests.support.servers import postgres_url  # noqa: F401
from workers.store.database import open_database

BRANCH = "/api/projects/widget/scopes/branch"
SEARCHES = {
    "": 392,
    "counted=true": 391,
    "counted=false&ruling=&since=": 1,
    "ruling=no+product+code": 1,
    "q=FAULT+net/part1": 32,
    "q=%25": 1,
    "q=_": 0,
    "q=%00'": 0,
    "since=2024-02-01&until=2024-03-01": 71 + 54,
    "since=0001-01-01&until=9999-12-31&page=900": 392,
    "until=20245-01-01": 392,
    "since=20245-01-01": 0,
    "q=%2312": 0,
    "q=356a192b79": 1,
    "kind=repair&caught_in=%00&component=x": 0,
}


def totals(client):
    return {query: client.get(f"{BRANCH}/ledger?{query}").json()["total"] for query in SEARCHES}


def test_every_answer_matches_the_openapi_description(client):
    description = client.get("/openapi.json").json()
    assert {method for path in description["paths"].values() for method in path} == {"get"}
    for path, methods in description["paths"].items():
        if path.startswith("/api/"):
            schema = methods["get"]["responses"]["200"]["content"]["application/json"]["schema"]
            answer = client.get(path.format(name="widget", key="branch"))
            assert answer.json()
            jsonschema.validate(answer.json(), schema | {"components": description["components"]})


def test_the_report_is_the_one_that_scan_prints(client):
    assert client.get(BRANCH).json() == json.loads(to_json(sample("converging")))


def test_history_is_oldest_first(client):
    answers = client.get(f"{BRANCH}/history").json()
    assert [answer["as_of"] for answer in answers] == ["2024-08-31", "2024-10-31", "2025-02-28"]


def test_search_and_filters(client):
    assert totals(client) == SEARCHES


def test_pages_hold_each_entry_once_newest_first(client):
    pages = [client.get(f"{BRANCH}/ledger?page={page}").json()["entries"] for page in range(1, 10)]
    assert [row["subject"] for rows in pages for row in rows] == [entry.subject for entry in ledger(DECAY)[::-1]]


@pytest.mark.parametrize("query", ["page=0", "page=" + "9" * 30, "since=soon", "ruling=x", "q=" + "x" * 201])
def test_a_bad_parameter_is_named(client, query):
    for path in (f"{BRANCH}/ledger", "/projects/widget/scopes/branch/ledger"):
        answer = client.get(f"{path}?{query}")
        assert answer.status_code == 422
        assert f"The value of {query.partition('=')[0]} cannot be used" in answer.text
    assert 'role="search"' in answer.text


@pytest.mark.parametrize(
    ("path", "word"),
    [
        ("widget/badge.svg", "converging"),
        ("widget/badge.svg?scope=milestone-7", "flat"),
        ("new/badge.svg", "no report"),
    ],
)
def test_badges(client, path, word):
    answer = client.get(f"/projects/{path}")
    assert answer.headers["content-type"] == "image/svg+xml"
    assert ElementTree.fromstring(answer.text).get("aria-label") == f"reliability: {word}"


def test_a_broken_database_is_not_described_to_visitors(settings, tmp_path):
    settings = settings.model_copy(update={"data_dir": tmp_path})
    with contextlib.closing(open_database(settings)) as database:
        with database.write() as connection:
            connection.exec_driver_sql("DROP TABLE locks")
        client = TestClient(create_app(settings, database))
        for answer in (client.get("/"), client.get("/api/projects")):
            assert answer.status_code == 503
            assert tmp_path.name not in answer.text


def test_on_postgresql(settings, postgres_url):  # noqa: F811
    settings = settings.model_copy(update={"database_url": postgres_url})
    with contextlib.closing(open_database(settings)) as database:
        add_scope(database, "widget", [sample("converging")], ledger(DECAY))
        client = TestClient(create_app(settings, database))
        assert totals(client) == SEARCHES
        assert "Converging" in client.get("/").text
        assert "Changes are getting rarer" in client.get("/projects/widget").text
        assert "Fix fault 1<" in client.get("/projects/widget/changes/356a192b79").text
        assert client.get("/projects/widget/scopes/%00").status_code == 404
