"""Reduces a commit's diff to what tracing needs: where lines went, and which are new. It keeps none of their text."""

import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from harvester.origins.edits import Edit, Edits, pack
from harvester.origins.files import File, FileChange, Listed
from harvester.origins.hunks import Hunk, read_hunks, read_spans
from harvester.origins.moved_lines import MovedLines
from harvester.origins.objects import Objects, Unread
from harvester.origins.statements import Statements, read_originals, read_statements

LARGEST_FILE = 2 << 20
_LARGEST_COMMIT = 32 << 20  # of `expected_bytes`


class Patch(NamedTuple):
    subject: str
    statements: Statements
    copy_of: tuple[str, ...]  # hashes, perhaps shortened, of what it is a backport of
    paths: tuple[str, ...]  # of product code
    lines: tuple[int, ...]  # of new code, for each path
    replaced: int  # how many lines of code it changed or deleted
    edits: bytes  # packed `Edits`, which only a replay needs
    fingerprint: int  # of the code that it removes and adds, which a clean backport shares
    # What would make it out of date:
    is_ignored: bool
    skipped: tuple[str, ...]  # paths that were no product code
    unread: tuple[tuple[str, str, tuple[str, ...]], ...]  # a path, why, and its blobs that were missing


def blobs_to_read(change: FileChange) -> tuple[str, ...]:
    """None where a file was only renamed."""
    blobs = [old.blob for old in change.old]
    is_deleted_by_merge = len(blobs) > 1 and not change.new.blob
    return () if change.new.blob in blobs or is_deleted_by_merge else tuple(filter(None, (*blobs, change.new.blob)))


def expected_bytes(change: FileChange, sizes: Mapping[str, int]) -> int:
    """Roughly how long a file's diffs are. They cannot be more than about twenty times as long."""
    new = sizes.get(change.new.blob, 0)
    olds = [sizes.get(old.blob, 0) for old in change.old if old.blob != change.new.blob]
    return sum(abs(new - old) + new // 10 + 100 for old in olds if max(old, new) <= LARGEST_FILE)


def read_patches(
    objects: Objects, commits: Sequence[Listed], sizes: Mapping[str, int], ignored: Collection[str]
) -> dict[str, Patch]:
    obstacles = [dict(_obstacles(commit, sizes)) for commit in commits]
    # The versions of one file are packed as deltas of each other, so git reads them quickest in a row.
    wanted = [
        change
        for commit, unread in zip(commits, obstacles, strict=True)
        for change in commit.files
        if change not in unread and blobs_to_read(change)
    ]
    wanted.sort(key=lambda change: change.new.path)
    pairs = list(dict.fromkeys((old.blob, change.new.blob) for change in wanted for old in change.old))
    diffs = dict(zip(pairs, objects.diffs(pairs), strict=True)) if pairs else {}
    return {
        commit.sha: _patch(commit, diffs, unread, sizes, commit.sha in ignored)
        for commit, unread in zip(commits, obstacles, strict=True)
    }


def _obstacles(commit: Listed, sizes: Mapping[str, int]) -> Iterator[tuple[FileChange, Unread]]:
    room = _LARGEST_COMMIT
    for change in commit.files:
        if not (blobs := blobs_to_read(change)):
            continue
        if not all(map(sizes.__contains__, blobs)):
            yield change, Unread.MISSING
        elif max(map(sizes.__getitem__, blobs)) > LARGEST_FILE or (room := room - expected_bytes(change, sizes)) < 0:
            yield change, Unread.LARGE


def _patch(
    commit: Listed,
    diffs: Mapping[tuple[str, str], bytes | Unread],
    unread: dict[FileChange, Unread],
    sizes: Mapping[str, int],
    is_ignored: bool,
) -> Patch:
    edits: list[Edit] = []
    files: list[list[Hunk]] = []
    for change in commit.files:
        new, olds = change
        hunks: list[Hunk] = []
        spans: tuple[bytes, ...] = ()
        if not blobs_to_read(change):
            olds, spans = tuple(old for old in olds if old.blob == new.blob)[:1] or olds[:1], (b"",)
        elif change not in unread:
            answers = [diffs[old.blob, new.blob] for old in olds]
            found = [diff for diff in answers if isinstance(diff, bytes)]
            if len(found) < len(olds):
                unread[change] = next(why for why in answers if isinstance(why, Unread))
            elif len(olds) > 1:
                spans = tuple(pack(read_spans(diff)) for diff in found)
            else:
                hunks, spans = read_hunks(new.path, found[0], own := read_spans(found[0])), (pack(own),)
        files.append(hunks)
        edits.append(Edit(new.path, _version(new), tuple(map(_version, olds)), spans))

    moved = MovedLines(files, is_ignored=is_ignored)
    ends = accumulate((sum(len(hunk.added) for hunk in hunks) for hunks in files), initial=0)
    has_code = 1 in moved.written or 1 in moved.changed
    return Patch(
        commit.message.lstrip().partition("\n")[0].strip()[:500],
        read_statements(commit.message),
        read_originals(commit.message),
        tuple(edit.path for edit in edits),
        tuple(moved.written.count(1, start, end) for start, end in pairwise(ends)),
        moved.changed.count(1),
        Edits(edits, bytes(moved.written), bytes(moved.changed), pack(moved.runs)).packed(),
        moved.fingerprint() if has_code else 0,
        is_ignored,
        commit.skipped,
        tuple(
            (change.new.path, why.value, tuple(blob for blob in blobs_to_read(change) if blob not in sizes))
            for change, why in unread.items()
        ),
    )


def _version(file: File) -> int:
    return int(file.blob[:15], 16) ^ zlib.crc32(file.path.encode()) if file.blob else 0
