"""Fixtures for a conftest.py to import. A test that takes `forge` runs on both, unless it is marked `only`."""

import pytest

from harvester.trackers import client
from tests.support.forges import FORGES, TOKEN_ENV
from tests.support.forges.bot import Bot

__all__ = ["bot", "forge", "project"]


def only(tracker):
    return pytest.mark.parametrize("forge", [tracker], indirect=True)


@pytest.fixture(params=FORGES)
def forge(request, monkeypatch):
    monkeypatch.setattr(client, "RETRY_PAUSES", (0,) * len(client.RETRY_PAUSES))
    with FORGES[request.param]() as fake:
        monkeypatch.setenv(TOKEN_ENV, fake.token)
        yield fake


@pytest.fixture
def project(forge):
    return forge.add_repository("acme/widget" if forge.tracker == "github" else "acme/tools/widget")


@pytest.fixture
def bot(project):
    return Bot(project.settings())
