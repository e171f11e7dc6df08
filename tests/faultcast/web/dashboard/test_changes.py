"""Following a repair to its cause on what a real sync stored: the search, the links and the pages of changes."""

import html
import re
from contextlib import closing
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from config.loading import load_settings
from faultcast.web.app import create_app
from tests.support.browser import OPEN_FOLDS, OVERFLOW, PHONE, SPILLS
from tests.support.cli import run
from tests.support.dashboard import serving
from tests.support.forges import FORGES
from tests.support.repos import Repo
from tests.support.sites import Site, days_ago
from tests.support.stable_lines import Product
from workers.store.database import open_database

LEDGER = "/projects/widget/scopes/branch/ledger"


@pytest.fixture(scope="module")
def synced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changes")
    product, made = Product(Repo(folder / "widget")), SimpleNamespace()
    product.feature("base")
    product.switch("topic", "main")
    made.inner = product.feature("tax", "Begin <b>taxes</b>")
    product.switch("main")
    made.tax = product.merge("topic", "Merge pull request #701 from acme/topic\n\nAdd <b>taxes</b>")
    made.fee = product.feature("fee", "Add fees (#7014)")
    made.caught = product.repair("fee")
    product.tag("v1.0.0")
    product.git("branch", "1.0.x")
    made.escaped = product.repair("tax", "Fix an overrun in tax (#720)")
    product.write("README.md", "Totals")
    product.commit("Write a manual")
    product.tag("v1.1.0")
    with FORGES["github"]() as forge:
        site = Site(folder, forge, product.repo)
        milestone = site.repo.add_milestone("1.1", due=days_ago(-30))
        site.repo.add_request(
            "Fix it", number=720, milestone=milestone, merge_commit=made.escaped, merged_at="2025-01-09"
        )
        site.configure(public=True, publish=False)
        site.sync()
    settings = load_settings(site.config)
    with closing(open_database(settings)) as database:
        app = create_app(settings, database)
        yield SimpleNamespace(**vars(made), site=site, app=app, client=TestClient(app))


def found(synced, query, ledger=LEDGER):
    return [row["commits"][0] for row in synced.client.get(f"/api{ledger}?{query}").json()["entries"]]


def text_of(answer):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", answer.text.partition("<main")[2])).split())


def test_a_hash_finds_the_change_that_holds_it_and_the_repairs_that_it_caused(synced):
    assert found(synced, f"q={synced.inner[:8].upper()}") == [synced.escaped, synced.tax]
    assert found(synced, f"q={synced.tax}") == [synced.escaped, synced.tax]
    assert found(synced, f"q={synced.fee[:7]}&kind=repair") == [synced.caught]


def test_a_number_matches_only_itself(synced):
    assert [found(synced, f"q=%23{number}") for number in (701, 7014, 70)] == [[synced.tax], [synced.fee], []]


@pytest.mark.parametrize("most_sorted", [0, 100])
def test_the_filters_for_repairs_and_releases(synced, monkeypatch, most_sorted):
    monkeypatch.setattr("workers.store.ledger_search._MOST_SORTED", most_sorted)
    assert found(synced, "kind=repair") == [synced.escaped, synced.caught]
    assert found(synced, "caught_in=v1.0.0") == [synced.caught]
    assert found(synced, "escaped_from=v1.0.0") == [synced.escaped]
    assert found(synced, "release=v1.1.0&kind=product") == [synced.escaped]
    assert found(synced, "escaped_from=v1.1.0") == []
    assert found(synced, "escaped_from=v1.0.0", LEDGER.replace("branch", "milestone-1")) == [synced.escaped]


def test_the_api_and_the_export_have_the_rows_of_the_faults_command(synced):
    rows = run("faults", synced.site.git, "--origins", "--format", "json").json
    assert [row["release"] for row in rows] == ["v1.0.0"] * 4 + ["v1.1.0"] * 2
    served = synced.client.get(f"/api{LEDGER}").json()["entries"][::-1]
    exported = [{name: row[name] for name in rows[0]} for row in synced.site.export()]
    assert served == exported
    # Only the reason can differ, since the sync has a tracker to ask.
    assert [row | {"reason": ""} for row in served] == [row | {"reason": ""} for row in rows]


def test_an_origin_has_its_subject_and_reason(synced):
    explained = run("explain", synced.site.git, synced.caught, "--format", "json").json
    text = text_of(synced.client.get(f"{LEDGER}?caught_in=v1.0.0"))
    assert f"Origin: {synced.fee[:10]} Add fees (#7014)" in text
    assert explained["suspects"][0]["reasons"][0].replace("`", "") in text
    assert "`" not in text


def test_a_page_says_what_explain_says(synced):
    text = text_of(synced.client.get(f"/projects/widget/changes/{synced.escaped}"))
    said = " ".join(run("explain", synced.site.git, synced.escaped).out.split())
    for words in ("v1.0.0, if that is the cause.", "v1.1.0.", "The fault is still on 1.0.x.", synced.inner[:10]):
        assert words in said
        assert words in text


@pytest.mark.parametrize("name", ["abcdef0123", "main", "%00", "a" * 500])
def test_an_unknown_change_is_explained(synced, name):
    answer = synced.client.get(f"/projects/widget/changes/{name}")
    assert (answer.status_code, "No stored change has this hash" in answer.text) == (404, True)


@pytest.mark.parametrize("scope", ["branch", "milestone-1"])
def test_each_count_leads_to_as_many_changes(synced, scope):
    text = synced.client.get(f"/projects/widget/scopes/{scope}").text
    links = [(html.unescape(url), int(n)) for url, n in re.findall(r'href="([^"]+/ledger[^"]*)"[^>]*>(\d+)</a>', text)]
    assert [(url, synced.client.get(f"/api{url}").json()["total"]) for url, _ in links] == links
    filters = {name for url, _ in links for name in re.findall(r"[?&](\w+)=", url)}
    assert filters >= {"counted", "ruling", "kind", "since", "component"}
    if scope == "branch":
        assert filters >= {"release", "caught_in", "escaped_from"}


def test_a_milestone_with_borrowed_figures_links_to_their_ledger(synced):
    text = synced.client.get(LEDGER.replace("branch", "milestone-1")).text
    assert f'<a href="{LEDGER}">the ledger of main</a>' in text


def test_from_a_release_to_a_repair_to_its_cause_and_back_on_a_phone(page, synced):
    page.set_viewport_size(PHONE)
    with serving(synced.app) as site:
        page.goto(site + LEDGER)
        page.get_by_text("More filters").click()
        page.get_by_label("Escaped from").select_option("v1.0.0")
        page.get_by_role("button", name="Filter").click()
        page.get_by_text("1 to 1 of 1").wait_for()
        page.evaluate(OPEN_FOLDS)
        assert (page.evaluate(OVERFLOW), page.evaluate(SPILLS)) == (0, [])
        page.get_by_role("link", name=synced.escaped[:10]).click()
        page.get_by_role("link", name=synced.inner[:10]).click()
        page.get_by_text("1 later repair is traced to this change").wait_for()
        assert page.inner_text(".headline") == "Add <b>taxes</b>"
        assert page.evaluate(OVERFLOW) == 0
        assert page.get_by_role("link", name="Commit").get_attribute("href").endswith(f"/commit/{synced.tax}")
        page.get_by_role("link", name="in the ledger").click()
        page.get_by_text("Fix an overrun in tax").wait_for()
