"""Reads which files a commit changed, and the lines that it added and removed, in a form that survives a backport."""

import hashlib
import os
import re
import zlib
from collections.abc import Iterable

from harvester.counting.file_kinds import likely_code
from harvester.git.cache_file import CacheFile, source_digest
from harvester.git.graph import Graph
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.hunks import read_hunks, read_spans
from harvester.origins.objects import Objects

_LARGEST_FILE = 2 << 20
_DIFFS_AT_ONCE = 2000
_MOST_FILES = 100  # of one commit that are compared
_FEW_LINES = 4
_FUNCTION = re.compile(rb"\n@@ [^@\n]*@@([^\n]*)")
_FILE = re.compile(rb":(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]*)\0|(\w+)\0")
_SUBMODULE = b"160000"

Blobs = tuple[str, str]  # a file before and after; a name is empty where there was no file
Lines = frozenset[int]  # digests of lines of code, which are negative for those removed
_UNREAD: tuple[Lines, Lines] = (frozenset(), frozenset())


class Edits:
    """A cache of commits' files and edits. Read many at once before asking for any."""

    def __init__(self, repository: Repository, objects: Objects, parents: Graph, progress: Progress | None) -> None:
        self._objects = objects
        self._parents = parents
        self._progress = progress
        name = hashlib.sha256(os.fsencode(repository.git_dir)).hexdigest()[:24]
        version = source_digest("containment/edits.py", "origins/hunks.py")
        self._file = CacheFile(repository.cache_dir / "edits" / name, version)
        self.files: dict[str, dict[str, Blobs]] = {}  # by commit and path; a merge is compared with its first parent
        self._edits: dict[Blobs, tuple[Lines, Lines]] = {}
        self._code_paths: dict[str, list[str]] = {}
        for files, edits in self._file:
            self.files |= files
            self._edits |= edits

    def read_files(self, commits: Iterable[str]) -> None:
        wanted = [sha for sha in dict.fromkeys(commits) if sha not in self.files]
        if not wanted:
            return
        options = ("--stdin", "--root", "-r", "-z", "--raw", "--no-abbrev", "--no-renames")
        lines = (" ".join([sha, *self._parents[sha][:1]]) for sha in wanted)
        found: dict[str, dict[str, Blobs]] = {sha: {} for sha in wanted}
        files: dict[str, Blobs] = {}
        for *modes, old, new, path, sha in _FILE.findall(self._objects.run("diff-tree", *options, lines=lines)):
            if sha:
                files = found[sha.decode()]
            elif _SUBMODULE not in modes:
                files[path.decode(errors="replace")] = _blob(old), _blob(new)
        self.files |= found
        self._file.append((found, {}))

    def read_edits(self, files: Iterable[tuple[str, str]]) -> None:
        """Each is a commit and one of its paths."""
        paths = {blobs: path for sha, path in files if (blobs := self.files[sha][path]) not in self._edits}
        if not paths:
            return
        sizes = self._objects.obtain({blob for blobs in paths for blob in blobs if blob}, self._progress) | {"": 0}
        present = [blobs for blobs in paths if all(blob in sizes for blob in blobs)]
        wanted = [blobs for blobs in present if max(sizes[blob] for blob in blobs) <= _LARGEST_FILE]
        wanted.sort(key=paths.__getitem__)  # Git unpacks the versions of one file quickest in a row
        for start in range(0, len(wanted), _DIFFS_AT_ONCE):
            if self._progress:
                self._progress("Comparing changes", start, len(wanted))
            batch = wanted[start : start + _DIFFS_AT_ONCE]
            diffs = zip(batch, self._objects.diffs(batch), strict=True)
            edits = {blobs: _digests(paths[blobs], diff if isinstance(diff, bytes) else b"") for blobs, diff in diffs}
            self._edits |= edits
            self._file.append(({}, edits))

    def code_paths(self, sha: str) -> list[str]:
        """A backport often leaves out or adapts a change's tests and notes, so only its code is compared."""
        if sha not in self._code_paths:
            paths = list(self.files[sha])
            self._code_paths[sha] = (likely_code(paths) or paths)[:_MOST_FILES]
        return self._code_paths[sha]

    def lines_in(self, sha: str, path: str, placed: bool = False) -> Lines:
        """With `placed`, each line is digested together with the heading of its function."""
        return self._edits.get(self.files[sha][path], _UNREAD)[placed]

    def lines(self, sha: str, paths: Iterable[str] | None = None) -> Lines:
        return frozenset().union(*(self.lines_in(sha, path) for path in paths or self.code_paths(sha)))

    def is_small(self, sha: str) -> bool:
        """A small edit may be made in several places, so another must be in the same function to count as the same."""
        return sum(len(self.lines_in(sha, path)) for path in self.code_paths(sha)) < _FEW_LINES

    def placed_lines(self, sha: str) -> list[tuple[str, int]]:
        """Each line of a commit's code with its file, and with its function too if the edit is small."""
        placed = self.is_small(sha)
        return [(path, line) for path in self.code_paths(sha) for line in self.lines_in(sha, path, placed)]

    def save(self) -> None:
        self._file.save()


def _blob(name: bytes) -> str:
    return name.decode() if name.strip(b"0") else ""


def _digests(path: str, diff: bytes) -> tuple[Lines, Lines]:
    """Lines that were only moved or reformatted cancel out. Comments count only where nothing else changed."""
    spans = read_spans(diff)
    hunks = read_hunks(path, diff, spans)
    if not any(line for hunk in hunks for side in hunk for line in side):
        hunks = read_hunks(".txt", diff, spans)
    lines: set[int] = set()
    placed: set[int] = set()
    for hunk, function in zip(hunks, _FUNCTION.findall(diff), strict=False):
        place = zlib.crc32(function.partition(b"(")[0])
        for sign, side in ((-1, hunk.removed), (1, hunk.added)):
            lines.update(sign * zlib.crc32(line) for line in side if line)
            placed.update(sign * zlib.crc32(line, place) for line in side if line)
    net = [line for line in lines if -line not in lines]
    return frozenset(net or lines), frozenset(line for line in placed if not net or -line not in placed)
