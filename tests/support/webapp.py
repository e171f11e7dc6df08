"""The web application in this process, with a real database and no worker behind it."""

import contextlib

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select

from config.settings import Settings
from faultcast.web.app import create_app
from tests.support.webhooks import SECRET
from workers.service.tables import refresh_requests, sync_work
from workers.store.database import open_database
from workers.store.projects import ensure_project
from workers.store.tables import projects, publications


def project(tracker="github", repository="acme/widget", name="widget", secret=SECRET, **more):
    return {"name": name, "tracker": tracker, "repository": repository, "secret": secret, **more}


class WebApp:
    def __init__(self, folder, configured, on_loopback=True, **more):
        configured = [dict(entry) for entry in configured]
        for entry in configured:
            if (secret := entry.pop("secret")) is not None:
                entry["webhook_secret_file"] = folder / f"{entry['name']}.secret"
                entry["webhook_secret_file"].write_text(secret)
        self.settings = Settings(data_dir=folder, project=configured, **more)
        self.database = open_database(self.settings)
        app = create_app(self.settings, self.database, on_loopback=on_loopback)
        self.client = TestClient(app, base_url="http://127.0.0.1:8000")

    def post(self, hook):
        return self.client.post(hook.path, headers=hook.headers, content=hook.body).status_code

    def track(self, issue, name="widget"):
        """Remember this issue as one that the bot opened."""
        with self.database.write() as connection:
            ids = {"project_id": ensure_project(connection, name).id, "scope_key": "milestone-1", "issue": issue}
            connection.execute(publications.insert().values(**ids, record="{}"))
        return self

    def rows(self, query):
        with self.database.read() as connection:
            return connection.execute(query).all()

    def owed(self):
        """What was recorded: `sync`, `full` or `check LOGIN`, by project."""
        owed = {row.project: "sync" for row in self.rows(select(sync_work))}
        owed |= {row.name: "full" for row in self.rows(select(projects).where(projects.c.sweeps_asked > 0))}
        return owed | {row.project: f"check {row.asker}" for row in self.rows(select(refresh_requests))}


@pytest.fixture
def web(tmp_path):
    """Makes the application for the projects given."""
    with contextlib.ExitStack() as stack:

        def make(*configured, **more):
            made = WebApp(tmp_path, configured, **more)
            stack.callback(made.database.close)
            stack.enter_context(made.client)
            return made

        yield make
