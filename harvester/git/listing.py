"""Has several git processes list commits with their paths, and passes on what they write as it comes."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from pathlib import Path

from config.errors import FaultcastError, InputError
from harvester.git.runner import Git, GitError

# Plumbing ignores the settings that restyle `git log`. No path starts with a slash, so NUL-slash starts a commit.
_DIFF_TREE = (
    *("-c", "core.deltaBaseCacheLimit=16m", "diff-tree", "--stdin", "--always", "--root", "-r", "-z", "--name-only"),
    *("--no-renames", "--ignore-submodules=none", "--no-show-signature", "--no-notes", "--encoding=UTF-8"),
    "--format=/%H %ct %an %ae %at%n%B",
)
_SMALLEST_BATCH, _LARGEST_BATCH = 500, 12_000
_MOST_PROCESSES = 4
_MOST_UNREAD = 4
_PIECE_BYTES = 1 << 20
_POLL_SECONDS = 0.005


class Listing:
    def __init__(self, git: Git) -> None:
        self._git = git
        self._processes = min(_usable_cores(), _MOST_PROCESSES)
        self._scratch = tempfile.TemporaryDirectory()
        self._pool = ThreadPoolExecutor(self._processes)
        self._jobs: list[_Job] = []

    def start(self, hashes: Sequence[str]) -> None:
        """Set git to work on these commits now."""
        self._jobs.append(_Job(self._pool, self._git, hashes, self._scratch.name))

    def read(self, hashes: Sequence[str]) -> Iterator[bytes]:
        """Pieces of output for these commits and any that were started. Each holds whole commits, in no set order."""
        started = {sha for job in self._jobs for sha in job.hashes}
        waiting = _batches([sha for sha in hashes if sha not in started], self._processes)
        while True:
            while self._has_room() and (batch := next(waiting, None)):
                self.start(batch)
            if not self._jobs:
                return
            self._jobs.sort(key=lambda job: not job.running.done())
            if piece := next(filter(None, map(_Job.take, self._jobs)), None):
                yield piece
            else:
                wait([job.running for job in self._jobs], _POLL_SECONDS, FIRST_COMPLETED)
            self._jobs = [job for job in self._jobs if not job.is_read]

    def close(self) -> None:
        self._pool.shutdown()
        self._scratch.cleanup()

    def _has_room(self) -> bool:
        """A reader that is a whole job behind gets a core to itself, and git waits for one that is far behind."""
        ended = sum(job.running.done() for job in self._jobs)
        return len(self._jobs) - ended < self._processes - bool(ended) and ended < _MOST_UNREAD


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _batches(hashes: Sequence[str], processes: int) -> Iterator[Sequence[str]]:
    """Large ones spare git's caches a cold start, and smaller ones at the end let the processes finish together.

    The oldest go first. Their trees are small, so the reader falls behind there, and catches up on the newer ones.
    """
    end = len(hashes)
    while end:
        size = min(max(end // (processes + 1), _SMALLEST_BATCH), _LARGEST_BATCH, end)
        yield hashes[end - size : end]
        end -= size


class _Job:
    """One git process. It writes to a file, since a pipe would stall it whenever Python is busy."""

    def __init__(self, pool: Executor, git: Git, hashes: Sequence[str], folder: str) -> None:
        self.hashes = hashes
        self._file = Path(folder, hashes[0]).absolute()
        self._file.touch()
        self._position = 0
        self._unfinished = b""
        self.is_read = False
        self.running = pool.submit(git.run, *_DIFF_TREE, f"--output={self._file}", lines=hashes)

    def take(self) -> bytes:
        """The next commits that git has written in full, if any."""
        has_ended = self._has_ended()
        with self._file.open("rb", buffering=0) as file:
            file.seek(self._position)
            # Doubling keeps the time linear when one commit is far larger than a piece.
            new = file.read(max(_PIECE_BYTES, len(self._unfinished)))
        self._position += len(new)
        if has_ended and not new:
            self.is_read = True
            self._file.unlink()
            return self._unfinished
        output = self._unfinished + new
        end = output.rfind(b"\0/") + 1
        self._unfinished = output[end:]
        return output[:end]

    def _has_ended(self) -> bool:
        if not self.running.done():
            return False
        try:
            self.running.result()
        except GitError as error:
            if not error.said or "write failure" in error.said:
                raise FaultcastError(
                    f"Git could not finish listing commits: {error.said or 'it was stopped'}. "
                    "Check the free memory, and the free space in the temporary folder (TMPDIR)."
                ) from None
            raise InputError(
                "The repository lacks objects that its history needs. If it is a treeless partial clone, scan its URL "
                f"or clone it with --filter=blob:none; otherwise run `git fsck`. Git said: {error.said}"
            ) from None
        return True
