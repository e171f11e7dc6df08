"""An organisation's idle projects cost nothing, and news that no webhook told of is still found."""

import pytest

from config.periods import today
from tests.support.forges.fixtures import only
from tests.support.repos import Repo
from tests.support.sites import month


@pytest.fixture
def repos(company, tmp_path):
    own = Repo(tmp_path / "pushed")
    own.fill([2], start=month(-1))
    company.configure(publish=True, origins=False)
    found = [company.add("acme/quiet"), company.add("acme/planned"), company.add("acme/pushed")]
    found[2].git, company.own = own.path, own
    for repo in found:
        repo.frozen_push = company.forge.now() - 86_400
    found[1].add_milestone("1.0")
    for _ in range(2):
        sync(company)
    return found


def sync(company):
    """Return the repositories that Git was asked about."""
    company.forge.log.clear()
    company.forge.git_log.clear()
    assert company.run("sync").code == 0
    return {path for path, _ in company.forge.git_log}


def test_only_projects_with_news_are_looked_at(company, repos):
    assert sync(company) == set()
    assert {call.status for call in company.forge.log} == {304}
    assert len(company.forge.log) <= {"github": 7, "gitlab": 4}[company.forge.tracker]
    company.own.commit("Fix a late fault", f"{today()}T00:00")
    repos[2].frozen_push = None
    repos[0].add_milestone("2.0")
    assert sync(company) == {"acme/quiet", "acme/pushed"}
    assert len(repos[0].tracking_issues()) == 1
    assert "Fix a late fault" in company.run("export", "--project", "acme.pushed").out


@only("github")
def test_a_deleted_comment_is_made_good_and_without_a_feed_each_project_asks(company, repos):
    [issue] = repos[1].tracking_issues()
    issue.updated_at -= 3600  # out of the feed's sight
    sync(company)
    repos[1].delete_comment(issue, issue.comments[0])
    assert (sync(company), len(issue.comments)) == ({"acme/planned"}, 1)
    company.forge.has_feed = False
    assert sync(company) == {repo.path for repo in repos}
