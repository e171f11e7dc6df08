"""Reads commits, with their paths but no diffs, and keeps only what counting needs of each."""

import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from config.rules import Rules
from harvester.counting import references
from harvester.counting.bumps import bump_kind
from harvester.counting.corrective.classifier import Classifier
from harvester.counting.paths import builtin_kind
from harvester.git.listing import list_commits
from harvester.git.runner import Git, Progress
from harvester.trackers.closing import closed_references

_MESSAGE_ENDS = 8192  # of a longer message we read so many bytes at each end, where titles and trailers are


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
    git: Git,
    hashes: Sequence[str],
    parser: CommitParser,
    progress: Progress | None,
    more: Callable[[], Sequence[str]] | None = None,
) -> Iterator[tuple[str, Commit]]:
    """Stream these commits, and those that `more` finds in the meantime."""
    done, total = 0, len(hashes)

    def count_more() -> Sequence[str]:
        nonlocal total
        found = more() if more else ()
        total += len(found)
        return found

    for output in list_commits(git, hashes, more and count_more):
        commits = list(parser.parse(output))
        done += len(commits)
        if progress:
            progress("Reading commits", done, total)
        yield from commits
