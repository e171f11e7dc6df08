"""Where a commit's lines went, packed for the cache, and what that does to the writers of a file's lines."""

import marshal
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

Writers: TypeAlias = "array[int]"  # for each line, the number of the commit that wrote it, or one of these:
NOBODY = 0  # it holds no code, or a merge wrote it
UNKNOWN = -1  # it comes from a version that could not be read


class Edit(NamedTuple):
    """One file in one commit. A version is a number that stands for a path and its contents, and 0 for no file."""

    path: str
    version: int
    sources: tuple[int, ...]  # the version in each parent
    spans: tuple[bytes, ...]  # packed, against each source; none if the file was not read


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

    def apply(self, olds: Sequence[Writers], commit: int) -> Iterator[Writers]:
        """Each file's new version, for a commit with at most one parent."""
        written = self.written.replace(b"\0", array("i", [NOBODY]).tobytes())
        added = array("i", written.replace(b"\1", array("i", [commit]).tobytes()))
        if self.runs:
            removed = array("i")
            for edit, old in zip(self.files, olds, strict=True):
                for start, length, _ in unpack(b"".join(edit.spans)):
                    removed += lines_of(old, start, start + length)
            for new, source, length in unpack(self.runs):
                added[new : new + length] = removed[source : source + length]
        taken = 0
        for edit, old in zip(self.files, olds, strict=True):
            writers, taken = _splice(old, edit.spans[0], added, taken) if edit.spans else (array("i"), taken)
            yield writers


def merged(edit: Edit, olds: Sequence[Writers]) -> Writers:
    """A file's version after a merge. Each line is as in the first parent that has it."""
    writers = None
    for old, spans in reversed(list(zip(olds, edit.spans, strict=False))):
        added, shift = array("i"), 0
        for start, removed, length in unpack(spans):
            place = start + shift
            added += array("i", [NOBODY]) * length if writers is None else lines_of(writers, place, place + length)
            shift += length - removed
        writers, _ = _splice(old, spans, added, 0)
    return writers or array("i")


def lines_of(writers: Writers, start: int, end: int) -> Writers:
    """Of a file that could not be read, we know only as many lines as have been changed since."""
    lines = writers[start:end]
    return lines if end <= len(writers) else lines + array("i", [UNKNOWN]) * (end - start - len(lines))


def pack(triples: Iterable[tuple[int, int, int]]) -> bytes:
    return array("i", chain.from_iterable(triples)).tobytes()


def unpack(packed: bytes) -> Iterator[tuple[int, int, int]]:
    numbers = iter(array("i", packed))
    return zip(numbers, numbers, numbers, strict=True)


def _splice(old: Writers, spans: bytes, added: Writers, taken: int) -> tuple[Writers, int]:
    """The new version, and how many of the commit's added lines have been used."""
    new, kept = array("i"), 0
    for start, removed, length in unpack(spans):
        new += lines_of(old, kept, start)
        new += added[taken : (taken := taken + length)]
        kept = start + removed
    new += old[kept:]
    return new, taken
