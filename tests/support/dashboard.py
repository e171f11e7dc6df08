"""Fills a store as a sync would, and serves the web application on loopback."""

import socket
import threading
import time
from contextlib import contextmanager

import uvicorn

from tests.support.servers import wait_until
from workers.store.assessments import save_assessment
from workers.store.projects import ensure_project, update_project
from workers.store.scopes import ledger_writes, list_scopes
from workers.store.tables import scopes

TOKEN = "open-sesame"
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def add_scope(database, project, reports, entries=(), *, key="branch", name="main", borrowed=False, **columns):
    """Store a synced scope with these reports, oldest first."""
    with database.write() as connection:
        owner = ensure_project(connection, project).id
        update_project(connection, owner, last_success_at=int(time.time()) - 600)
        values = {"project_id": owner, "key": key, "kind": key.partition("-")[0], "name": name, "is_open": True}
        scope = connection.scalar(scopes.insert().values(values | columns).returning(scopes.c.id))
        for write in ledger_writes(connection, scope, entries):
            write(connection)
        for report in reports:
            [row] = (found for found in list_scopes(connection, owner, with_hidden=True) if found.id == scope)
            save_assessment(connection, row, report, borrowed=borrowed)


def set_state(database, project, **values):
    with database.write() as connection:
        update_project(connection, ensure_project(connection, project).id, **values)


@contextmanager
def serving(app):
    """Serve an application on loopback, and yield its address."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=1))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            wait_until(lambda: server.started, "the web application")
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
