"""Product code is told from evidence, and files are followed to where they are now."""

from datetime import date

import pytest

from config.rules import Rules
from harvester.counting.ledger import build_ledger
from harvester.counting.path_notes import path_notes
from harvester.counting.paths import PathRules
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import GitScope
from tests.support.repos import seconds

WEEK = 7 * 86400


@pytest.fixture
def read(repo, tmp_path):
    def read(source=repo, **scope):
        return read_history(open_repository(str(source), tmp_path / "cache"), GitScope(**scope), Rules())

    repo.commit("Begin", "2024-01-01")
    return read


def weekly(path, count, message="Mend it", start="2024-02-01"):
    return [(seconds(start) + n * WEEK, message, path) for n in range(count)]


def counted(history):
    return [entry for entry in build_ledger(history.changes, Rules(), tree=history.tree) if entry.counted]


def notes(history, **rules):
    entries = build_ledger(history.changes, Rules(**rules), tree=history.tree)
    return path_notes(history.changes, entries, Rules(**rules), history.tree)


def move(repo, old, new, when):
    (repo.path / new).parent.mkdir(parents=True, exist_ok=True)
    repo.git("mv", old, new)
    repo.git("commit", "-qm", "Move", when=when)


@pytest.mark.parametrize(
    ("path", "message", "changes", "is_product"),
    [
        ("deps/core/src/a.erl", "Mend it", 12, True),
        ("deps/core/test/a.erl", "Mend it", 30, False),
        ("deps/lua/a.c", "Mend it", 4, False),
        ("vendor/z/a.c", "Update zlib to 1.3", 30, False),
        ("examples/a.js", "Mend it", 12, False),
        ("examples/a.js", "Mend it", 30, True),
        ("testing/a.py", "Mend it", 30, True),
        ("tests/a.py", "Mend it", 30, False),
    ],
)
def test_a_name_is_weighed_against_the_work(repo, read, path, message, changes, is_product):
    others = [(time, "Mend the rest", "src/app.py") for time, _, _ in weekly("", 12) * 2]
    repo.load(sorted(others + weekly(path, changes, message)))
    assert len(counted(read())) == 24 + changes * is_product


def test_a_spell_of_work_on_examples_is_not_steady(repo, read):
    repo.load(weekly("examples/a.js", 10) + weekly("src/app.py", 20, start="2024-06-01"))
    assert len(counted(read())) == 20


def test_within_an_own_folder_tests_and_libraries_stay_out(repo, read):
    repo.load(weekly("deps/core/a.erl", 12) + weekly("deps/z/a.c", 2, "Import zlib 1.3", "2024-06-01"))
    kind = PathRules(Rules(), tree=read().tree).kind
    assert [kind(f"deps/{path}") for path in ("core/b.erl", "core/test/a.erl", "z/a.c")] == [None, "tests", "vendored"]
    assert 'ignore_paths = ["deps"]' in notes(read())[0]


def test_a_library_whose_authors_work_nowhere_else_is_not_ours(repo, read):
    for time, message, _ in weekly("", 9):
        repo.commit(message, time)
        repo.commit(message, time + 1, "vendor/z/a.c", author="Zed")
    assert len(counted(read())) == 9


def test_a_young_line_goes_by_the_work_before_it_and_nothing_goes_by_later_work(repo, read):
    repo.load(weekly("deps/core/a.erl", 12))
    repo.git("branch", "stable")
    repo.load(weekly("deps/core/a.erl", 2, start="2024-07-01"), "stable")
    assert len(counted(read(ref="stable", exclude=("main",)))) == 2
    assert not counted(read(until=date(2024, 2, 20)))


def test_a_rule_that_leaves_out_much_is_named_with_the_line_that_overrules_it(repo, read):
    repo.load(sorted(weekly("src/app.py", 9) + weekly("lib/vendor/z/a.c", 10, "Update zlib to 1.3")))
    (note,) = notes(read(), product_paths=("x",))
    assert note.startswith("50% of the changes")
    assert note.endswith('product_paths = ["x", "lib/vendor"]')
    assert not notes(read(), product_paths=("lib/vendor",))


def test_attributes_mean_what_they_do_to_git(repo, read):
    paths = "a.x lib/a.x lib/b.c lib/z/b.c lib/z/keep.c x/lib/b.c gen/a/b.c x/gen/b.c x/t1.c x/y/t1.c x/y/a.x".split()
    repo.commit("Add", "2024-02-01", *paths)
    (repo.path / ".gitattributes").write_text(
        "# *.c linguist-vendored\n*.x text linguist-vendored\nlib/* linguist-vendored=true\n/gen/** linguist-vendored\n"
        "lib/**/k*.c linguist-vendored\nlib/a.x -linguist-vendored\nx linguist-vendored\n"
    )
    (repo.path / "x/.gitattributes").write_text("/t[0-9].c linguist-vendored\na.? !linguist-vendored\n")
    repo.commit("Mark", "2024-03-01")
    kind = PathRules(Rules(), tree=read().tree).kind
    says = [line.endswith(("set", "true")) and "unset" not in line for line in check_attr(repo, paths)]
    assert [kind(path) == "vendored" for path in paths] == says
    assert sum(says) == 5
    assert not read(until=date(2024, 2, 15)).tree.attributes


def check_attr(repo, paths):
    return repo.git("check-attr", "linguist-vendored", "--", *paths).splitlines()


def test_an_attribute_can_say_that_a_folder_is_not_vendored(repo, read):
    (repo.path / ".gitattributes").write_text("vendor/** -linguist-vendored\n")
    repo.commit("Mend", "2024-02-01", "vendor/a.c", "vendor/test/a.c")
    assert [entry.paths for entry in counted(read())] == [("vendor/a.c",)]


def test_only_our_own_blobless_clone_downloads_the_attributes(repo, read, tmp_path):
    repo.git("config", "uploadpack.allowFilter", "true")
    (repo.path / ".gitattributes").write_text("src/app.py linguist-generated\n")
    repo.commit("Mark", "2024-02-01", "old/a.py")
    move(repo, "old/a.py", "new/b.py", "2024-03-01")
    repo.git("clone", "-q", "--bare", "--filter=blob:none", repo.path.as_uri(), str(tmp_path / "blobless"))
    before = set((tmp_path / "blobless").rglob("*"))
    history = read(tmp_path / "blobless")
    assert history.tree.moved == {"old/a.py": "new/b.py"}
    assert "lacks the .gitattributes" in history.notes[0]
    assert set((tmp_path / "blobless").rglob("*")) == before
    assert PathRules(Rules(), tree=read(repo.path.as_uri()).tree).kind("src/app.py") == "generated"


def test_moving_a_submodule_changes_no_product_code(repo, read):
    for digit in "12":
        repo.git("update-index", "--add", "--cacheinfo", f"160000,{digit * 40},lib/zip")
        repo.git("commit", "-qm", "Take the mended zip", when=f"2024-02-0{digit}")
    assert not counted(read())


@pytest.mark.parametrize("scope", [{}, {"since": "v1"}])
def test_a_subtree_and_its_commits_are_not_ours(repo, read, scope):
    def pull(when, commit):
        repo.git("rm", "-qrf", "--ignore-unmatch", "lib/zip")
        repo.git("read-tree", "--prefix=lib/zip/", "-u", commit)
        merge = repo.git("commit-tree", "-p", "HEAD", "-p", commit, "-m", "Merge", repo.git("write-tree"), when=when)
        repo.git("reset", "-q", "--hard", merge)

    repo.load(weekly("src/zip.c", 3, "Upstream", "2020-01-01") + weekly("src/zip.c", 2, "Upstream"), "library")
    pull("2024-01-10", "library~2")
    repo.git("tag", "v1")
    repo.commit("Patch the library", "2024-01-20", "lib/zip/src/zip.c")
    pull("2024-03-01", "library")
    repo.commit("Ours", "2024-04-01")
    history = read(**scope)
    assert [entry.subject for entry in counted(history)] == ["Ours"]
    assert "Upstream" not in [change.subject for change in history.changes]
    assert [note[:14] for note in history.notes] == ([] if scope else ["5 commits came"])


def test_an_unrelated_history_that_was_merged_at_the_top_is_ours(repo, read):
    repo.load(weekly("lib/a.c", 3), "old")
    repo.git("merge", "-q", "--allow-unrelated-histories", "-m", "Join", "old", when="2024-05-01")
    assert len(counted(read())) == 2


def test_a_chosen_path_follows_its_files_back_and_one_that_they_left_says_so(repo, read):
    repo.commit("Mend", "2024-02-01", "pkg/a.py")
    move(repo, "pkg", "lib", "2024-03-01")
    history = read()
    new, old = (build_ledger(history.changes, Rules(), paths=[path], tree=history.tree) for path in ("lib", "pkg"))
    assert sum(entry.counted for entry in new) == 2
    assert not path_notes(history.changes, new, Rules(), history.tree, ["lib"])
    assert "were moved to lib" in path_notes(history.changes, old, Rules(), history.tree, ["pkg"])[0]


def test_files_are_followed_through_moves_up_to_the_last_day(repo, read):
    repo.commit("Add", "2024-02-01", "pkg/a.py", "pkg/b.py", "pkg/gone.py", "pkg/x/a.py", "old/c.py", "z/z.c")
    move(repo, "z", "vendor/z", "2024-02-02")
    repo.git("rm", "-qr", "pkg/gone.py", "old")
    repo.git("mv", "pkg", "lib")
    repo.commit("Move and edit", "2024-03-01", "lib/a.py", "lib/x/a.py")
    move(repo, "lib/b.py", "lib/better.py", "2024-04-01")
    tree = read().tree
    moved = {"pkg/a.py": "lib/a.py", "pkg/x/a.py": "lib/x/a.py", "pkg/b.py": "lib/better.py"}
    assert tree.moved == moved | {"lib/b.py": "lib/better.py"}
    assert tree.deleted == {"pkg/gone.py": "lib", "old/c.py": None, "z/z.c": None}
    assert read(until=date(2024, 3, 15)).tree.moved == moved | {"pkg/b.py": "lib/b.py"}


@pytest.mark.parametrize("path", [".github/workflows/ci.yml", "docs/guide.md", "tests/test_a.py", "Cargo.lock"])
def test_nobody_is_asked_whether_ci_or_the_manual_is_product_code(repo, read, path):
    repo.load(sorted(weekly("src/app.py", 5) + weekly(path, 20)))
    assert notes(read()) == []


def test_a_project_that_is_all_documents_is_told_how_to_count_them(repo, read):
    repo.load(weekly("docs/guide.md", 30))
    assert notes(read())[0].endswith('product_paths = ["docs"]')


def test_harnesses_and_scripts_are_not_counted_under_any_name_or_by_url(repo, read):
    files = {
        "go.mod": "module example.com/acme/widget\n",
        "integration/run.go": 'package integration\nimport "testing"\n',
        "Jenkinsfile": "sh './db.sh'\n",
    }
    for path, text in files.items():
        (repo.path / path).parent.mkdir(exist_ok=True)
        (repo.path / path).write_text(text)
    repo.commit("Add", "2024-01-02", "a.go", "b.go", "c.go", "d.go")
    repo.load(weekly("integration/more.go", 2) + weekly("docker_db.sh", 2, start="2024-03-01"))
    move(repo, "docker_db.sh", "db.sh", "2024-04-01")
    repo.git("config", "uploadpack.allowFilter", "true")
    for source in (repo, repo.path.as_uri()):
        history = read(source)
        assert [entry.reason for entry in build_ledger(history.changes, Rules(), tree=history.tree)][2:] == [
            *["no product code: only a test harness"] * 2,
            *["no product code: only a developer's script"] * 3,
        ]
    assert PathRules(Rules(product_paths=("integration",)), tree=history.tree).kind("integration/run.go") is None
