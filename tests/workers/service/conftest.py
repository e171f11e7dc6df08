import contextlib

import pytest

from config.settings import Settings
from tests.support.servers import postgres_url, redis_server  # noqa: F401
from workers.store.database import open_database


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    url = request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
    with contextlib.closing(open_database(Settings(data_dir=tmp_path, database_url=url))) as opened:
        yield opened
