from contextlib import closing

import pytest

from config.settings import Settings
from tests.support.servers import postgres_url  # noqa: F401
from workers.store.database import open_database
from workers.store.projects import ensure_project
from workers.store.tables import scopes


@pytest.fixture(params=["sqlite", "postgresql"])
def settings(request, tmp_path):
    url = request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
    return Settings(data_dir=tmp_path / "data", database_url=url)


@pytest.fixture
def database(settings):
    with closing(open_database(settings)) as opened:
        yield opened


@pytest.fixture
def project_id(database):
    with database.write() as connection:
        return ensure_project(connection, "widget").id


@pytest.fixture
def scope_id(database, project_id):
    row = scopes.insert().values(project_id=project_id, key="branch", kind="branch", name="main", is_open=True)
    with database.write() as connection:
        return connection.scalar(row.returning(scopes.c.id))
