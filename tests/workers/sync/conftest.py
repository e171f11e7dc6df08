import pytest

from harvester.trackers import client
from tests.support.forges import FORGES
from tests.support.servers import postgres_url, redis_server  # noqa: F401
from tests.support.sites import Site, month
from workers.sync import runner

FALLING = [30, 24, 19, 15, 11, 8, 6, 4]


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(client, "RETRY_PAUSES", (0,) * len(client.RETRY_PAUSES))
    monkeypatch.setattr(runner, "_PAUSES", (0,) * len(runner._PAUSES))


@pytest.fixture(params=FORGES)
def tracker(request):
    """A module or a test in which the tracker plays no part can name just one."""
    return request.param


@pytest.fixture
def bare_site(tracker, tmp_path, repo):
    with FORGES[tracker]() as forge:
        yield Site(tmp_path, forge, repo)


@pytest.fixture
def young_site(bare_site):
    """Too young for any statistics, and so quick to sync."""
    bare_site.git.fill([2], start=month(-1))
    return bare_site


@pytest.fixture
def site(bare_site):
    """Eight whole months of ever fewer faults."""
    bare_site.git.fill(FALLING, start=month(-len(FALLING)))
    return bare_site
