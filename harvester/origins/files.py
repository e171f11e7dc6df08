"""Lists the files that commits change, and pairs each with its earlier versions. This needs no file's contents."""

import sys
from collections.abc import Callable, Container, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice
from typing import NamedTuple

from harvester.git.files import find_renames
from harvester.git.graph import Graph
from harvester.origins.objects import Objects

_RAW = ("diff-tree", "--stdin", "--always", "--root", "-r", "-z", "--raw", "--no-renames", "--no-abbrev")
_MESSAGE = ("--encoding=UTF-8", "--format=/%H%n%B")  # no path starts with a slash, so NUL-slash starts a commit
_MOST_NAMES_COMPARED = 200


class File(NamedTuple):
    path: str
    blob: str  # empty where there is no such file


class FileChange(NamedTuple):
    new: File
    old: tuple[File, ...]  # one for each parent


class Listed(NamedTuple):
    sha: str
    message: str
    files: list[FileChange]  # product code; of a merge, only what differs from every parent
    skipped: tuple[str, ...]  # the other paths


def list_files(
    objects: Objects, hashes: Sequence[str], graph: Graph, is_product: Callable[[str], bool]
) -> list[Listed]:
    commits = read_listing(objects.run(*_RAW, "-c", *_MESSAGE, lines=hashes), set(hashes), graph, is_product)
    _follow_renames_in_merges(objects, [c for c in commits if len(graph[c.sha]) > 1], graph, is_product)
    return commits


def read_listing(
    output: bytes, wanted: Container[str], graph: Graph, is_product: Callable[[str], bool]
) -> list[Listed]:
    """Return the wanted commits in git's raw output, which may also be a piece of a `CommitListing`."""
    commits = [commit for commit in _parse(output, is_product) if commit.sha in wanted]
    for commit in commits:
        if len(graph[commit.sha]) == 1 and len(commit.files) > 1:
            commit.files[:] = _pair_renames(commit.files)
    return commits


def _parse(output: bytes, is_product: Callable[[str], bool]) -> Iterator[Listed]:
    for record in output.decode("utf-8", "replace")[1:].split("\0/") if output else ():
        header, _, listing = record.partition("\0")
        sha, _, message = header.partition("\n")
        fields = listing.strip("\0").split("\0")
        files, skipped = [], []
        for status, path in zip(fields[::2], map(sys.intern, fields[1::2]), strict=False):
            if not is_product(path):
                skipped.append(path)
                continue
            words = status.lstrip("\n:").split(" ")  # the modes, as many blobs, and letters
            sides = len(words) // 2
            # Links and submodules have no lines.
            *old, new = (File(path, words[sides + n] if words[n].startswith("100") else "") for n in range(sides))
            if new not in old:
                files.append(FileChange(new, tuple(old)))
        yield Listed(sys.intern(sha.partition(" ")[0]), message, files, tuple(skipped))


def _pair_renames(files: list[FileChange]) -> list[FileChange]:
    """Join each deleted file with the added one that it became. A rename that this misses is found as moved lines."""
    deleted = {change.new.path: change.old[0] for change in files if not change.new.blob}
    if not deleted:
        return files
    added = {change.new.path: change.new.blob for change in files if not change.old[0].blob}
    renames = dict(find_renames({path: file.blob for path, file in deleted.items()}, added))
    sources = {new: (deleted[old],) for old, new in renames.items()}
    return [FileChange(new, sources.get(new.path, old)) for new, old in files if new.path not in renames]


def _follow_renames_in_merges(
    objects: Objects, merges: Sequence[Listed], graph: Graph, is_product: Callable[[str], bool]
) -> None:
    """Where one side renamed a file that the other changed, find the file under its old name.

    The likeliest name will do, since a wrong file shares next to no lines with the merged one.
    """
    sides = [
        (merge, side)
        for merge in merges
        for side in range(len(graph[merge.sha]))
        if any(change.new.blob and not change.old[side].blob for change in merge.files)
    ]
    if not sides:
        return
    lines = [f"{merge.sha} {graph[merge.sha][side]}" for merge, side in sides]
    deletions = _parse(objects.run(*_RAW, "--diff-filter=D", "--format=/%H", lines=lines), is_product)
    for (merge, side), listed in zip(sides, deletions, strict=True):
        deleted = [change.old[0] for change in listed.files]
        alike = {likeness: file for file in deleted for likeness in (file.blob, _name(file))}
        guesses = _MOST_NAMES_COMPARED
        for index, (new, old) in enumerate(merge.files):
            if new.blob and not old[side].blob and deleted:
                source = alike.get(new.blob) or alike.get(_name(new))
                if source is None and (guesses := guesses - 1) >= 0:
                    source = _nearest(new, deleted)
                merge.files[index] = FileChange(new, (*old[:side], source or old[side], *old[side + 1 :]))


def _nearest(file: File, others: Sequence[File]) -> File:
    matcher = SequenceMatcher(b=file.path)

    def likeness(other: File, measure: Callable[[], float]) -> float:
        matcher.set_seq1(other.path)
        return measure()

    near = sorted(islice(others, _MOST_NAMES_COMPARED), key=lambda other: -likeness(other, matcher.quick_ratio))
    return max(near[:5], key=lambda other: likeness(other, matcher.ratio))


def _name(file: File) -> str:
    return file.path.rpartition("/")[2]
