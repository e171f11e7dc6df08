"""Has several git processes list commits with their paths, and passes on what they write as it comes."""

import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from pathlib import Path

from config.errors import FaultcastError, InputError
from harvester.git.runner import Git, GitError
from harvester.scratch import ScratchFolder

# Git would keep all of the pack that it has touched in memory. These limits cost it 3 to 7% in time on Rails.
_LIMITS = ("deltaBaseCacheLimit=16m", "packedGitWindowSize=16m", "packedGitLimit=128m")
_LITTLE_MEMORY = tuple(word for limit in _LIMITS for word in ("-c", f"core.{limit}"))
# No path starts with a slash, so NUL-slash starts a commit.
_OUTPUT = (
    *("--root", "-z", "--raw", "--no-abbrev", "--no-renames", "--ignore-submodules=none", "--no-show-signature"),
    *("--no-notes", "--encoding=UTF-8", "--format=/%H %ct %an %ae %at>%P%n%B"),
)
_DIFF_TREE = (*_LITTLE_MEMORY, "diff-tree", "--stdin", "--always", "-r", *_OUTPUT)
# Unlike plumbing, `git log` obeys the user's settings, so each that could change its output is overridden.
_LOG = (
    *(*_LITTLE_MEMORY, "log", "--ignore-missing", "--stdin", *_OUTPUT),
    *("--no-color", "--no-decorate", "--no-use-mailmap", "-O/dev/null"),
)
_LONGEST_WALK = 100_000  # commits; nothing holds a walk back, and this bounds its file
_PATIENCE_SECONDS = 0.5
_SMALLEST_BATCH, _LARGEST_BATCH = 500, 12_000
_MOST_PROCESSES = 4
_MOST_UNREAD = 4
_PIECE_BYTES = 1 << 20
_POLL_SECONDS = 0.005


class CommitListing:
    def __init__(self, git: Git, kept: list[bytes] | None = None) -> None:
        """Each piece of output is also added to `kept`."""
        self._git = git
        self._kept = kept
        self._processes = min(usable_cores(), _MOST_PROCESSES)
        self._scratch = ScratchFolder()
        self._pool = ThreadPoolExecutor(self._processes)
        self._jobs: list[_Job] = []

    def start(self, hashes: Sequence[str]) -> None:
        """Set git to work on these commits now."""
        self._begin(_DIFF_TREE, hashes, last=hashes[-1])

    def read(self, hashes: Sequence[str]) -> Iterator[bytes]:
        """Pieces of output for these commits and any that were started. Each holds whole commits, in no set order."""
        started = {sha for job in self._jobs for sha in job.input}
        waiting = _batches([sha for sha in hashes if sha not in started], self._processes)
        while True:
            while self._has_room() and (batch := next(waiting, None)):
                self.start(batch)
            if not self._jobs:
                return
            if piece := self._take():
                yield piece

    def walk(self, revisions: Sequence[str]) -> Iterator[bytes]:
        """Like `read`, for as many of the commits under these revisions as one process lists quickly.

        Finding and listing a commit in one go unpacks it once instead of twice, but cannot be shared out. So the walk
        ends early where trees are so large that the reader mostly waits. It also does if git fails: `read` says why.
        Its last commit is always left out, since nothing shows that git wrote all of it.
        """
        walker = self._begin((*_LOG, f"--max-count={_LONGEST_WALK}"), revisions, last=None)
        spare_seconds = _PATIENCE_SECONDS
        while not walker.is_read:
            began = time.monotonic()
            if piece := self._take():
                yield piece
            spent = time.monotonic() - began
            spare_seconds += spent / self._processes - (0 if piece else spent)
            if spare_seconds < 0:
                walker.stop()

    def close(self) -> None:
        for job in self._jobs:
            job.stop()
        self._pool.shutdown()
        self._scratch.cleanup()

    def _begin(self, command: Sequence[str], lines: Sequence[str], last: str | None) -> "_Job":
        self._jobs.append(job := _Job(self._pool, self._git, command, lines, self._scratch.name, last))
        return job

    def _take(self) -> bytes:
        """A piece from any job, or nothing after a short wait."""
        self._jobs.sort(key=lambda job: not job.running.done())
        piece = next(filter(None, map(_Job.take, self._jobs)), b"")
        if not piece:
            wait([job.running for job in self._jobs], _POLL_SECONDS, FIRST_COMPLETED)
        elif self._kept is not None:
            self._kept.append(piece)
        self._jobs = [job for job in self._jobs if not job.is_read]
        return piece

    def _has_room(self) -> bool:
        """Whether to start another git. A reader that is a job behind gets a core, and one far behind stops git."""
        ended = sum(job.running.done() for job in self._jobs)
        return len(self._jobs) - ended < self._processes - bool(ended) and ended < _MOST_UNREAD


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _batches(hashes: Sequence[str], processes: int) -> Iterator[Sequence[str]]:
    """Split commits into batches: large at first to keep git's caches warm, and small last to finish together.

    The oldest go first. Their trees are small, so the reader falls behind there, and catches up on the newer ones.
    """
    end = len(hashes)
    while end:
        size = min(max(end // (processes + 1), _SMALLEST_BATCH), _LARGEST_BATCH, end)
        yield hashes[end - size : end]
        end -= size


class _Job:
    """One git process. It writes to a file, since a pipe would stall it whenever Python is busy."""

    def __init__(
        self, pool: Executor, git: Git, command: Sequence[str], lines: Sequence[str], folder: str, last: str | None
    ) -> None:
        self.input = lines
        self._last = last  # the commit that ends the output; None for a walk, which may end anywhere
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            self._file = Path(file.name).absolute()
            started = git.start(*command, lines=lines, output=file)
        self._position = 0
        self._unfinished = b""
        self.is_read = False
        self.running, self.stop = pool.submit(started.output), started.process.terminate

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
            return self._unfinished if self._last and self._unfinished.startswith(f"/{self._last}".encode()) else b""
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
            if not self._last:
                return True
            if not error.said or error.could_not_write:
                raise FaultcastError(
                    f"Git could not finish listing commits: {error.said or 'it was stopped'}. "
                    "Check the free memory, and the free space in the temporary folder (TMPDIR)."
                ) from None
            raise InputError(
                "The repository lacks objects that its history needs. If it is a treeless partial clone, scan its URL "
                f"or clone it with --filter=blob:none; otherwise run `git fsck`. Git said: {error.said}"
            ) from None
        return True
