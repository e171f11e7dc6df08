"""What earlier scans read of a repository.

A hash fixes a commit and all its ancestors, so nothing here goes stale: after a force push the old commits are
merely out of reach. A file that is damaged, or that other code or settings wrote, is ignored.
"""

import contextlib
import hashlib
import marshal
import os
import sys
import tempfile
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from harvester.git.commits import Commit, CommitParser, read_commits
from harvester.git.repository import Repository
from harvester.git.runner import Progress

Graph = dict[str, tuple[str, ...]]  # each commit's parents

_TIPS_KEPT = 64


class CommitCache:
    def __init__(self, repository: Repository, parser: CommitParser) -> None:
        self._git = repository.git
        self._parser = parser
        name = hashlib.sha256(os.fsencode(repository.git_dir) + parser.settings.encode()).hexdigest()[:24]
        self._file = repository.cache_dir / "commits" / name
        self._tips: list[str] = []  # commits whose whole ancestry is in the graph
        self._graph: Graph = {}
        self._commits: dict[str, Commit] = {}
        self._changed = False
        self._load()

    def graph(self, tips: Sequence[str]) -> Graph:
        """A graph that holds these commits and all their ancestors."""
        if new := [tip for tip in tips if tip not in self._graph]:
            wanted = [*new, *(f"^{tip}" for tip in self._tips)]
            for line in self._git.text(
                "rev-list", "--parents", "--ignore-missing", "--stdin", lines=wanted
            ).splitlines():
                sha, *parents = map(sys.intern, line.split())
                self._graph[sha] = tuple(parents)
            self._tips = [*new, *self._tips][:_TIPS_KEPT]
            self._changed = True
        return self._graph

    def commits(self, hashes: Iterable[str], progress: Progress | None) -> dict[str, Commit]:
        """A table that holds these commits of the graph."""
        if wanted := set(hashes).difference(self._commits):
            new = [sha for sha in self._graph if sha in wanted]  # by date, the order in which git unpacks quickest
            self._commits.update(read_commits(self._git, new, self._parser, progress))
            self._changed = True
        return self._commits

    def save(self) -> None:
        if not self._changed:
            return
        payload = marshal.dumps(
            (self._tips, self._graph, list(self._commits), list(map(tuple, self._commits.values())))
        )
        with contextlib.suppress(OSError):  # without a cache the next scan is only slower
            self._file.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with tempfile.NamedTemporaryFile(dir=self._file.parent, delete=False) as draft:
                draft.write(_seal(payload))
                draft.write(payload)
            Path(draft.name).replace(self._file)

    def _load(self) -> None:
        try:
            with self._file.open("rb") as file:
                seal, payload = file.readline(), file.read()
        except OSError:
            return
        if seal == _seal(payload):
            self._tips, self._graph, hashes, rows = marshal.loads(payload)
            self._commits = dict(zip(hashes, map(Commit._make, rows), strict=True))


def _seal(payload: bytes) -> bytes:
    return f"{_code_version()} {zlib.crc32(payload)}\n".encode()


@cache
def _code_version() -> str:
    """Changes with any code or data that a cached commit depends on, so that nobody has to remember to raise it."""
    package = Path(__file__).parent.parent
    files = [*package.glob("git/*.py"), *package.glob("counting/**/*.*"), package / "trackers" / "closing.py"]
    digest = hashlib.sha256(sys.version.encode())
    for file in sorted(file for file in files if file.suffix != ".pyc"):
        digest.update(file.read_bytes())
    return digest.hexdigest()
