"""The releases that the trace step stores for each change, and when it works them out again."""

from contextlib import closing

import pytest

from config.loading import load_settings
from tests.support.stable_lines import Product
from workers.store.database import open_database
from workers.store.ledger_search import find_change
from workers.sync import change_details

pytestmark = pytest.mark.parametrize("tracker", ["github"])


@pytest.fixture
def product(bare_site):
    bare_site.configure(publish=False)
    product = Product(bare_site.git)
    for name in ("base", "tax", "fee"):
        product.feature(name)
    product.tag("v1.0.0")
    product.git("branch", "1.0.x")
    return product


@pytest.fixture
def located(monkeypatch):
    """The repairs whose releases were worked out, for each time that any were."""
    calls, real = [], change_details.impacts_of_repairs

    def spy(repository, entries, tracing, *more, **options):
        calls.append([repair.key for repair in tracing.repairs])
        return real(repository, entries, tracing, *more, **options)

    monkeypatch.setattr(change_details, "impacts_of_repairs", spy)
    return calls


def stored(site, commit):
    site.sync()
    with closing(open_database(load_settings(site.config))) as database, database.read() as connection:
        return find_change(connection, "widget", commit).change


def states(change):
    return {line.ref: line.state.value for line in change.impact.lines}


def test_a_pick_a_tag_and_a_revert_each_change_what_is_stored(bare_site, product):
    repair = product.repair("tax")
    change = stored(bare_site, repair)
    assert (states(change), change.details.release) == ({"1.0.x": "affected", "main": "fixed"}, None)
    product.switch("1.0.x")
    product.pick(repair)
    product.switch("main")
    assert states(stored(bare_site, repair)) == {"1.0.x": "fixed", "main": "fixed"}
    product.tag("v1.1.0")
    change = stored(bare_site, repair)
    assert (change.impact.first_fixed, change.details.release) == (("v1.1.0",), "v1.1.0")
    product.revert(repair)
    assert states(stored(bare_site, repair))["main"] == "affected"


def test_a_push_locates_only_its_own_repairs_and_other_news_nothing(bare_site, product, located, monkeypatch):
    first = product.repair("tax")
    bare_site.sync()
    second = product.repair("fee")
    assert states(stored(bare_site, first))["1.0.x"] == "affected"
    assert located == [[first], [second]]
    monkeypatch.delattr(change_details, "read_shipped")
    bare_site.repo.add_issue("A question")
    product.git("branch", "an-idea")
    assert states(stored(bare_site, second))["1.0.x"] == "affected"


def test_releases_are_stored_without_origins_too(bare_site, product):
    bare_site.configure(publish=False, origins=False)
    bare_site.sync()
    assert [(row["release"], row["lines"]) for row in bare_site.export()] == [("v1.0.0", None)] * 3


def test_a_change_is_found_though_the_ledger_holds_issues(bare_site, product):
    bare_site.configure(publish=False, rules={"convention": "issues"})
    change = stored(bare_site, product.repair("tax")[:9])
    assert (change.details.origin_subject, states(change)["1.0.x"]) == ("Add tax", "affected")


def test_a_branch_without_tags_goes_by_half_years(bare_site):
    product = Product(bare_site.git)
    product.feature("base")
    product.feature("tax")
    product.day = product.day.replace(month=7)
    details = stored(bare_site, product.repair("tax")).details
    assert (details.cohort, details.origin_cohort, details.has_escaped) == ("2025-H2", "2025-H1", True)
