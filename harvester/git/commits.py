"""Reads commits, with their paths but no diffs, and keeps only what counting needs of each."""

import os
import sys
import tempfile
import zlib
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from config.errors import InputError
from config.rules import Rules
from harvester.counting import references
from harvester.counting.bumps import bump_kind
from harvester.counting.corrective.classifier import Classifier
from harvester.counting.paths import builtin_kind
from harvester.git.runner import Git, GitError, Progress
from harvester.trackers.closing import closed_references

_SMALLEST_BATCH, _LARGEST_BATCH = 1000, 8000
_MOST_PROCESSES = 4
_MESSAGE_ENDS = 8192  # of a longer message we read so many bytes at each end, where titles and trailers are

# Plumbing ignores the settings that restyle `git log`. No path starts with a slash, so NUL-slash starts a commit.
_DIFF_TREE = (
    *("-c", "core.deltaBaseCacheLimit=16m", "diff-tree", "--stdin", "--always", "--root", "-r", "-z", "--name-only"),
    *("--no-renames", "--ignore-submodules=none", "--no-show-signature", "--no-notes", "--encoding=UTF-8"),
    "--format=/%H %ct %an %ae %at%n%B",
)


class Commit(NamedTuple):
    time: int
    subject: str
    paths: tuple[str, ...] = ()
    request: int | None = None
    closes: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    has_reference: bool = False
    picked_from: tuple[str, ...] = ()
    reverts: str | None = None
    bump: str | None = None
    corrective: bool = False
    corrective_reason: str = ""
    fingerprint: int = 0  # of what a cherry-pick keeps: author, author time and subject


class CommitParser:
    def __init__(self, rules: Rules, tracker: str | None) -> None:
        self._classifier = Classifier(rules)
        self._projects = frozenset(rules.tracker_keys)
        self._tracker = tracker
        self._anything_may_count = bool(rules.product_paths) or not rules.default_paths
        self.settings = repr(
            (rules.tracker_keys, rules.fix_patterns, rules.not_fix_patterns, tracker, self._anything_may_count)
        )

    def parse(self, output: bytes) -> Iterator[tuple[str, Commit]]:
        """The commits in the output of `git diff-tree`."""
        for record in output[1:].split(b"\0/") if output else ():
            text, _, names = record.partition(b"\0")
            if len(text) > 2 * _MESSAGE_ENDS:
                text = text[:_MESSAGE_ENDS] + b"\n" + text[-_MESSAGE_ENDS:]
            header, _, message = text.decode("utf-8", "replace").partition("\n")
            sha, _, header = header.partition(" ")
            committed, _, author = header.partition(" ")
            listing = names[1:].rstrip(b"\0")  # after a line break
            paths = tuple(map(sys.intern, listing.decode("utf-8", "replace").split("\0"))) if listing else ()
            time = int(committed) if committed.isdecimal() and len(committed) < 20 else 0
            yield sys.intern(sha), self._summarise(time, author, message.replace("\r", "\n"), paths)

    def _summarise(self, time: int, author: str, message: str, paths: tuple[str, ...]) -> Commit:
        """`author` ends with the author's time."""
        subject, description, request = references.read_heading(message)
        if not paths and request is None:
            return Commit(time, subject)  # a plain merge or an empty commit, which is never counted
        has_reference = request is not None or references.names_any_reference(message)
        reverts = references.reverted(subject, message)
        bump, corrective, reason = None, False, ""
        if request is not None or self._anything_may_count or not all(map(builtin_kind, paths)):
            bump = None if reverts else bump_kind(subject, author.rpartition(" ")[0], paths)
            corrective, reason = self._classifier.judge(message)  # the ledger judges the paths
        return Commit(
            time,
            subject,
            paths,
            request,
            closed_references(description, self._tracker) if has_reference else (),
            references.tracker_keys(subject, message, self._projects),
            has_reference,
            references.picked_from(message),
            reverts,
            bump,
            corrective,
            sys.intern(reason),
            zlib.crc32(author.encode()) << 30 ^ zlib.crc32(subject.encode()),
        )


def read_commits(
    git: Git, hashes: Sequence[str], parser: CommitParser, progress: Progress | None
) -> Iterator[tuple[str, Commit]]:
    """Stream commits in batches, which several git processes list while this one parses."""
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES)
    waiting = _batches(hashes, processes)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(processes) as pool:
        ahead: deque[Future[bytes]] = deque()
        done = 0
        while True:
            # Git stays only a little ahead, so that it never takes the processor from the parsing that it waits for.
            for batch in islice(waiting, processes + 1 - len(ahead)):
                ahead.append(pool.submit(_list, git, batch, Path(scratch, batch[0])))
            if not ahead:
                return
            if progress:
                progress("Reading commits", done, len(hashes))
            commits = list(parser.parse(ahead.popleft().result()))
            done += len(commits)
            yield from commits


def _batches(hashes: Sequence[str], processes: int) -> Iterator[Sequence[str]]:
    """Large ones spare git's caches a cold start. Small ones at each end let parsing begin early and finish soon."""
    start = 0
    while start < len(hashes):
        size = min(max(min(start, (len(hashes) - start) // (2 * processes)), _SMALLEST_BATCH), _LARGEST_BATCH)
        yield hashes[start : start + size]
        start += size


def _list(git: Git, hashes: Sequence[str], file: Path) -> bytes:
    # Through a pipe, git would stall whenever the parsing thread holds the interpreter.
    try:
        git.run(*_DIFF_TREE, f"--output={file}", lines=hashes)
    except GitError as error:
        raise InputError(
            "The repository lacks objects that its history needs. If it is a treeless partial clone, scan its URL or "
            f"clone it with --filter=blob:none; otherwise run `git fsck`. Git said: {error.said}"
        ) from None
    output = file.read_bytes()
    file.unlink()
    return output
