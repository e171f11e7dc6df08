from datetime import date

import pytest

from config.periods import day_of
from config.rules import Rules
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import GitScope
from harvester.releases.shipped import read_shipped
from tests.support.repos import Repo
from tests.support.stable_lines import Product


@pytest.fixture
def repo(tmp_path):
    return Repo(tmp_path / "repo")


def shipped(repo, until=None, ref=None):
    repository = open_repository(str(repo), repo.path.parent / "cache")
    return read_shipped(repository, read_history(repository, GitScope(ref=ref, until=until), Rules()), until)


def names(found):
    return [release.name for release in found.releases]


def tagged(repo, name, when):
    commit = repo.commit(f"Work for {name}", when)
    repo.git("tag", name)
    return commit


def test_candidates_patches_and_other_products_end_no_cohort(repo):
    tagged(repo, "v1.0.0", "2024-01-10")
    later = [tagged(repo, name, "2024-03-10") for name in ("v1.0.1", "v1.1.0-rc1", "plugin-2.0.0", "v1.1.0")]
    unreleased = tagged(repo, "v1.2.0-rc1", "2024-06-01")
    found = shipped(repo)
    assert names(found) == ["v1.0.0", "v1.1.0"]
    assert (found.releases[1].changes, found.unreleased) == (tuple(later), (unreleased,))


def test_a_release_from_a_stable_branch_ships_what_came_before_the_branch(repo):
    before = repo.commit("Begin", "2024-01-10")
    repo.git("branch", "stable")
    after = repo.commit("Work for the next", "2024-01-20")
    repo.git("checkout", "-q", "stable")
    tagged(repo, "v16.0", "2024-02-01")
    tagged(repo, "v16.1", "2024-03-01")  # a patch, in a scheme with two numbers
    repo.git("checkout", "-q", "main")
    found = shipped(repo)
    assert [(release.name, day_of(release.time)) for release in found.releases] == [("v16.0", date(2024, 2, 1))]
    assert (found.releases[0].changes, found.unreleased) == ((before,), (after,))


def test_an_old_series_that_is_merged_up_is_no_release_of_the_branch(repo):
    tagged(repo, "v1.0.0", "2024-01-10")
    repo.git("branch", "1.x")
    tagged(repo, "v2.0.0", "2024-02-10")
    repo.git("checkout", "-q", "1.x")
    tagged(repo, "v1.1.0", "2024-03-10")
    repo.git("checkout", "-q", "main")
    repo.merge("1.x", "Merge 1.x", "2024-03-11")
    assert names(shipped(repo)) == ["v1.0.0", "v2.0.0"]


def test_a_tag_made_later_on_an_old_commit_was_not_known_on_the_day(repo):
    tagged(repo, "v1.0.0", "2024-01-10")
    repo.commit("More", "2024-02-10")
    repo.git("tag", "-a", "-m", "Release", "v1.1.0", when="2024-04-01")
    tagged(repo, "v1.2.0", "2024-05-10")
    assert names(shipped(repo, date(2024, 3, 31))) == ["v1.0.0"]
    assert names(shipped(repo, date(2024, 4, 1))) == ["v1.0.0", "v1.1.0"]


def test_a_project_that_only_raises_its_patch_number_releases_with_that(repo):
    for year in range(2020, 2024):
        tagged(repo, f"0.0.{year - 2019}", f"{year}-01-10")
    assert names(shipped(repo)) == ["0.0.1", "0.0.2", "0.0.3", "0.0.4"]


def test_tags_that_stopped_long_ago_or_name_no_commit_give_no_releases(repo):
    tagged(repo, "v1.0", "2015-01-10")
    repo.commit("Still at work", "2024-01-10")
    repo.git("tag", "v2.0", "HEAD^{tree}")
    repo.git("tag", "-a", "-m", "A key", "v3.0", "HEAD:src/app.py")
    assert shipped(repo).releases == ()


def test_a_line_that_is_merged_upwards_keeps_its_releases_and_gains_none_from_above(repo):
    product = Product(repo)
    product.feature("start")
    product.tag("2.0.0")
    product.git("branch", "older")
    for version in ("2.1.0", "2.2.0"):
        product.feature(f"next{version[2]}")
        product.switch("older")
        own = product.feature(f"older{version[2]}")
        product.tag(version)
        product.switch("main")
        product.merge("older", "Merge upwards")
    product.switch("older")
    product.repair("start")
    product.switch("main")
    product.merge("older", "Merge upwards")
    product.tag("3.0.0")
    product.switch("older")
    product.repair("older1")
    product.tag("2.2.1")
    product.switch("main")
    found = shipped(repo)
    assert (names(found), found.releases[2].changes) == (["2.0.0", "2.1.0", "2.2.0", "3.0.0"], (own,))
    assert names(shipped(repo, ref="2.2.1")) == names(shipped(repo, ref="older")) == ["2.0.0", "2.1.0", "2.2.0"]


@pytest.mark.parametrize("bumps_the_version", [False, True])
def test_a_release_that_squashes_the_development_branch_ships_its_changes(repo, bumps_the_version):
    product = Product(repo)
    product.feature("start")
    product.tag("v1.0.0")
    product.switch("dev", "main")
    work = (product.feature("tax"), product.repair("tax"), product.feature("fee"))
    product.switch("main")
    product.git("merge", "--squash", "dev")
    if bumps_the_version:
        product.write("VERSION", "1.1.0")
    product.commit("Release 1.1.0")
    product.tag("v1.1.0")
    product.switch("dev")
    later = product.feature("tip")
    found = shipped(repo)
    assert (names(found), found.releases[1].changes, found.unreleased) == (["v1.0.0", "v1.1.0"], work, (later,))
