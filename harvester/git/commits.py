"""Reads commits, with their paths but no diffs, and keeps only what counting needs of each."""

import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

from config.errors import FaultcastError
from config.rules import Rules
from harvester.counting import references
from harvester.counting.bumps import bump_kind
from harvester.counting.corrective.classifier import Classification, Classifier
from harvester.counting.references import Heading
from harvester.counting.titles import listed_picks
from harvester.git.files import Files, Renames, read_files
from harvester.git.graph import Graph
from harvester.git.listing import CommitListing
from harvester.git.runner import Git, Progress
from harvester.records import ListedPick
from harvester.trackers.closing import closed_references
from harvester.trackers.dialect import dialects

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
    request_project: str | None = None
    author: int = 0  # a digest of the name and address
    author_time: int = 0
    renames: Renames = ()
    submodules: tuple[str, ...] = ()
    listed_picks: tuple[ListedPick, ...] = ()


@dataclass(slots=True)
class _Record:
    sha: str
    time: int
    author: str  # name, address and time
    parents: str
    message: str
    files: Files


class CommitParser:
    def __init__(self, rules: Rules, tracker: str | None) -> None:
        self._classifier = Classifier(rules)
        self._projects = frozenset(rules.tracker_keys)
        self._tracker = tracker
        self._signs = "".join(dialect.request_sign for dialect in dialects(tracker))
        self._anything_may_count = bool(rules.product_paths) or not rules.default_paths
        self.settings = repr(
            (rules.tracker_keys, rules.fix_patterns, rules.not_fix_patterns, tracker, self._anything_may_count)
        )

    def parse(self, output: bytes, graph: Graph | None = None) -> Iterator[tuple[str, Commit]]:
        """The commits in a piece of a listing. Their parents are added to `graph`."""
        records = list(_split(output))
        if graph is not None:
            graph.update((record.sha, tuple(map(sys.intern, record.parents.split()))) for record in records)
        headings = [references.read_heading(record.message, self._signs) for record in records]
        judge, may_count = self._classifier.judge, self._anything_may_count
        # Judging them in a row keeps the classifier in the processor's cache. The ledger judges the paths.
        classifications = [
            judge(record.message) if record.files.has_code or heading.request is not None or may_count else None
            for record, heading in zip(records, headings, strict=True)
        ]
        return map(self._summarise, records, headings, classifications)

    def _summarise(
        self, record: _Record, heading: Heading, classification: Classification | None
    ) -> tuple[str, Commit]:
        sha, time, author, message = record.sha, record.time, record.author, record.message
        paths, _, renames, submodules = record.files
        person, _, authored = author.rpartition(" ")
        subject, description, request, request_project, issue = heading
        if not paths and request is None:
            return sha, Commit(time, subject)  # a plain merge or an empty commit, which is never counted
        has_reference = request is not None or references.names_any_reference(message)
        closes = closed_references(description, self._tracker) if has_reference else ()
        reverts = references.reverted(subject, message)
        corrective, reason = classification or (False, "")
        return sha, Commit(
            time,
            subject,
            paths,
            request,
            (*closes, issue) if issue and issue not in closes else closes,
            references.tracker_keys(subject, message, self._projects),
            has_reference,
            references.picked_from(message),
            reverts,
            bump_kind(subject, person, paths) if classification and not reverts else None,
            corrective,
            sys.intern(reason),
            zlib.crc32(author.encode()) << 30 ^ zlib.crc32(subject.encode()),
            request_project,
            zlib.crc32(person.encode()),
            _seconds(authored),
            renames,
            submodules,
            tuple(self._classifier.judge_picks(listed_picks(subject, message))) if paths else (),
        )


def _split(output: bytes) -> Iterator[_Record]:
    """Each commit is a slash, a line of fields, the message, NUL, and the files."""
    start, size = 1, len(output)
    while start <= size:
        # One byte is found many times faster than two, so only the paths are searched for the next commit.
        middle = found if (found := output.find(0, start)) >= 0 else size
        end = found if (found := output.find(b"\0/", middle)) >= 0 else size
        fields, _, text = output[start:middle].partition(b"\n")
        if len(text) > 2 * _MESSAGE_ENDS:
            text = text[:_MESSAGE_ENDS] + b"\n" + text[-_MESSAGE_ENDS:]
        message = text.decode("utf-8", "replace").replace("\r", "\n")
        sha, _, header = fields.decode("utf-8", "replace").partition(" ")
        committed, _, header = header.partition(" ")
        author, parents = header.rsplit(">", 1) if ">" in header else (header, "")
        files = read_files(output[middle + 1 : end])
        yield _Record(sys.intern(sha), _seconds(committed), author, parents, message, files)
        start = end + 2


def _seconds(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 20 else 0


def read_commits(
    git: Git, hashes: Sequence[str], parser: CommitParser, progress: Progress | None, begun: CommitListing | None = None
) -> Iterator[tuple[str, Commit]]:
    """Stream commits, which several git processes list while this one parses. `begun` is at work on some of them."""
    done = 0
    with closing(begun or CommitListing(git)) as listing:
        for output in listing.read(hashes):
            if progress:
                progress("Reading commits", done, len(hashes))
            commits = list(parser.parse(output))
            done += len(commits)
            yield from commits
    if done < len(hashes):  # git does not report a write that failed
        raise FaultcastError(
            f"Git listed {done:,} of {len(hashes):,} commits. Check the free space in the temporary folder (TMPDIR)."
        )
