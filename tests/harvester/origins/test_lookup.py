"""Tracing one change or one line, with and without an earlier scan."""

from pathlib import Path

import pytest

from config.errors import InputError
from config.rules import Rules
from harvester.git.repository import open_repository
from harvester.origins.cache import TraceCache
from harvester.origins.lookup import suspects_of_line, trace_change
from harvester.origins.records import Untraced
from harvester.records import SourceTree
from tests.support.sources import code, write
from tests.support.tracing import tracing_of

FAULTY = "if (count > limit) return error('too many');\n"


@pytest.fixture
def opened(repo, tmp_path):
    """The repository, with a cache that no scan shares."""
    return lambda: open_repository(str(repo), Path(tmp_path, "own cache"))


@pytest.fixture
def culprit(repo):
    """It wrote a line that was then moved to another file, which was then renamed."""
    write(repo, "Begin", "2024-01-01", {"src/old.c": code("a", "b"), "src/limits.c": code("c")})
    culprit = write(repo, "Add a limit", "2024-02-01", {"src/old.c": code("a") + FAULTY + code("b")})
    write(repo, "Elsewhere", "2024-02-02", {"src/other.c": code("o")})
    write(repo, "Split", "2024-03-01", {"src/old.c": code("a", "b"), "src/limits.c": code("c") + FAULTY})
    write(repo, "Rename", "2024-04-01", {"src/limits.c": None, "lib/limits.c": code("c") + FAULTY})
    return culprit


def mend(repo, message="Fix a crash"):
    return write(repo, message, "2024-09-01", {"lib/limits.c": code("c") + FAULTY.replace(">", ">=")})


def trace(opened, commit):
    return trace_change(opened(), [commit], Rules(), SourceTree())


def test_it_reads_only_the_files_concerned_and_answers_as_a_scan_does(repo, opened, culprit):
    found = trace(opened, mend(repo))
    assert found.origin.commit == culprit
    assert "Elsewhere" not in {patch.subject for patch in TraceCache(opened()).patches.values()}
    assert found.suspects == tracing_of(repo).repairs[-1].suspects


def test_a_stated_subject_is_found_among_commits_that_were_not_read(repo, opened, culprit):
    origin = trace(opened, mend(repo, 'Tune it\n\nFixes: 0123456789ab ("Elsewhere")')).origin
    assert (repo.git("log", "-1", "--format=%s", origin.commit), origin.traced) == ("Elsewhere", culprit)


def test_a_merge_stands_for_its_branch_and_a_root_has_no_origin(repo, opened, culprit):
    repo.git("checkout", "-q", "-b", "topic")
    mend(repo)
    repo.git("checkout", "-q", "main")
    assert trace(opened, repo.merge("topic", "Merge branch 'topic'", "2024-09-02")).origin.commit == culprit
    root = trace(opened, repo.git("rev-list", "--max-parents=0", "HEAD"))
    assert (root.origin, root.suspects, root.untraced) == (None, (), Untraced.NEW_FILES)


def test_a_change_to_tests_alone_is_traced_through_them(repo, opened, culprit):
    wrong = write(repo, "Test", "2024-05-01", {"tests/a.c": code("bad")})
    assert suspects_of_line(opened(), wrong, "tests/a.c", 1, Rules(), SourceTree())[0].commit == wrong
    assert trace(opened, write(repo, "Mend", "2024-06-01", {"tests/a.c": code("good")})).origin.commit == wrong


def test_a_line_is_traced_to_its_writer_and_leaves_nothing_behind(repo, opened, culprit):
    head, objects = repo.git("rev-parse", "HEAD"), repo.git("count-objects")
    first = suspects_of_line(opened(), head, "lib/limits.c", 2, Rules(), SourceTree())[0]
    assert (first.commit, first.reasons[0]) == (culprit, "It wrote code that is in this line.")
    assert repo.git("count-objects") == objects
    assert set(TraceCache(opened()).graph) == set(repo.git("rev-list", "HEAD").split())


def test_the_last_commit_is_suspected_of_a_line_like_any_other(repo, opened):
    write(repo, "Add a loop", "2023-02-01", {"src/loop.c": "    while (i < count) step(i);\n"})
    head = write(repo, "Pass the table", "2024-06-01", {"src/loop.c": "    while (i < count) step(table, i);\n"})
    assert suspects_of_line(opened(), head, "src/loop.c", 1, Rules(), SourceTree())[0].commit == head


@pytest.mark.parametrize(
    ("path", "line", "error"),
    [
        ("lib/limits.c", 3, "has 2 lines"),
        ("lib/limits.c", 0, "has no line 0"),
        ("lib/*.c", 1, "There is no file"),
        ("../limits.c", 1, "There is no file"),
        ("lib", 1, "is a folder"),
        ("lib/blob.c", 1, "is binary"),
    ],
)
def test_a_line_that_is_not_there_is_refused(repo, opened, path, line, error):
    head = write(repo, "Begin", "2024-05-01", {"lib/limits.c": code("a", "b"), "lib/blob.c": b"\0"})
    with pytest.raises(InputError, match=error):
        suspects_of_line(opened(), head, path, line, Rules(), SourceTree())
