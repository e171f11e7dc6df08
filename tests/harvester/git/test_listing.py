"""However a walk ends, the history is whole."""

import pytest

from config.errors import FaultcastError, InputError
from config.rules import Rules
from harvester.git import cache, listing
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import GitScope

COMMITS = 13


@pytest.fixture
def read(repo, tmp_path):
    def read(source=repo, folder="cache", **options):
        return read_history(open_repository(str(source), tmp_path / folder), GitScope(), Rules(), **options)

    repo.commit("Begin", "2025-01-01", "src/a.py", "src/b.py")
    for n in range(1, 5):
        repo.git("switch", "-qc", f"fix{n}")
        repo.commit(f"Side {n}", f"2025-0{n}-02", f"src/side{n}.py", "src/b.py")
        repo.git("switch", "-q", "main")
        repo.commit(f"Main {n}", f"2025-0{n}-03")
        repo.merge(f"fix{n}", f"Merge pull request #{n} from ada/fix{n}", f"2025-0{n}-04")
    return read


@pytest.fixture
def whole(read, monkeypatch):
    """The history as it is read without a walk. Any later reading takes one."""
    history = read(folder="plain")
    monkeypatch.setattr(cache, "_NEWEST", 2)
    return history


@pytest.fixture
def batched(whole, monkeypatch):
    """The commits that no walk delivered."""
    hashes, start = [], listing.CommitListing.start
    monkeypatch.setattr(listing.CommitListing, "start", lambda self, batch: hashes.extend(batch) or start(self, batch))
    return hashes


@pytest.fixture
def replace_command(wrap_git):
    """Run a script in place of one git command."""

    def replace(command, script):
        wrap_git(f'case " $* " in *" {command} "*) {script};; *) exec "$git" "$@";; esac')

    return replace


def cut_to(size):
    """As on a full disk, where git may end without complaint."""
    return f'"$git" "$@" | head -c {size}'


def test_a_walk_reads_all_but_the_newest_commits_and_its_last(read, whole, batched, monkeypatch):
    monkeypatch.setattr(listing, "_PATIENCE_SECONDS", 60)
    steps = []
    assert read(progress=lambda *step: steps.append(step)) == whole
    assert len(batched) == 3
    assert max(done for _, done, total in steps if total is None) >= COMMITS - 3
    assert read() == whole
    assert len(batched) == 3


@pytest.mark.parametrize("longest", [1, 2, 5, 10])
def test_batches_take_over_after_the_longest_walk(read, whole, batched, monkeypatch, longest):
    monkeypatch.setattr(listing, "_PATIENCE_SECONDS", 60)
    monkeypatch.setattr(listing, "_LONGEST_WALK", longest)
    assert read() == whole
    assert len(batched) == COMMITS - (longest - 1)


@pytest.mark.parametrize("script", ["exit 128", "exec sleep 600"], ids=["fails", "is slow"])
def test_batches_take_over_from_a_walk_that(read, whole, batched, replace_command, monkeypatch, script):
    monkeypatch.setattr(listing, "usable_cores", lambda: 2)
    monkeypatch.setattr(listing, "_PATIENCE_SECONDS", 0.05)
    replace_command("log", script)
    assert read() == whole
    assert len(batched) == COMMITS


@pytest.mark.parametrize("size", [20, 60, 100, 135, 400])
def test_a_commit_that_a_walk_wrote_in_part_is_read_again(read, whole, replace_command, size):
    replace_command("log", cut_to(size))
    assert read() == whole


def test_a_commit_that_a_batch_wrote_in_part_is_not_believed(read, replace_command):
    replace_command("diff-tree", cut_to(60))
    with pytest.raises(FaultcastError, match=f"0 of {COMMITS} commits.*TMPDIR"):
        read()


def test_a_full_disk_is_not_taken_for_a_damaged_repository(read, replace_command):
    replace_command("diff-tree", 'echo "fatal: write failure on standard output: No space left" >&2; exit 128')
    with pytest.raises(FaultcastError, match=r"No space left.*TMPDIR"):
        read()


def test_a_walk_stops_at_commits_that_an_earlier_scan_read(repo, read, whole, monkeypatch):
    monkeypatch.setattr(listing, "_PATIENCE_SECONDS", 60)
    read()
    new = [repo.commit(f"Later {n}", f"2025-06-0{n}") for n in range(1, 6)]
    walked, walk = [], listing.CommitListing.walk
    monkeypatch.setattr(listing.CommitListing, "walk", lambda *given: (walked.append(x) or x for x in walk(*given)))
    assert read().changes[:-5] == whole.changes
    assert f"/{new[1]}".encode() in b"".join(walked)
    assert b"Main 4" not in b"".join(walked)


def test_a_walk_does_not_fill_in_a_treeless_clone(repo, read, whole, tmp_path):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.git("clone", "-q", "--bare", "--filter=tree:0", repo.path.as_uri(), str(tmp_path / "treeless"))
    before = set((tmp_path / "treeless").rglob("*"))
    with pytest.raises(InputError, match="treeless"):
        read(tmp_path / "treeless")
    assert set((tmp_path / "treeless").rglob("*")) == before
