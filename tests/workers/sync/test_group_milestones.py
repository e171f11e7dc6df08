"""A GitLab group's milestone has one tracking issue, which counts the issues of all the group's projects."""

import pytest

from tests.support.sites import days_ago, toml

pytestmark = pytest.mark.parametrize("tracker", ["gitlab"])


class Group:
    def __init__(self, site):
        self.site, self.forge = site, site.forge
        self.repos = [site.repo, *(site.forge.add_repository(f"acme/{name}", private=True) for name in ("api", "cli"))]
        self.milestone = site.repo.add_milestone("Spring", group=True, due=days_ago(-60))
        for count, repo in enumerate(self.repos, 1):
            for _ in range(count):
                self.add_bug(repo)
        self.configure(self.repos)

    def add_bug(self, repo, title="It crashes", labels=()):
        return repo.add_issue(title, labels=["bug", *labels], milestone=self.milestone, opened_at=days_ago(5))

    def configure(self, repos, **keys):
        keys |= {"origins": False}
        tables = [self.site.project(name=repo.path[5:], repository=repo.path, **keys) for repo in repos]
        self.site.config.write_text(toml({"project": tables}))

    def sync(self):
        """Return the milestone as each project tells of it."""
        self.forge.log.clear()
        projects = self.site.run("sync", "--format", "json").json["projects"]
        return {p["name"]: next(scope for scope in p["scopes"] if scope["name"] == "Spring") for p in projects}

    def issues(self):
        return [issue for repo in self.repos for issue in repo.tracking_issues(self.milestone)]


@pytest.fixture
def group(young_site):
    return Group(young_site)


def test_one_issue_counts_them_all_and_is_found_again_without_the_database(group):
    first = group.sync()
    [issue] = group.issues()
    assert first["widget"]["report"]["backlog"]["open"] == 6
    assert first["api"]["url"] == first["cli"]["url"] == first["widget"]["url"]
    group.add_bug(group.repos[2], "Loses data", ["blocker"])
    assert group.sync()["widget"]["report"]["backlog"]["open"] == 7
    assert "/acme/cli/-/issues?" in issue.comments[0].body
    group.site.lose_database()
    group.configure(group.repos[::-1])
    group.sync()
    assert (group.issues(), group.forge.writes) == ([issue], [])
    group.site.repo.close(issue)  # which stops the forecast, and must not move it
    group.sync()
    assert (group.issues(), group.forge.writes) == ([issue], [])


def test_of_an_issue_in_each_project_the_first_is_kept_and_the_others_point_to_it(group):
    group.forge.has_feed = False  # so each project keeps its own, as all did before
    group.configure(group.repos, milestones={"description_block": True})
    group.sync()
    kept, *others = group.issues()
    remark = group.repos[1].add_comment(others[0], "Why so many?")
    group.forge.has_feed = True
    url = group.sync()["widget"]["url"]
    assert (group.issues(), len(others), len(kept.comments)) == ([kept], 2, 1)
    assert [(other.is_open, url in other.body, other.comments) for other in others] == [
        (False, True, [remark]),
        (False, True, []),
    ]
    assert group.milestone.description.count("faultcast:begin") == 1
    group.sync()
    assert group.forge.writes == []


def test_a_public_project_does_not_show_a_private_ones_issues(group):
    group.site.repo.private = False
    group.add_bug(group.repos[1], "The back door", ["blocker"])
    milestone = group.sync()["widget"]
    assert milestone["report"]["backlog"]["open"] == 7
    assert not any(word in str(milestone) for word in ("back door", "acme/api"))
