"""Weighs a folder's name, such as `deps` or `examples`, against how the folder is worked on."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY
from harvester.counting.commit_summary import CommitSummary
from harvester.counting.file_kinds import builtin_kind, doubtful_folder

_FEW_FILES = 10
_FEWEST_CHANGES = 8
_FEWEST_WEEKS = 4
_YEAR = 365 * SECONDS_PER_DAY
# Of the work on code, the share that a folder must have. Every project tends its examples and benchmarks, so those
# must outweigh all the rest. Few patch a library that they copied.
_SHARE, _VENDORED_SHARE = 1 / 2, 1 / 5
_CHANGES_PER_IMPORT = 3
_IMPORT = re.compile(
    r"\b(?:(?:re-?)?vendor(?:ed|ing)?|upstream)\b(?!/)|^(?:\S+: )?(?:re-?generate|rebuild)"
    r"|\b(?:up(?:date|grade)|import|sync|bump|roll)\w*\b.{0,80}\b(?:v?\d+\.\d|[0-9a-f]{7,40}\b|to latest)",
    re.IGNORECASE,
)


class OwnFolders(NamedTuple):
    own: tuple[str, ...] = ()
    imported: tuple[str, ...] = ()  # libraries that lie within those


def find_own_folders(commits: Sequence[CommitSummary], paths: Iterable[str]) -> OwnFolders:
    """The folders that hold product code despite their names: the project's people make steady small changes there.

    `paths` are all that the commits touch.
    """
    doubtful = {path for path in paths if doubtful_folder(path)}
    alone: dict[str, list[CommitSummary]] = defaultdict(list)  # the commits that change the folder and no other code
    for commit in commits if doubtful else ():
        if not doubtful.isdisjoint(commit.paths) and not _has_product(commit):
            for folder in set(filter(None, map(doubtful_folder, commit.paths))):
                alone[folder].append(commit)
    own = sorted(folder for folder, work in alone.items() if _is_own(folder, work, commits))
    return OwnFolders(tuple(own), tuple(library for folder in own for library in _libraries(folder, alone[folder])))


def _has_product(commit: CommitSummary) -> bool:
    return not all(map(builtin_kind, commit.paths))


def _is_own(folder: str, work: Sequence[CommitSummary], everything: Sequence[CommitSummary]) -> bool:
    small = [commit for commit in work if not _is_import(commit, folder)]
    if len(small) < max(_FEWEST_CHANGES, _CHANGES_PER_IMPORT * (len(work) - len(small))):
        return False
    if len({commit.time // (7 * SECONDS_PER_DAY) for commit in small}) < _FEWEST_WEEKS:
        return False
    share = _VENDORED_SHARE if builtin_kind(f"{folder}/code") == "vendored" else _SHARE
    most = int(len(small) * (1 - share) / share)
    first = min(commit.time for commit in small)
    last = max(first + _YEAR, *(commit.time for commit in small))  # a month spent on examples is no steady work
    meanwhile = (commit for commit in everything if first <= commit.time <= last and not commit.bump)
    others = len(list(islice(filter(_has_product, meanwhile), most + 1)))
    if others > most:
        return False
    # A library's history may have been replayed into the folder. Its authors work nowhere else.
    inside = f"{folder}/"
    people = {commit.author for commit in everything if not all(path.startswith(inside) for path in commit.paths)}
    ours = sum(commit.author in people for commit in small)
    return others < _FEWEST_CHANGES or ours >= share * (ours + others)


def _is_import(commit: CommitSummary, folder: str) -> bool:
    inside = f"{folder}/"
    files = sum(path.startswith(inside) and doubtful_folder(path) is not None for path in commit.paths)
    return bool(commit.bump or files > _FEW_FILES or _IMPORT.search(commit.subject))


def _libraries(folder: str, work: Iterable[CommitSummary]) -> list[str]:
    """The parts of a folder like `deps` that are mostly changed by imports."""
    if builtin_kind(f"{folder}/code") != "vendored":
        return []
    imports: Counter[str] = Counter()
    changes: Counter[str] = Counter()
    for commit in work:
        below = (path.removeprefix(f"{folder}/") for path in commit.paths if doubtful_folder(path) == folder)
        parts = {f"{folder}/{path.partition('/')[0]}" for path in below if "/" in path}
        if len(parts) == 1:
            (imports if _is_import(commit, folder) else changes).update(parts)
    return sorted(part for part, count in imports.items() if count > changes[part])
