"""`init`, `doctor` and `sync` against a real Gitea."""

import json
import shutil
import time

from tests.support.cli import run
from tests.support.gitea_project import PUBLISHING, READING
from tests.support.sites import days_ago

LABEL = "backport 1.x"


def test_init_and_doctor_lead_from_a_checkout_to_a_preview(project, monkeypatch):
    project.had_issue("It crashes", days_ago(5), milestone="1.0")
    project.create().git.git("remote", "add", "origin", f"{project.url}.git")
    monkeypatch.chdir(project.git.path)
    assert "on Gitea" in run("init", "--tracker", "forgejo").out
    config = project.git.path / "faultcast.toml"

    def troubles():
        monkeypatch.setenv("FORGEJO_TOKEN", project.token)
        result = run("doctor", "--format", "json")
        assert project.token not in result.out + result.err
        checks = json.loads(result.out)["checks"]
        return {check["subject"]: (check["status"], check["message"]) for check in checks if check["status"] != "ok"}

    assert troubles() == {}
    assert "1 bug is open" in run("sync").out
    assert (project.tracking_issues(), project.label_names()) == ([], ["Kind/Bug"])

    config.write_text(config.read_text().replace("publish = false", "publish = true"))
    for scopes, permission in ((READING, "write"), (PUBLISHING, "read")):
        project.use_token(*scopes)
        project.allow(project.bot, permission)
        [(status, message)] = troubles().values()
        assert (status, message.startswith("The token may read, but not publish.")) == ("failed", True)
        refused = run("sync")
        assert (refused.code, "write:issue" in refused.out + refused.err, project.tracking_issues()) == (1, True, [])

    project.allow(project.bot, "write")
    project.rename("gadget")
    assert list(troubles().values()) == [
        ("warning", f"{project.owner}/widget is now named {project.path}. Change `repository` to that.")
    ]
    project.use_token("write:issue")
    assert "read:repository" in troubles()["widget: token"][1]
    project.gitea.revoke_tokens(project.bot)
    assert "FORGEJO_TOKEN is wrong or expired" in troubles()["widget: token"][1]


def test_a_sync_finds_deletions_and_the_issues_that_links_under_a_sub_path_close(project):
    for _ in range(4):
        project.had_issue("It crashes", days_ago(9), milestone="1.0")
    project.had_issue("A wish", days_ago(9), days_ago(3), labels=["Kind/Feature"])
    project.git.load([(days_ago(3), f"Handle more\n\nFixes {project.url}/issues/5", "src/app.py")])
    project.create()

    def open_bugs():
        backlog = project.sync()["1.0"]["report"]["backlog"]
        return backlog["open"] if backlog else 0

    assert open_bugs() == 4
    [change] = [row for row in project.run("export", "--format", "json").json if row["subject"] == "Handle more"]
    assert change["issues"] == [5]
    project.sync()
    project.api("DELETE", "/issues/2")
    assert open_bugs() == 3
    project.api("PATCH", f"/labels/{project.id_of('labels', 'Kind/Bug')}", {"name": "Kind/Enhancement"})
    assert open_bugs() == 0


def test_a_branch_and_a_line_get_one_issue_each_and_a_new_repair_gets_its_label_once(project):
    git = project.git
    git.load([(days_ago(300), f"Add part {n}", f"src/part{n}.py") for n in range(40)])
    git.git("branch", "1.x")
    for n in range(30):  # the line has taken every repair, and no feature
        repair = f"Fix a crash in part {n}"
        git.load(
            [
                (days_ago(200 - 6 * n), f"Add option {n}", f"src/option{n}.py"),
                (days_ago(199 - 6 * n), repair, f"src/part{n}.py"),
            ]
        )
        picked = f"{repair}\n\n(cherry picked from commit {git.git('rev-parse', 'main')})"
        git.load([(days_ago(198 - 6 * n), picked, f"src/part{n}.py")], "1.x")
    line = {"name": "1.x", "ref": "1.x", "not": ["main"], "worklist_issue": True, "backport_label": LABEL}
    project.create().configure(branch_issue=True, release_line=[line], milestones={"include": []})
    project.sync()
    titles = ["Reliability forecast: main", "Backports: 1.x"]
    assert [issue["title"] for issue in project.tracking_issues()] == titles
    comments = [comment["id"] for comment in project.comments()]

    repair = project.merge("Fix a crash in part 31", "src/part31.py")
    feature = project.merge("Add option 31", "src/new.py", style="merge")
    project.sync()
    assert (project.label_names(repair), project.label_names(feature)) == ([LABEL], [])
    assert "crash in part 31" in project.comments()[1]["body"]
    timeline = project.api("GET", f"/issues/{repair}/timeline")
    assert [event["type"] for event in timeline if event["user"]["login"] == project.bot] == ["label"]

    time.sleep(1)  # Gitea's times are whole seconds, and the label must come off later than it went on
    project.api("DELETE", f"/issues/{repair}/labels/{project.id_of('labels', LABEL)}")
    project.sync()
    assert (project.label_names(repair), "crash in part 31" in project.comments()[1]["body"]) == ([], False)
    shutil.rmtree(project.folder / "data")
    project.sync()
    assert (project.label_names(repair), project.label_names().count(LABEL)) == ([], 1)
    assert [comment["id"] for comment in project.comments()] == comments
