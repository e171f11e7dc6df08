"""Whether a pick applies and what it needs, against what `git cherry-pick` really does."""

import random
import subprocess

import pytest

from harvester.backports import picking
from tests.support.backporting import Project
from tests.support.cli import run
from tests.support.repos import CLEAN
from tests.support.sources import write


@pytest.fixture
def project(repo):
    return Project(repo)


def told(answer):
    """An old Git cannot tell."""
    return answer if picking.can_try_picks() else [] if isinstance(answer, list) else None


def really_applies(repo, *commits):
    repo.git("checkout", "-qf", "--detach", "1.x")
    identity = ("-c", "user.name=Ada", "-c", "user.email=ada@example.com")
    done = subprocess.run(["git", *identity, "cherry-pick", *commits], cwd=repo.path, env=CLEAN, capture_output=True)
    if done.returncode:
        repo.git("cherry-pick", "--abort")
    return not done.returncode


def test_random_edits_apply_as_they_really_do_and_their_needs_suffice(project):
    choices = random.Random(3)
    for day in range(1, 15):
        project.fix(
            f"2025-02-{day:02}", choices.choice(("tax", "fee")), choices.randrange(9), subject=f"Fix crash {day}"
        )
    found = project.candidates()
    real = {commit: really_applies(project.repo, commit) for commit in found}
    assert {True, False} == set(real.values())
    assert {commit: one["applies"] for commit, one in found.items()} == {c: told(real[c]) for c in real}
    for commit, one in found.items():
        assert bool(one["needs"]) is (one["applies"] is False)
        assert not one["needs"] or really_applies(project.repo, *one["needs"], commit)


def test_a_pick_needs_only_the_changes_that_wrote_its_lines(project):
    first = project.edit("Rename the tax", "2025-02-01", "tax", 10)
    project.edit("Tidy elsewhere", "2025-02-02", "tax", 25)
    second = project.edit("Rename it again", "2025-02-03", "tax", 11)
    repair = project.fix("2025-02-04", "tax", 12)
    found = project.candidates()[repair]
    assert (found["needs"], found["conflicts"]) == (told([first, second]), told(["src/tax.c"]))


def test_a_conflict_with_the_lines_own_work_needs_nothing_and_stays_out_of_the_command(project):
    repair = project.fix("2025-02-04", "tax")
    project.repo.git("switch", "-q", "1.x")
    project.edit("Work around a compiler", "2025-01-20", "tax")
    worklist = project.worklist()
    assert [(one["applies"], one["needs"]) for one in worklist["candidates"]] == [(told(False), [])]
    assert (repair in (worklist["command"] or "")) is not picking.can_try_picks()


def test_a_conflict_in_a_test_brings_no_feature_to_the_line(project):
    project.edit("feat: add support for coupons", "2025-02-01", "fee", also={"tests/test_all.c": "coupons\n"})
    repair = project.fix("2025-02-04", "tax", also={"tests/test_all.c": "coupons\ncrash\n"})
    found = project.candidates()[repair]
    assert (found["needs"], found["conflicts"]) == ([], told(["tests/test_all.c"]))


def test_a_changelog_that_is_merged_by_union_does_not_conflict(project):
    write(project.repo, "Merge notes", "2025-01-03", {".gitattributes": "NEWS merge=union\n", "NEWS": "old\n"})
    project.repo.git("branch", "-f", "1.x")
    project.edit("Add a flag", "2025-02-01", "fee", also={"NEWS": "flag\nold\n"})
    repair = project.fix("2025-02-04", "tax", also={"NEWS": "crash\nflag\nold\n"})
    assert project.candidates()[repair]["applies"] is told(True)


def test_an_old_git_gives_null_and_says_why(project, monkeypatch):
    monkeypatch.setattr(picking, "git_version", lambda: (2, 34, 1))
    project.fix("2025-02-04", "tax")
    worklist = project.worklist()
    assert worklist["candidates"][0]["applies"] is None
    assert "Git 2.39" in worklist["notes"][0]


def test_nothing_is_written_to_the_repository(project):
    project.edit("Rename the tax", "2025-02-01", "tax")
    project.fix("2025-02-04", "tax")

    def files():
        return {file: file.is_file() and file.read_bytes() for file in project.repo.path.rglob("*")}

    before = files()
    assert len(project.candidates()) == 2
    assert files() == before


def test_a_remote_is_asked_for_the_contents_that_picks_need(project):
    project.repo.git("config", "uploadpack.allowFilter", "true")
    needed = project.edit("Rename the tax", "2025-02-01", "tax", also={"tests/test_all.c": "tax\n"})
    project.fix("2025-02-04", "tax", also={"tests/test_all.c": "tax\ncrash\n"})
    worklist = run("backports", project.repo.path.as_uri(), "--format", "json").json
    assert [(one["applies"], one["needs"]) for one in worklist["candidates"]] == [
        (told(False), told([needed])),
        (told(True), []),
    ]
