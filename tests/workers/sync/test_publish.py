"""What the bot writes for a branch and for a release line, each only when it is asked to."""

import time

import pytest

from tests.support.sites import days_ago

LINE = {"name": "1.x", "ref": "1.x", "not": ["main"]}
LABEL = "backport 1.x"


def test_a_team_without_milestones_can_have_an_issue_for_its_branch(site):
    site.sync()
    assert site.repo.issues == {}
    site.configure(branch_issue=True)
    site.sync()
    site.lose_database()
    assert site.sync()["main"]["writes"] == []
    [issue] = site.repo.issues.values()
    assert (issue.title, issue.milestone, len(issue.comments)) == ("Reliability forecast: main", None, 1)
    assert issue.labels == ["reliability: converging"]
    for is_wanted in (False, True):
        site.configure(branch_issue=is_wanted)
        site.sync()
        assert (issue.is_open, len(site.repo.issues)) == (is_wanted, 1)


@pytest.fixture
def stable(bare_site):
    """A project whose stable branch has taken every repair but the last, and no feature."""
    git = bare_site.git
    git.load([(days_ago(300), f"Add part {n}", f"src/part{n}.py") for n in range(40)])
    git.git("branch", "1.x")
    for n in range(30):
        git.load([(days_ago(200 - 6 * n), f"Add option {n}", f"src/option{n}.py")])
        git.load([(days_ago(199 - 6 * n), f"Fix a crash in part {n}", f"src/part{n}.py")])
        picked = f"Fix a crash in part {n}\n\n(cherry picked from commit {git.git('rev-parse', 'main')})"
        git.load([(days_ago(198 - 6 * n), picked, f"src/part{n}.py")], "1.x")
    return bare_site


def merge(site, title, path, when=None):
    when = when or int(time.time())
    request = site.repo.add_request(title, merged_at=when)
    site.git.load([(when, f"{title} (#{request.number})", path)])
    site.repo.update(request, merge_commit=site.git.git("rev-parse", "main"))
    return request


def test_a_line_gets_one_issue_with_its_worklist_and_new_requests_get_a_label_once(stable):
    site, old = stable, merge(stable, "Fix a crash in part 30", "src/part30.py", days_ago(2))
    site.configure(release_line=[LINE])
    assert site.sync()["1.x"]["report"]["worklist"]["candidates"][0]["request"] == old.number
    assert site.repo.issues == {}
    site.configure(release_line=[LINE | {"worklist_issue": True, "backport_label": LABEL}])
    site.sync()
    [issue] = site.repo.issues.values()
    assert (issue.title, "crash in part 30" in issue.comments[0].body, old.labels) == ("Backports: 1.x", True, [])

    repair, feature = merge(site, "Fix a crash in part 31", "src/part31.py"), merge(site, "Add option 31", "src/new.py")
    site.sync("--dry-run")
    assert repair.labels == []
    site.sync()
    assert (old.labels, repair.labels, feature.labels) == ([], [LABEL], [])
    assert "crash in part 31" in issue.comments[0].body
    assert site.sync()["1.x"]["writes"] == []

    site.repo.update(repair, labels=[])
    site.sync()
    assert (repair.labels, "crash in part 31" in issue.comments[0].body) == ([], False)
    site.lose_database()
    time.sleep(1)  # the label counts as switched on anew, in a later second than the merge
    site.sync()
    assert (repair.labels, len(site.repo.issues), len(issue.comments)) == ([], 1, 1)


@pytest.mark.parametrize("tracker", ["github"])
def test_a_public_tracker_is_not_told_of_a_security_repair_that_does_not_say_so(stable):
    site = stable
    site.git.load([(days_ago(1), "Merge commit from fork", "src/part31.py")])
    site.configure(release_line=[LINE | {"worklist_issue": True}])
    for site.repo.private in (True, False):
        line = site.sync()["1.x"]
        [repair] = line["report"]["worklist"]["candidates"]
        assert (repair["security_reason"][:20] in line["comment"]) == site.repo.private


@pytest.mark.parametrize("tracker", ["github"])
@pytest.mark.parametrize("keys", [{"ref": None, "worklist_issue": True}, {"backport_label": "a,b"}])
def test_keys_that_cannot_work_are_refused(young_site, keys):
    young_site.configure(release_line=[LINE | keys])
    assert young_site.run("sync").code == 2
