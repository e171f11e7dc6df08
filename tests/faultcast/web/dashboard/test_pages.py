"""The dashboard in Chromium."""

import pytest

from tests.support.browser import OPEN_FOLDS, OVERFLOW, PHONE, SPILLS
from tests.support.dashboard import BEARER, TOKEN, serving, set_state
from workers.store.lock import hold_lock


@pytest.fixture(scope="module")
def site(app):
    with serving(app) as address:
        yield address


def test_every_route_of_a_private_project_is_refused(page, site, private_routes):
    for path in private_routes:
        assert page.goto(site + path).status == 401
        assert "skunkworks" not in page.content()


def test_signing_in_and_out_by_keyboard(page, site):
    wanted = f"{site}/projects/skunkworks/scopes/branch/ledger?q=fault"
    page.goto(wanted)
    for token, outcome in (("wrong", "[role=alert]"), (TOKEN, ".ledger")):
        page.get_by_label("Token").fill(token)
        page.keyboard.press("Enter")
        page.wait_for_selector(outcome)
    assert page.url == wanted
    assert page.evaluate("document.cookie") == ""
    page.get_by_role("button", name="Sign out").press("Enter")
    page.wait_for_url(f"{site}/")
    assert page.goto(wanted).status == 401


def test_from_the_overview_to_a_search_of_the_ledger(page, site):
    page.goto(site)
    widget = page.locator(".projects tr", has_text="widget")
    assert "Converging" in widget.inner_text()
    assert "minutes ago" in widget.inner_text()
    assert widget.locator(".sparkline").is_visible()
    assert "The token has expired." in page.locator("#attention li", has_text="broken").inner_text()
    widget.get_by_role("link").click()
    page.wait_for_selector("#chart-history")
    assert page.locator("#chart-history .plot .range rect").count() == 3
    page.get_by_role("link", name="Ledger", exact=True).click()
    page.get_by_label("Search").fill("core/")
    page.keyboard.press("Enter")
    page.get_by_text("1 to 50 of 195").wait_for()
    page.get_by_role("link", name="Older").click()
    page.get_by_text("51 to 100 of 195").wait_for()
    assert page.locator(".ledger a").first.get_attribute("href").startswith("/projects/widget/changes/")


def test_a_milestone_says_that_its_forecast_is_borrowed(page, site):
    page.goto(f"{site}/projects/widget/scopes/milestone-7")
    assert "too little data of its own" in page.inner_text(".answer")


def test_a_first_sync_shows_its_progress_only_while_it_runs(client, database):
    set_state(database, "new", step="harvest", progress="Issues read: 4,200")
    with hold_lock(database, "new", seconds=600):
        for path in ("/", "/projects/new"):
            assert "Step 1 of 5. Issues read: 4,200" in client.get(path).text
        assert "refresh" in client.get("/projects/new").headers
    assert "Waiting for its first sync" in client.get("/projects/new").text
    assert "refresh" not in client.get("/projects/widget").headers


def test_hostile_text_stays_text_and_fits_a_phone(page, site):
    page.set_viewport_size(PHONE)
    scopes = "/projects/hostile/scopes"
    for path in ("/", f"{scopes}/branch", f"{scopes}/milestone-1", f"{scopes}/branch/ledger?q=%22><img+src=x"):
        assert page.goto(site + path).status == 200
        assert page.locator("script, img, [href^=javascript]").count() == 0
        assert '<script>document.title="owned"</script>' in page.inner_text("main")
        assert page.evaluate(OVERFLOW) == 0


@pytest.mark.parametrize("path", ["/", "/projects/widget", "/projects/widget/scopes/milestone-7"])
def test_nothing_spills_out_of_its_card_on_a_phone(page, site, path):
    page.set_viewport_size(PHONE)
    page.goto(site + path)
    page.evaluate(OPEN_FOLDS)
    assert page.evaluate(SPILLS) == []


def test_a_mistyped_address_gets_a_page_that_is_the_same_for_everyone(client):
    html = {"Accept": "text/html"}
    answer = client.get("/project/widget", headers=html)
    assert (answer.status_code, "No page has this address." in answer.text) == (404, True)
    assert client.get("/project/widget", headers=html | BEARER).text == answer.text
    assert client.get("/project/widget").json() == {"detail": "Not Found"}


def test_an_empty_ledger_is_not_a_failed_search(client):
    ledger = "/projects/widget/scopes/milestone-7/ledger"
    assert "This ledger is empty so far." in client.get(f"{ledger}?q=&counted=").text
    assert "Nothing matches." in client.get(f"{ledger}?q=crash").text
