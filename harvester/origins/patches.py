"""Reduces a commit's diff to what tracing needs: where lines went, which are new, and their code."""

import re
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate, chain, compress, pairwise
from typing import NamedTuple

from harvester.counting.references import reverted
from harvester.origins.edits import Edit, Edits, pack
from harvester.origins.files import File, FileChange, Listed
from harvester.origins.functions import lines_by_function
from harvester.origins.hunks import Hunk, bare_hunks, read_spans, split_hunks, without_comments
from harvester.origins.moved_lines import MovedLines
from harvester.origins.objects import Objects, Unread
from harvester.origins.statements import Statements, read_originals, read_statements
from harvester.origins.tokens import words_in

LARGEST_FILE = 2 << 20
_LARGEST_COMMIT = 32 << 20  # of `expected_bytes`
_LONGEST_PLAIN_TEXT, _LONGEST_TEXT = 1 << 10, 1 << 18  # a longer diff is compressed, or its text is dropped
_BRANCH = re.compile(rb"\n[ \t}]*+(?:if|elif|elsif|else ?if|for|while|switch|case|match|when|unless)\b")
_MOST_FUNCTIONS = 3


class Patch(NamedTuple):
    subject: str
    statements: Statements
    copy_of: tuple[str, ...]  # hashes, perhaps shortened, of what it is a backport of
    paths: tuple[str, ...]  # of product code
    lines: tuple[int, ...]  # of new code, for each path
    replaced: int  # how many lines of code it changed or deleted
    new_names: int  # words in its new code that are in none of the lines that it removes
    conditions: int  # branches, loops, `&&` and `||` in its new code
    main_path: str  # the file in which it wrote most, unless that has no functions and the next has
    functions: tuple[str, ...]  # those in which it wrote most there
    is_revert: bool
    edits: bytes  # packed `Edits`, which only a replay needs
    texts: tuple[bytes, ...]  # for each path, its diff without comments: see `unpack_text`
    # What would make it out of date:
    is_ignored: bool
    skipped: tuple[str, ...]  # paths that were no product code
    unread: tuple[tuple[str, str, tuple[str, ...]], ...]  # a path, why, and its blobs that were missing


class Compared(NamedTuple):
    commits: Sequence[Listed]
    obstacles: Sequence[dict[FileChange, Unread]]  # for each commit, the files that were not compared
    diffs: Mapping[tuple[str, str], bytes | Unread]  # by the old blob and the new
    sizes: Mapping[str, int]  # of the blobs that could be had


def blobs_to_read(change: FileChange) -> tuple[str, ...]:
    """Return the blobs that are to be compared, of which a file that was only renamed has none."""
    blobs = [old.blob for old in change.old]
    is_deleted_by_merge = len(blobs) > 1 and not change.new.blob
    return () if change.new.blob in blobs or is_deleted_by_merge else tuple(filter(None, (*blobs, change.new.blob)))


def expected_bytes(change: FileChange, sizes: Mapping[str, int]) -> int:
    """Estimate the length of a file's diffs. They cannot be more than about twenty times as long."""
    new = sizes.get(change.new.blob, 0)
    olds = [sizes.get(old.blob, 0) for old in change.old if old.blob != change.new.blob]
    return sum(abs(new - old) + new // 10 + 100 for old in olds if max(old, new) <= LARGEST_FILE)


def compare(objects: Objects, commits: Sequence[Listed], sizes: Mapping[str, int]) -> Compared:
    """Have git compare the files of these commits with their earlier versions."""
    obstacles = [dict(_obstacles(commit, sizes)) for commit in commits]
    # The versions of one file are packed as deltas of each other, so git reads them quickest in a row.
    wanted = [
        change
        for commit, unread in zip(commits, obstacles, strict=True)
        for change in commit.files
        if change not in unread and blobs_to_read(change)
    ]
    wanted.sort(key=lambda change: change.new.path)
    paths = {(old.blob, change.new.blob): change.new.path for change in wanted for old in change.old}
    diffs = dict(zip(paths, objects.diffs(list(paths), list(paths.values())), strict=True)) if paths else {}
    return Compared(commits, obstacles, diffs, sizes)


def read_patches(compared: Compared, ignored: Collection[str]) -> dict[str, Patch]:
    commits, obstacles, diffs, sizes = compared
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
    texts: list[bytes] = []
    sources: list[tuple[list[bytes], list[Hunk]]] = []  # the headers and hunks of each file, with their spaces
    for change in commit.files:
        new, olds = change
        text, own = b"", []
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
                text, own = without_comments(new.path, found[0]), read_spans(found[0])
                spans = (pack(own),)
        files.append(bare_hunks(text, own) if own else [])
        sources.append(split_hunks(text, own) if own else ([], []))
        texts.append(_pack_text(text))
        old_paths = tuple(old.path for old in olds if old.path != new.path)
        edits.append(Edit(new.path, _version(new), tuple(map(_version, olds)), spans, old_paths))

    moved = MovedLines(files, is_ignored=is_ignored)
    ends = accumulate((sum(len(hunk.added) for hunk in hunks) for hunks in files), initial=0)
    lines = tuple(moved.written.count(1, start, end) for start, end in pairwise(ends))
    new_names = conditions = 0
    main_path, functions = "", tuple[str, ...]()
    if any(lines):
        hunks = [hunk for _, file in sources for hunk in file]
        written = b"\n".join((b"", *compress(chain.from_iterable(hunk.added for hunk in hunks), moved.written)))
        new_names = len(words_in([written]) - words_in(chain.from_iterable(hunk.removed for hunk in hunks)))
        conditions = len(_BRANCH.findall(written)) + written.count(b"&&") + written.count(b"||")
        largest = sorted(compress(range(len(lines)), lines), key=lines.__getitem__, reverse=True)[:2]
        named = ((edits[n].path, names) for n in largest if (names := _main_functions(edits[n].path, *sources[n])))
        main_path, functions = next(named, (edits[largest[0]].path, ()))
    subject = subject_of(commit.message)
    return Patch(
        subject,
        read_statements(commit.message),
        read_originals(commit.message),
        tuple(edit.path for edit in edits),
        lines,
        moved.changed.count(1),
        new_names,
        conditions,
        main_path,
        functions,
        subject.startswith('Reapply "') or reverted(subject, commit.message) is not None,
        Edits(edits, bytes(moved.written), bytes(moved.changed), pack(moved.runs)).packed(),
        tuple(texts),
        is_ignored,
        commit.skipped,
        tuple(
            (change.new.path, why.value, tuple(blob for blob in blobs_to_read(change) if blob not in sizes))
            for change, why in unread.items()
        ),
    )


def subject_of(message: str) -> str:
    return message.lstrip().partition("\n")[0].strip()[:500]


def _pack_text(text: bytes) -> bytes:
    if len(text) <= _LONGEST_PLAIN_TEXT:
        return text
    return zlib.compress(text, 1) if len(text) <= _LONGEST_TEXT else b""


def unpack_text(packed: bytes) -> bytes:
    """Return one of a patch's `texts`. A diff starts with a newline, and a compressed one does not."""
    return packed if packed[:1] in (b"", b"\n") else zlib.decompress(packed)


def _main_functions(path: str, headers: Sequence[bytes], hunks: Sequence[Hunk]) -> tuple[str, ...]:
    counts = lines_by_function(path, zip(headers, (hunk.added for hunk in hunks), strict=True))
    return tuple(filter(counts.get, sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_FUNCTIONS]))


def _version(file: File) -> int:
    return int(file.blob[:15], 16) ^ zlib.crc32(file.path.encode()) if file.blob else 0
