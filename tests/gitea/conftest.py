"""These tests run against a real Gitea, which lies under a sub-path unless a test moves it."""

import pytest

from tests.support.browser import browser, page  # noqa: F401
from tests.support.gitea import SUB_PATH, shared_gitea
from tests.support.gitea_project import GiteaProject, Proxy
from tests.support.sites import days_ago


@pytest.fixture
def gitea():
    server = shared_gitea()
    server.move_to(SUB_PATH)
    return server


@pytest.fixture
def project(gitea, tmp_path):
    """A private repository with one commit and the open milestone 1.0, which is yet to be created."""
    project = GiteaProject(gitea, tmp_path)
    project.git.load([(days_ago(400), "Begin", "src/app.py")])
    project.had_milestone("1.0", due=days_ago(-60))
    return project


@pytest.fixture
def proxy(gitea):
    with Proxy(gitea) as running:
        yield running
