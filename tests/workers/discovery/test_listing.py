import time
from contextlib import closing

import pytest

from config.loading import load_settings
from harvester.trackers.throttle import Budget
from tests.support.forges.fixtures import only
from tests.support.servers import postgres_url  # noqa: F401
from workers.discovery.current import discovery_revision, key_of, with_discovered
from workers.discovery.listing import discover_due
from workers.store.database import open_database
from workers.store.organisations import ask_for_listing


def test_patterns_choose_and_forks_and_archives_are_left_out(company):
    company.forge.page_limit = 2
    for name in ("api", "Api-Sandbox", "docs", "api-old", "api-fork"):
        company.add(f"acme/{name}", archived=name == "api-old", is_fork=name == "api-fork")
    company.add("other/api")
    company.configure(owner="ACME", include=["api*"], exclude=["*-sandbox"])
    assert company.paths() == {"acme.api": "acme/api"}
    assert company.found[0].summary() == (
        "Adopted: 1 of 5 repositories. Left out: excluded by the patterns (2), archived (1), a fork (1)."
    )
    company.configure(include=["api-*"], forks=True)
    assert list(company.paths()) == ["acme.Api-Sandbox", "acme.api-fork"]


@only("gitlab")
def test_a_group_has_its_subgroups_but_not_what_is_shared_with_it(company):
    for path in ("acme/a.b", "acme/a/b", "acme/tools/deep/c"):
        company.add(path)
    company.forge.shared_with_groups = [company.add("other/shared")]
    company.forge.ignored = {"with_shared"}
    tables = [company.forge.organisation("acme/tools", publish=True), company.forge.organisation()]
    company.configure({"organisation": tables})
    published = {name: project.publish for name, project in company.discover().items()}
    assert published == {"acme.tools.deep.c": True, "acme.a.b": False, "acme.a.b-2": False}


@only("github")
def test_an_app_adopts_what_it_is_installed_on(company, tmp_path):
    company.add("acme/api").add_milestone("1.0")
    company.configure(publish=True, **company.forge.app_settings(tmp_path))
    [project] = company.run("sync", "--format", "json").json["projects"]
    assert (project["name"], project["published"]) == ("acme.api", True)
    assert company.forge.repositories["acme/api"].tracking_issues(author=company.forge.app_bot)


def test_what_cannot_be_published_or_shown_is_not(company):
    company.add("acme/secret")
    company.add("acme/open", private=False, has_issues=False)
    company.configure(publish=True, public=True)
    flags = {name: (project.publish, project.public) for name, project in company.discover().items()}
    assert flags == {"acme.secret": (True, False), "acme.open": (False, True)}


def test_a_repository_keeps_its_name_through_renames_transfers_and_archiving(company):
    repo = company.add("acme/api")
    company.add("labs/x", archived=True)
    company.configure({"organisation": [company.forge.organisation(owner) for owner in ("acme", "labs")]})
    company.discover()
    repo.rename("acme/core")
    company.add("acme/api")
    assert company.paths() == {"acme.api": "acme/core", "acme.api-2": "acme/api"}
    assert company.run("sync").code == 0
    repo.rename("labs/core")
    assert company.paths()["acme.api"] == "labs/core"
    repo.archived = True
    assert "acme.api" not in company.paths()
    repo.archived = False
    repo.rename("elsewhere/core")
    assert "acme.api" not in company.paths()
    repo.rename("acme/back")
    assert company.paths()["acme.api"] == "acme/back"
    assert len(company.run("export", "--project", "acme.api", "--format", "json").json) >= 2


def test_a_project_table_overrides_even_after_a_rename_and_leaves_its_name_when_it_goes(company):
    repo = company.add("acme/api")
    repo.rename("acme/core")
    company.configure({"project": [{"name": "mine", "repository": "acme/api", "publish": False}]}, publish=True)
    assert {name: project.publish for name, project in company.discover().items()} == {"mine": False}
    company.configure()
    assert company.paths() == {"mine": "acme/core"}


def test_history_that_was_synced_from_a_table_is_carried_on(company):
    company.configure({"organisation": [], "project": [company.add("acme/api").settings()]})
    assert company.run("sync").code == 0
    company.configure()
    assert company.paths() == {"api": "acme/api"}


@pytest.mark.parametrize("status", [401, 404, 429, 500])
def test_a_listing_that_fails_halfway_drops_nothing(company, status):
    company.forge.page_limit = 1
    company.add("acme/a"), company.add("acme/b")
    before = company.paths()
    company.forge.fail(status, skip=1, times=None, path="/(orgs|groups)/")
    assert (company.paths(), str(status) in company.found[0].error) == (before, True)


@only("github")
def test_a_failed_listing_fails_the_sync_after_the_known_projects_are_synced(company):
    company.add("acme/a")
    company.discover()
    company.forge.fail(500, times=None, path="/orgs/")
    result = company.run("sync")
    assert (result.code, "organisation acme: GitHub answered 500" in result.err) == (1, True)
    assert "acme.a\n  branch main" in result.out


def test_nothing_is_published_until_it_is_asked_for(company):
    repo = company.add("acme/api")
    repo.add_milestone("1.0")
    company.add("acme/old", archived=True)
    assert company.run("sync").code == 0
    company.configure(publish=True)
    shown = company.run("sync", "--dry-run").out
    assert "    acme/api: project acme.api, published\n    acme/old: left out, archived\n" in shown
    assert company.forge.writes == []
    assert company.run("sync", "--project", "acme.api").code == 0
    assert len(repo.tracking_issues()) == 1


def test_doctor_lists_checks_one_project_and_minds_the_rate_limit(company):
    for number in range(40):
        company.add(f"acme/r{number}").add_milestone("1.0")
    result = company.run("doctor")
    assert (result.code, result.out.count(": clone"), "Adopted: 40 of 40" in result.out) == (0, 1, True)
    assert "warning" not in result.out
    assert "acme.r7: clone" in company.run("doctor", "--project", "acme.r7").out
    company.configure({"service": {"sync_seconds": 5}})
    assert "Set sync_seconds to" not in company.run("doctor").out
    company.forge.has_feed = False
    assert "Set sync_seconds to" in company.run("doctor").out
    company.configure(owner="acne")
    result = company.run("doctor")
    assert (result.code, "failed   organisation acne" in result.out) == (1, True)
    assert not (company.config.parent / "data").exists()


def test_doctor_blames_the_patterns_only_if_no_repository_is_synced(company):
    company.add("acme/api")
    company.configure({"project": [{"name": "mine", "repository": "acme/api"}]})
    assert "ok       organisation acme: Adopted: 0 of 1" in company.run("doctor").out
    company.configure(exclude=["*"])
    assert "Check include, exclude" in company.run("doctor").out


@only("github")
@pytest.mark.parametrize("on_postgres", [False, True])
def test_the_service_lists_only_when_it_is_due(company, request, on_postgres):
    company.add("acme/a")
    company.configure({"database_url": request.getfixturevalue("postgres_url") if on_postgres else None})
    settings, forge = load_settings(company.config), company.forge
    with closing(open_database(settings)) as database:

        def ask(gap=0):
            with database.write() as connection:
                ask_for_listing(connection, key_of(settings.organisation[0]), time.time(), gap)

        def listings():
            discover_due(with_discovered(settings, database), database, Budget())
            return (
                sum(
                    call.path.endswith("/repos") and call.headers.get("If-None-Match") is not None for call in forge.log
                )
                + 1
            )

        assert (listings(), listings(), ask(gap=60), listings()) == (1, 1, None, 1)
        revision = discovery_revision(database)
        forge.before = lambda call: ask()  # a webhook arrives while the tracker answers
        assert (ask(), listings(), discovery_revision(database)) == (None, 2, revision)
        forge.before = None
        company.add("acme/b")
        assert (listings(), listings(), len(with_discovered(settings, database).project)) == (3, 3, 2)
        assert discovery_revision(database) != revision
        forge.fail(429)
        assert (ask(), listings(), ask(), listings()) == (None, 4, None, 4)
