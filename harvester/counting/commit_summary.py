"""Reads each commit's message for what counting needs: its references, and whether it is a repair or a bump."""

import sys
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from config.rules import Rules
from harvester.counting import references
from harvester.counting.bumps import bump_kind
from harvester.counting.corrective.classifier import Classification, Classifier
from harvester.counting.references import Heading
from harvester.counting.titles import listed_picks
from harvester.records import ListedPick
from harvester.trackers.closing import closed_references
from harvester.trackers.dialect import dialects


class ChangedFiles(NamedTuple):
    paths: tuple[str, ...] = ()
    has_code: bool = False
    renames: tuple[tuple[str, str], ...] = ()
    submodules: tuple[str, ...] = ()


@dataclass(slots=True)
class RawCommit:
    """A commit as Git lists it."""

    sha: str
    time: int
    author: str  # name, address and time
    author_time: int
    parents: str
    message: str
    files: ChangedFiles


class CommitSummary(NamedTuple):
    """What counting needs of one commit. This is what the cache keeps."""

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
    renames: tuple[tuple[str, str], ...] = ()
    submodules: tuple[str, ...] = ()
    listed_picks: tuple[ListedPick, ...] = ()


class CommitSummariser:
    """Reads messages by one set of rules. `settings` differs whenever the summaries might."""

    def __init__(self, rules: Rules, tracker: str | None) -> None:
        self._classifier = Classifier(rules)
        self._projects = frozenset(rules.tracker_keys)
        self._tracker = tracker
        self._signs = "".join(dialect.request_sign for dialect in dialects(tracker))
        self._anything_may_count = bool(rules.product_paths) or not rules.default_paths
        self.settings = repr(
            (rules.tracker_keys, rules.fix_patterns, rules.not_fix_patterns, tracker, self._anything_may_count)
        )

    def summarise(self, records: Sequence[RawCommit]) -> Iterator[tuple[str, CommitSummary]]:
        """Return each commit's hash and summary."""
        headings = [references.read_heading(record.message, self._signs) for record in records]
        judge, may_count = self._classifier.judge, self._anything_may_count
        # Judging them in a row keeps the classifier in the processor's cache. The ledger judges the paths.
        classifications = [
            judge(record.message) if record.files.has_code or heading.request is not None or may_count else None
            for record, heading in zip(records, headings, strict=True)
        ]
        return map(self._summarise, records, headings, classifications)

    def _summarise(
        self, record: RawCommit, heading: Heading, classification: Classification | None
    ) -> tuple[str, CommitSummary]:
        sha, time, author, message = record.sha, record.time, record.author, record.message
        paths, _, renames, submodules = record.files
        person = author.rpartition(" ")[0]
        subject, description, request, request_project, issue = heading
        if not paths and request is None:
            return sha, CommitSummary(time, subject)  # a plain merge or an empty commit, which is never counted
        has_reference = request is not None or references.names_any_reference(message)
        closes = closed_references(description, self._tracker) if has_reference else ()
        reverts = references.reverted(subject, message)
        corrective, reason = classification or (False, "")
        return sha, CommitSummary(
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
            record.author_time,
            renames,
            submodules,
            tuple(self._classifier.judge_picks(listed_picks(subject, message))) if paths else (),
        )
