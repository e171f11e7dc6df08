"""The dashboard on what a real sync stored."""

from contextlib import closing

import pytest
from fastapi.testclient import TestClient

from config.loading import load_settings
from faultcast.web.app import create_app
from tests.support.forges import FORGES
from tests.support.sites import Site, days_ago, month
from workers.store.database import open_database


@pytest.mark.parametrize(("convention", "link"), [("paper", "/changes/"), ("issues", "/issues/")])
def test_every_scope_has_its_pages(tmp_path, repo, convention, link):
    repo.fill([9, 5, 2], start=month(-3))
    with FORGES["github"]() as forge:
        site = Site(tmp_path, forge, repo)
        site.repo.add_issue(milestone=site.repo.add_milestone("<b>2.0", due=days_ago(-90)), labels=["bug"])
        site.configure(public=True, publish=False, rules={"convention": convention})
        site.sync()
    settings = load_settings(site.config)
    with closing(open_database(settings)) as database:
        client, project = TestClient(create_app(settings, database)), f"/projects/{settings.project[0].name}"
        assert "Synced" in client.get("/").text
        scopes = client.get(f"/api{project}/scopes").json()
        assert [scope["name"] for scope in scopes] == ["main", "<b>2.0"]
        for scope in scopes:
            page = client.get(f"{project}/scopes/{scope['key']}").text
            assert "not enough history" in page
            assert "&lt;b&gt;2.0" in page
        ledger = client.get(f"{project}/scopes/branch/ledger").text
        assert link in ledger
        origin = client.get(f"/api{project}/scopes/branch/ledger").json()["entries"][0]["origin"]
        if convention == "paper":
            assert (origin["commit"], origin["evidence"]) == (repo.git("rev-parse", "HEAD~"), "lines")
            assert f"/changes/{origin['commit']}" in ledger.partition("Origin: ")[2].partition("</small>")[0]
