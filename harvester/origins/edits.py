"""Records where a commit's lines went, packed for the cache, and applies that to the lines of a file."""

import marshal
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

LineIds: TypeAlias = "array[int]"  # for each line, the positive number that it got when it was written, or:
NO_CODE = 0  # it holds no code, or a merge wrote it
UNKNOWN = -1  # it comes from a version that could not be read


class Edit(NamedTuple):
    """One file in one commit. A version is a number that stands for a path and its contents, and 0 for no file."""

    path: str
    version: int
    sources: tuple[int, ...]  # the version in each parent
    spans: tuple[bytes, ...]  # packed, against each source; none if the file was not read
    old_paths: tuple[str, ...]  # the names that it had in the parents, where they differ


class Edits(NamedTuple):
    files: Sequence[Edit]
    written: bytes  # these three are those of `MovedLines`
    changed: bytes
    runs: bytes

    def packed(self) -> bytes:
        return marshal.dumps((list(map(tuple, self.files)), *self[1:]))

    @classmethod
    def unpacked(cls, packed: bytes) -> "Edits":
        files, *rest = marshal.loads(packed)
        return cls(list(map(Edit._make, files)), *rest)


def merged(edit: Edit, olds: Sequence[LineIds]) -> LineIds:
    """Return a file's lines after a merge. Each is as in the first parent that has it."""
    lines = None
    for old, spans in reversed(list(zip(olds, edit.spans, strict=False))):
        added, shift = array("i"), 0
        for start, removed, length in unpack(spans):
            place = start + shift
            added += array("i", [NO_CODE]) * length if lines is None else lines_of(lines, place, place + length)
            shift += length - removed
        lines = splice(old, unpack(spans), added)
    return lines or array("i")


def splice(old: LineIds, spans: Iterable[tuple[int, int, int]], added: LineIds) -> LineIds:
    """Return a file's lines after each span has been replaced by its share of the added lines."""
    new, kept, taken = array("i"), 0, 0
    for start, removed, length in spans:
        new += lines_of(old, kept, start)
        new += added[taken : (taken := taken + length)]
        kept = start + removed
    new += old[kept:]
    return new


def lines_of(lines: LineIds, start: int, end: int) -> LineIds:
    """Return a slice, padded at the end: of a file that could not be read, only the lines changed since are known."""
    part = lines[start:end]
    return part if end <= len(lines) else part + array("i", [UNKNOWN]) * (end - start - len(part))


def pack(triples: Iterable[tuple[int, int, int]]) -> bytes:
    return array("i", chain.from_iterable(triples)).tobytes()


def unpack(packed: bytes) -> Iterator[tuple[int, int, int]]:
    numbers = iter(array("i", packed))
    return zip(numbers, numbers, numbers, strict=True)
