import contextlib
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from faultcast.web.app import create_app
from faultcast.web.dashboard.public import public_message
from tests.support.dashboard import BEARER, add_scope, set_state
from tests.support.reports import sample
from workers.store.database import open_database


@pytest.mark.parametrize(
    "message",
    [
        "/srv/hush is no repository.",
        "No space left on device: /srv/my hush/clones. Check the disk and data_dir.",
        "fatal: '/srv/hush' does not appear to be a git repository",
        "Cannot clone file:///srv/hush.",
        "Cannot read token_file=~/hush.",
        "Cannot read (../hush).",
        "Git said:/srv/hush",
        r"Cannot read C:\hush.",
    ],
)
def test_a_message_with_a_path_is_withheld(message):
    assert "hush" not in public_message(message)


@pytest.mark.parametrize("message", ["https://github.com/acme/widget answered 502.", "src/net/ and/or release/1.x"])
def test_addresses_and_paths_within_the_repository_are_kept(message):
    assert public_message(message) == message


def test_only_those_who_are_signed_in_see_the_servers_paths(settings, tmp_path):
    settings, message = settings.model_copy(update={"data_dir": tmp_path}), "Cannot read /srv/hush/clone."
    with contextlib.closing(open_database(settings)) as database:
        add_scope(database, "widget", [replace(sample("flat"), notes=(message,))], failure=message)
        set_state(database, "widget", last_error=message)
        client, project = TestClient(create_app(settings, database)), "/projects/widget"
        pages = ["/", project, f"{project}/scopes/branch/ledger"]
        for path in (*pages, "/api/projects", *(f"/api{project}{end}" for end in ("", "/scopes", "/scopes/branch"))):
            assert message in client.get(path, headers=BEARER).text
            stranger = client.get(path).text
            assert ("hush" in stranger, "only after signing in" in stranger) == (False, True)
