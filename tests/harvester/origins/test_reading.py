"""What tracing reads, what it cannot, and what it keeps."""

import os
from pathlib import Path

import pytest

from harvester.git.runner import Git
from tests.support.cli import run
from tests.support.repos import Repo
from tests.support.sources import code, origins, write


@pytest.fixture
def traced(repo):
    """A repair and its origin."""
    write(repo, "Begin", "2024-01-01", {"src/app.c": code("a")})
    culprit = write(repo, "Extend", "2024-02-01", {"src/app.c": code("a", "bad")})
    return write(repo, "Fix a crash", "2024-03-01", {"src/app.c": code("a", "good")}), culprit


@pytest.fixture
def git_commands(tmp_path, monkeypatch):
    """Returns the git commands that have run since it was last called."""
    log = tmp_path / "git.log"
    monkeypatch.setenv("GIT_TRACE", str(log))

    def take():
        commands = [line.partition("built-in: git ")[2] for line in log.read_text().splitlines()]
        log.unlink()
        return commands

    return take


def notes(source):
    return " ".join(run("scan", source, "--format", "json").json["notes"])


def test_odd_files_cost_only_their_own_trace(repo, traced):
    odd = {"src/wide.c": code("w").encode("utf-16"), "src/huge.c": code("h") * 70_000, "src/lost.c": code("lost")}
    latin = "int café = 1;\n\\ diff --git 0 0\n@@ -1 +1 @@".encode("latin-1")
    added = write(repo, "Add", "2024-04-01", odd | {"src/latin.c": latin})
    lost = repo.git("rev-parse", "HEAD:src/lost.c")
    repairs = [write(repo, "Fix a crash", "2024-05-01", {path: code("small")}) for path in odd]
    last = write(repo, "Fix a crash", "2024-05-02", {"src/latin.c": latin.replace(b"1;", b"2;"), "src/wide.c": b"\0"})
    file = repo.path / ".git" / "objects" / lost[:2] / lost[2:]
    file.rename(aside := repo.path / "aside")
    found = origins(repo)
    assert [found[repair] for repair in repairs] == [None] * 3
    assert (found[last]["commit"], found[traced[0]]["commit"]) == (added, traced[1])
    assert "src/lost.c (missing from this clone); src/huge.c (over 2 MiB" in notes(repo)
    assert "src/wide.c (binary)" in notes(repo)
    aside.rename(file)
    assert origins(repo)[repairs[2]]["commit"] == added


def test_images_are_left_out_of_the_note(repo, traced):
    write(repo, "Fix a crash", "2024-04-01", {"src/a.png": b"\0", "src/b.jpg": b"\0" * (3 << 20), "src/app.c": ""})
    assert "not traced" not in notes(repo)


def test_a_damaged_object_costs_only_its_own_file(repo, traced):
    write(repo, "Add", "2024-04-01", {"src/hurt.c": code(*(f"v{n}" for n in range(500)))})
    blob = repo.git("rev-parse", "HEAD:src/hurt.c")
    file = repo.path / ".git" / "objects" / blob[:2] / blob[2:]
    whole = file.read_bytes()
    file.unlink()
    file.write_bytes(whole[:-50])
    assert origins(repo)[traced[0]]["commit"] == traced[1]
    assert "src/hurt.c (damaged" in notes(repo)


def test_a_minified_line_full_of_comment_marks_is_read(repo):
    line = "a /* b // '" * 150_000 + '"\n'
    culprit = write(repo, "Begin", "2024-01-01", {"app.js": line})
    repair = write(repo, "Fix a crash", "2024-02-01", {"app.js": "c" + line})
    assert origins(repo)[repair]["commit"] == culprit


def test_no_setting_runs_a_program_or_changes_an_answer(repo, traced, tmp_path, monkeypatch):
    ran = tmp_path / "ran"
    command = f"touch {ran}; true"
    (repo.path / ".git" / "info" / "attributes").write_text("*.c diff=odd\n")
    for key in ("diff.external", "diff.odd.textconv", "diff.odd.command"):
        repo.git("config", key, command)
    (tmp_path / "attributes").write_text("* -diff\n")
    (tmp_path / "settings").write_text(f"[core]\nattributesFile = {tmp_path / 'attributes'}\nbigFileThreshold = 1\n")
    for name, value in (("EXTERNAL_DIFF", command), ("DIFF_OPTS", "-u3"), ("CONFIG_GLOBAL", tmp_path / "settings")):
        monkeypatch.setenv(f"GIT_{name}", str(value))
    assert origins(repo)[traced[0]]["commit"] == traced[1]
    assert not ran.exists()


def test_our_own_clone_fetches_contents_at_once(repo, traced, git_commands):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.fill([30], start="2024-06")
    git_commands()
    assert origins(repo.path.as_uri())[traced[0]]["commit"] == traced[1]
    assert sum(command.startswith("fetch") and "--stdin" in command for command in git_commands()) == 1


def test_a_users_partial_clone_is_left_as_it_is(repo, traced, tmp_path, git_commands):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.git("clone", "-q", "--bare", "--filter=blob:none", repo.path.as_uri(), str(clone := tmp_path / "partial"))
    before = sorted(clone.rglob("*"))
    assert origins(clone)[traced[0]] is None
    assert "src/app.c (missing from this clone)" in notes(clone)
    assert sorted(clone.rglob("*")) == before
    assert not any(command.startswith("fetch") for command in git_commands())


def test_a_second_scan_compares_no_files_and_a_damaged_cache_is_made_again(repo, traced, git_commands):
    first = origins(repo)
    assert any("-U0" in command for command in git_commands())
    assert origins(repo) == first
    assert not any("-U0" in command for command in git_commands())
    [file] = Path(os.environ["FAULTCAST_CACHE_DIR"], "origins").iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    assert origins(repo) == first


def test_the_cache_follows_the_rules_on_paths(repo, tmp_path):
    culprit = write(repo, "Begin", "2024-01-01", {"tests/a.c": code("bad")})
    repair = write(repo, "Fix a crash", "2024-02-01", {"tests/a.c": code("good")})
    assert origins(repo)[repair] is None
    config = tmp_path / "faultcast.toml"
    config.write_text(
        '[[project]]\nname = "a"\ntracker = "github"\nrepository = "a/b"\n[project.rules]\nproduct_paths = ["tests"]\n'
    )
    assert origins(repo, "--config", config)[repair]["commit"] == culprit


@pytest.mark.parametrize("command", [["scan", "--no-origins"], ["faults"], ["gate", "--target-rate", "1"]])
def test_the_quick_commands_read_no_contents(repo, traced, git_commands, command):
    assert run(*command, repo).code in (0, 1)
    assert not any("-U0" in command for command in git_commands())


def test_sha256_repositories_and_linked_work_trees(tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_DEFAULT_HASH", "sha256")
    repo = Repo(tmp_path / "long")
    monkeypatch.delenv("GIT_DEFAULT_HASH")
    culprit = write(repo, "Begin", "2024-01-01", {"a.c": code("bad")})
    repair = write(repo, "Fix a crash", "2024-02-01", {"a.c": code("good")})
    repo.git("worktree", "add", "-q", str(tmp_path / "linked"))
    assert origins(tmp_path / "linked")[repair]["commit"] == culprit


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="This system has no /dev/full.")
def test_a_full_disk_is_not_taken_for_damaged_files(repo, traced, monkeypatch):
    start = Git.start

    def on_full_disk(git, *arguments, **options):
        with Path("/dev/full").open("wb") as full:
            return start(git, *arguments, **options | ({"output": full} if "-U0" in arguments else {}))

    with monkeypatch.context() as patch:
        patch.setattr(Git, "start", on_full_disk)
        result = run("faults", repo, "--origins")
    assert (result.code, "TMPDIR" in result.err) == (1, True)
    assert origins(repo)[traced[0]]["commit"] == traced[1]


def test_a_first_scan_lists_only_merges_again_and_traces_as_a_later_one_does(repo, git_commands, tmp_path, monkeypatch):
    write(repo, "Begin", "2024-01-01", {"src/app.c": code("a")})
    culprit = write(repo, "Extend", "2024-02-01", {"src/app.c": code("a", "bad")})
    write(repo, "Rename", "2024-02-02", {"src/app.c": None, "lib/app.c": code("a", "bad")})
    repair = write(repo, "Fix a crash", "2024-03-01", {"lib/app.c": code("a", "good")})

    def lists_again():
        return any(command.startswith("diff-tree") and " -c " in command for command in git_commands())

    at_once = origins(repo)
    assert (at_once[repair]["commit"], lists_again()) == (culprit, False)
    monkeypatch.setenv("FAULTCAST_CACHE_DIR", str(tmp_path / "another cache"))
    run("faults", repo)
    assert (origins(repo), lists_again()) == (at_once, True)
