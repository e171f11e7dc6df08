"""Reads a repository's objects from a scratch repository that borrows them.

The scratch repository has none of the user's settings or attributes, and no remote. So no external diff or text
conversion can run, and a partial clone cannot download what it lacks. It is also somewhere to write.
"""

import os
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path

from config.errors import FaultcastError, InputError
from harvester.git.repository import Repository
from harvester.git.runner import Git, GitError, Progress
from harvester.origins.functions import DRIVER_PATTERNS, driver_of
from harvester.scratch import ScratchFolder

_NO_SETTINGS = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_CONFIG_COUNT": "0",
    "GIT_CONFIG_PARAMETERS": "",
    "GIT_ATTR_NOSYSTEM": "1",
    "GIT_DIFF_OPTS": "",
}
_LIMITS = ("deltaBaseCacheLimit=16m", "packedGitWindowSize=16m", "packedGitLimit=128m")
_SETTINGS = tuple(word for item in (*_LIMITS, f"attributesFile={os.devnull}") for word in ("-c", f"core.{item}"))
# With a space for their sign, changed lines cannot be taken for headers.
_PATCH = ("-p", "-U0", "--no-renames", "--no-prefix", "--output-indicator-old= ", "--output-indicator-new= ")
_DRIVERS = (word for name, pattern in DRIVER_PATTERNS.items() for word in ("-c", f"diff.{name}.xfuncname={pattern}"))
_DIFF = (*_DRIVERS, "diff-tree", *_PATCH)
_FILE_HEADER = re.compile(rb"\ndiff --git (\d+)\b.*")


class Unread(StrEnum):
    """Why a file's diff is not known."""

    MISSING = "missing"
    DAMAGED = "damaged"
    BINARY = "binary"
    LARGE = "large"


class Objects:
    def __init__(self, git: Git, repository: Repository) -> None:
        self._git = git
        self._repository = repository
        self.download_error: str | None = None

    def run(self, *arguments: str, lines: Iterable[str] = ()) -> bytes:
        """Return a command's output. Git writes to a file, since a pipe would stall it while we are parsing."""
        with tempfile.TemporaryFile() as output:
            try:
                self._git.start(*_SETTINGS, *arguments, lines=lines, output=output).output()
            except GitError as error:
                if not error.could_not_write:
                    raise
                raise FaultcastError(
                    f"Git could not finish: {error.said}. Check the free space in the temporary folder (TMPDIR)."
                ) from None
            output.seek(0)
            return output.read()

    def take_listings(self) -> list[bytes]:
        """Return what git printed of the commits while their history was read, and let the repository forget it."""
        listings, self._repository.listings = self._repository.listings, None
        return listings or []

    def obtain(self, blobs: Collection[str], progress: Progress | None) -> dict[str, int]:
        """Return the size in bytes of each blob that can be had. Our own clone downloads those that it lacks."""
        sizes = self._sizes(blobs)
        missing = [blob for blob in blobs if blob not in sizes]
        if missing and (remote := self._repository.remote) and not self.download_error:
            try:
                remote.fetch_blobs(self._repository.git_dir, missing, progress)
            except InputError as error:
                self.download_error = str(error)
            sizes |= self._sizes(missing)
        return sizes

    def _sizes(self, blobs: Iterable[str]) -> dict[str, int]:
        listing = self.run("cat-file", "--buffer", "--batch-check=%(objectname) %(objectsize)", lines=blobs)
        words = listing.decode().split()
        return {blob: int(size) for blob, size in zip(words[::2], words[1::2], strict=True) if size != "missing"}

    def diffs(self, pairs: Sequence[tuple[str, str]], paths: Sequence[str] = ()) -> list[bytes | Unread]:
        """Return the hunks between each old and new blob. An empty name stands for no file.

        Git compares blobs in bulk only as the files of two trees, so we make those trees. With the pairs' `paths`,
        each hunk's header names its function by the rules of its language.
        """
        drivers = list(map(driver_of, paths)) or [""] * len(pairs)
        old, new = (self._tree(side, drivers) for side in ([old for old, _ in pairs], [new for _, new in pairs]))
        try:
            _, *parts = _FILE_HEADER.split(b"\n" + self.run(*_DIFF, old, new).removesuffix(b"\n"))
        except GitError as error:
            if not error.said:  # it was killed, which is no fault of a file
                raise
            half = len(pairs) // 2
            if not half:
                return [Unread.DAMAGED]
            return self.diffs(pairs[:half], paths[:half]) + self.diffs(pairs[half:], paths[half:])
        diffs: list[bytes | Unread] = [b""] * len(pairs)
        for name, text in zip(parts[::2], parts[1::2], strict=True):
            if (start := text.find(b"\n@@")) >= 0:
                diffs[int(name)] = text[start:]
            elif b"\nBinary files " in text:
                diffs[int(name)] = Unread.BINARY
        return diffs

    def _tree(self, blobs: Sequence[str], drivers: Sequence[str]) -> str:
        entries = (f"100644 blob {blob}\t{index:07}.{drivers[index]}" for index, blob in enumerate(blobs) if blob)
        return self.run("mktree", "--missing", lines=entries).decode().strip()


@contextmanager
def borrow_objects(repository: Repository) -> Iterator[Objects]:
    answer = repository.git.text("rev-parse", "--show-object-format", "--git-path", "objects")
    hash_name, _, folder = answer.partition("\n")
    with ScratchFolder() as scratch:
        git = Git(Path(scratch), _NO_SETTINGS)
        git.run("init", "--quiet", "--bare", "--template=", f"--object-format={hash_name}")
        Path(scratch, "objects", "info", "alternates").write_bytes(os.fsencode(repository.git_dir / folder))
        Path(scratch, "info").mkdir()
        Path(scratch, "info", "attributes").write_text("".join(f"*.{name} diff={name}\n" for name in DRIVER_PATTERNS))
        yield Objects(git, repository)
