"""`scan` and `sync` give one report for one scope."""

import pytest

from tests.support.cli import run
from tests.support.sites import days_ago, month

LINES = {
    "2.x": {"ref": "2.x", "not": ["main"]},
    "since a date": {"ref": "main", "since": f"{month(-5)}-01"},
    "since a tag": {"ref": "2.x", "since": "v2.0.0"},
}
MEND = "Make the limit right"  # no word of it tells of a repair


@pytest.fixture
def tracker():
    return "github"


@pytest.fixture
def project(bare_site):
    """Two years of code that is written and repaired in two folders, an old stable branch and a young one."""
    git = bare_site.git

    def write(day, subject, path, branch="main"):
        git.load([(day, subject, path)], branch)

    for back in range(24, 0, -1):
        for folder in ("core", "net"):
            write(f"{month(-back)}-03", f"Add part {back}", f"{folder}/part{back}.py")
            write(f"{month(-back)}-20", f"Fix a crash in part {back}", f"{folder}/part{back}.py")
        if back in (12, 4):
            major = 1 if back == 12 else 2
            git.git("tag", f"v{major}.0.0")
            git.git("branch", f"{major}.x")
    for back in range(11, 0, -1):
        write(f"{month(-back)}-25", f"Fix an old crash, number {back}", "core/part20.py", "1.x")
        if back < 4:
            write(f"{month(-back)}-26", f"Fix a new crash, number {back}", "net/part20.py", "2.x")
    write(days_ago(2), "Fix a leak in an old part", "core/part21.py")
    write(days_ago(1), f"{MEND} (#1)", "core/part22.py")
    return bare_site


def flags(line):
    return [w for key, value in line.items() for w in (f"--{key}", value[0] if key == "not" else value)]


def comparable(value):
    """Without the addresses and the name that only a tracker knows, and the hint that only a command line needs."""
    if isinstance(value, dict):
        return {key: comparable(v) for key, v in value.items() if key not in ("url", "web_url", "title", "suggestion")}
    return [comparable(v) for v in value] if isinstance(value, list) else value


def test_a_branch_and_its_lines_get_the_same_report_under_each_convention(project):
    lines = [{"name": f"line{n}", **line} for n, line in enumerate(LINES.values())]
    for convention in ("paper", "corrective"):
        project.configure(rules={"convention": convention}, release_line=lines, target={"rate": 1})
        synced = [scope["report"] for scope in project.sync().values()]
        for line, stored in zip([{}, *LINES.values()], synced, strict=True):
            options = (*flags(line), "--convention", convention, "--target-rate", 1, "--format", "json")
            assert comparable(stored) == comparable(run("scan", project.git, *options).json), (convention, line)
    assert synced[1]["backports"]["candidates"]
    project.configure(rules={"convention": "issues"})
    latent = project.sync()["main"]["report"]["latent"]
    assert len(latent["components"]) == 2
    assert latent == synced[0]["latent"]


def test_the_trackers_labels_reach_a_lines_backports(project):
    def subjects():
        return [found["subject"] for found in project.sync()["2.x"]["report"]["backports"]["candidates"]]

    request = project.repo.add_request(MEND, merged_at=days_ago(1), merge_commit=project.git.git("rev-parse", "main"))
    project.configure(release_line=[{"name": "2.x", **LINES["2.x"]}])
    assert f"{MEND} (#1)" not in subjects()
    project.repo.update(request, labels=["bug"])
    assert f"{MEND} (#1)" in subjects()
