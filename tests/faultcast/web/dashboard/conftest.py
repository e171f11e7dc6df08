import contextlib
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from config.settings import Settings
from faultcast.web.app import create_app
from tests.support.browser import browser, page  # noqa: F401
from tests.support.dashboard import TOKEN, add_scope, set_state
from tests.support.reports import DECAY, HOSTILE, hostile, ledger, report_on, sample
from workers.store.database import open_database

PUBLIC = ("widget", "hostile", "new", "broken")


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboard")
    (folder / "token").write_text(TOKEN)
    projects = [
        {"name": name, "tracker": "github", "repository": f"acme/{name}", "public": name in PUBLIC}
        for name in (*PUBLIC, "skunkworks")
    ]
    return Settings(data_dir=folder, dashboard_token_file=folder / "token", project=projects)


@pytest.fixture(scope="module")
def database(settings):
    with contextlib.closing(open_database(settings)) as database:
        add_scope(
            database, "widget", [report_on(DECAY[:8]), report_on(DECAY[:10]), sample("converging")], ledger(DECAY)
        )
        add_scope(database, "widget", [sample("flat")], key="milestone-7", name="3.0", borrowed=True)
        add_scope(database, "skunkworks", [sample("flat")], ledger([3]))
        add_scope(database, "removed", [sample("flat")])
        entries = [replace(entry, subject=HOSTILE, reason="why", paths=(HOSTILE,)) for entry in ledger([2])]
        add_scope(database, "hostile", [hostile()], entries, name=HOSTILE)
        add_scope(database, "hostile", [hostile()], key="milestone-1", name=HOSTILE, problem=HOSTILE)
        set_state(database, "hostile", last_error=HOSTILE)
        set_state(database, "broken", last_error="The token has expired.")
        yield database


@pytest.fixture(scope="module")
def app(settings, database):
    return create_app(settings, database)


@pytest.fixture
def client(app):
    with TestClient(app, follow_redirects=False) as client:
        yield client


@pytest.fixture
def private_routes(app):
    """Every route that names a project, filled in for the private one."""
    paths = {*app.openapi()["paths"], "/projects/{name}", "/projects/{name}/scopes/{key}"}
    paths.add("/projects/{name}/scopes/{key}/ledger")
    paths.add("/projects/{name}/changes/{commit}")
    names = {"name": "skunkworks", "key": "branch", "commit": ledger([3])[1].key}
    return sorted(path.format(**names) for path in paths if "{name}" in path)
