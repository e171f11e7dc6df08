import pytest

from harvester.git.tags import TaggedCommit
from harvester.releases.versions import main_product_versions

YEAR = 365 * 86_400


def chosen(*dated):
    tags = [TaggedCommit(name, name, int(years * YEAR)) for name, years in dated]
    return [tag.name for tag, _ in main_product_versions(tags)]


def test_bare_versions_are_the_main_product_however_busy_another_is():
    assert chosen(("v1.0", 0), ("plugin-1.0", 0.1), ("plugin-1.1", 0.2), ("plugin-1.2", 0.3)) == ["v1.0"]


def test_among_named_products_the_most_released_one_inherits_the_bare_versions_of_old():
    tags = ("0.1.0", 0), ("core-1.0", 5), ("core-util-0.7", 5.1), ("core-1.1", 5.2)
    assert chosen(*tags) == ["0.1.0", "core-1.0", "core-1.1"]


@pytest.mark.parametrize("floating", ["v0", "v0.9"])
def test_a_tag_that_is_moved_along_with_the_releases_is_none(floating):
    assert chosen(("v0.9.0", 0), ("v0.9.1", 1), (floating, 1)) == ["v0.9.0", "v0.9.1"]


def test_the_numbers_of_builds_are_no_versions():
    assert chosen(("v2203", 0), ("v4.0.0", 0), ("20240701", 0.5), ("v4.1.0", 1)) == ["v4.0.0", "v4.1.0"]


@pytest.mark.parametrize(
    "names", [("v254", "v255", "v254.5"), ("v1.9.0", "v2024", "v2025"), ("v15", "v1.2.9"), ("2024.1", "3.9.1")]
)
def test_high_numbers_may_be_versions(names):
    assert chosen(*zip(names, range(3), strict=False)) == list(names)


def test_a_renamed_product_keeps_its_earlier_releases():
    tags = ("shop-0.9", 0), ("shop-parent-1.0", 1), ("shop-parent-1.1", 2), ("1.2.0", 5)
    assert chosen(*tags) == [name for name, _ in tags]


@pytest.mark.parametrize("others", [[("tool-3.0", 0)], [("tool-0.1", 0), ("tool-0.2", 2)]])
def test_another_product_that_came_first_is_no_former_name(others):
    assert chosen(*others, ("v1.0", 1)) == ["v1.0"]
