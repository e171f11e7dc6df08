from contextlib import closing

import pytest

from config.loading import load_settings
from harvester.trackers.throttle import Budget
from tests.support.cli import run
from tests.support.forges.fixtures import forge  # noqa: F401
from tests.support.sites import month, toml
from workers.discovery.listing import discover
from workers.store.database import open_database


class Company:
    """An organisation on a fake tracker, whose repositories all serve the same short history."""

    def __init__(self, folder, on, git):
        self.forge, self.git, self.config = on, git, folder / "faultcast.toml"
        self.configure()

    def add(self, path, **state):
        repo = self.forge.add_repository(path, git=self.git.path, private=True)
        vars(repo).update(state)
        return repo

    def configure(self, top=None, **keys):
        self.config.write_text(toml({"organisation": [self.forge.organisation(**keys)]} | (top or {})))

    def run(self, command, *options):
        return run(command, "--config", self.config, *options)

    def discover(self):
        """The projects by name."""
        settings = load_settings(self.config)
        with closing(open_database(settings)) as database:
            settings, self.found = discover(settings, database, Budget())
        return {project.name: project for project in settings.project}

    def paths(self):
        return {name: project.repository for name, project in self.discover().items()}


@pytest.fixture
def company(tmp_path, forge, repo):  # noqa: F811
    repo.fill([2], start=month(-1))
    return Company(tmp_path, forge, repo)
