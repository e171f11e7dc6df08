import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.support.repos import Repo
from tests.support.shared import NO_REFERENCE_DATA

settings.register_profile(
    "quick", derandomize=True, max_examples=50, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

GIT_TESTS = tuple(f"tests/harvester/{name}" for name in ("git", "origins", "releases", "containment", "backports"))


def pytest_itemcollected(item):
    if item.nodeid.startswith(GIT_TESTS):
        item.add_marker(pytest.mark.git)


def _ci_cannot_install(reason):
    return NO_REFERENCE_DATA in reason or (".ci/conda-peers" in reason and not shutil.which("micromamba"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs what it can of the tests' needs, so any other skip means that the set-up broke."""
    report = yield
    if report.skipped and os.environ.get("CI") and not _ci_cannot_install(str(report.longrepr)):
        report.outcome = "failed"
        report.longrepr = f"Skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("FAULTCAST_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "widget")
