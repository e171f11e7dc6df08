"""Reads what a commit did to its files. It looks at names, modes and hashes, so a blobless clone will do."""

import sys
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import AnyStr

from harvester.counting.commit_summary import ChangedFiles
from harvester.counting.file_kinds import may_be_code

Renames = tuple[tuple[str, str], ...]
_SUBMODULE = b"160000 "
_MOST_PAIRS = 10_000  # of files that share a name and must each be compared


def read_files(listing: bytes) -> ChangedFiles:
    """Parse the output of `--raw -z`, where each file is `:mode mode hash hash status`, NUL, its path and NUL."""
    parts = listing.split(b"\0")
    files = _named(b"\0".join(parts[1::2]))
    if _SUBMODULE in listing:
        rows = zip(parts[::2], files.paths, strict=False)
        files = files._replace(submodules=tuple(path for row, path in rows if _SUBMODULE in row[:17]))
    if b" D\0" in listing and b" A\0" in listing:
        words = [(row.split(), path) for row, path in zip(parts[::2], files.paths, strict=False)]
        deleted = {path: row[2] for row, path in words if row[4:] == [b"D"]}
        added = {path: row[3] for row, path in words if row[4:] == [b"A"]}
        files = files._replace(renames=find_renames(deleted, added))
    return files


@lru_cache(maxsize=1 << 12)  # most commits touch the same files as some commit near them
def _named(names: bytes) -> ChangedFiles:
    paths = tuple(map(sys.intern, names.decode("utf-8", "replace").split("\0"))) if names else ()
    return ChangedFiles(paths, any(map(may_be_code, paths)))


def find_renames(deleted: dict[str, AnyStr], added: dict[str, AnyStr]) -> Renames:
    """Pairs files that have the same content, else the same name, else the same name but for its extension."""
    blobs = deleted | added
    likenesses: Sequence[Callable[[str], Hashable]] = (blobs.__getitem__, ending, _name, _stem)
    renames: dict[str, str] = {}
    for likeness in likenesses:
        groups: dict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for side, paths in enumerate((deleted, added)):
            for path in paths:
                groups[likeness(path)][side].append(path)
        for olds, news in groups.values():
            for old, new in _closest(olds, news):
                renames[old] = new
                del deleted[old], added[new]
    return tuple(renames.items())


def _closest(olds: Sequence[str], news: Sequence[str]) -> list[tuple[str, str]]:
    """Pair files that are alike, such as each folder's `__init__.py`, by how much of their paths they share."""
    if len(olds) * len(news) > _MOST_PAIRS:
        return []
    pairs = [(old, new) for old in olds for new in news]
    pairs.sort(key=lambda pair: len(set(pair[0].split("/")) ^ set(pair[1].split("/"))))
    free = {*olds, *news}
    chosen = []
    for pair in pairs:
        if free.issuperset(pair):
            free.difference_update(pair)
            chosen.append(pair)
    return chosen


def ending(path: str) -> str:
    """A file's name with its folder's."""
    return "/".join(path.split("/")[-2:])


def _name(path: str) -> str:
    return path.rpartition("/")[2]


def _stem(path: str) -> str:
    name = _name(path)
    return name.rpartition(".")[0].lstrip("_") or name
