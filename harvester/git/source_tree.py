"""Reads what a repository itself shows about its files: which are its own, and where each is now."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, filterfalse
from operator import attrgetter

from config.errors import InputError
from config.rules import Rules
from harvester.counting.attributes import read_attributes
from harvester.counting.commit_summary import CommitSummary
from harvester.counting.file_kinds import may_be_code
from harvester.counting.own_folders import find_own_folders
from harvester.counting.paths import PathRules
from harvester.git.moves import follow_moves
from harvester.git.repository import Repository
from harvester.records import Attribute, SourceTree

_ATTRIBUTES = ".gitattributes"
_CHANGES_PER_PULL = 3


def read_source_tree(
    repository: Repository,
    rules: Rules,
    head: str,
    commits: Sequence[CommitSummary],
    pulls: Mapping[str, int],
) -> tuple[SourceTree, list[str]]:
    """The tree at `head`, with notes. `commits` led to it, newest first. `pulls` counts each subtree's merges."""
    listing = repository.git.run("ls-tree", "-r", "-z", "--full-tree", head).decode("utf-8", "replace")
    present = {path: fields for fields, _, path in (row.partition("\t") for row in listing.split("\0")[:-1])}
    attributes, notes = _attributes(repository, present)
    paths = set(chain.from_iterable(map(attrgetter("paths"), commits)))
    own_folders, libraries = find_own_folders(commits, paths)
    tree = SourceTree(
        own_folders=own_folders,
        libraries=(
            *libraries,
            *(folder for folder in sorted(pulls) if _is_imported(folder, pulls[folder], commits, paths)),
        ),
        submodules=tuple(sorted(set(chain.from_iterable(map(attrgetter("submodules"), commits))))),
        attributes=attributes,
    )
    kind = PathRules(rules, tree=tree).kind
    absent = paths.difference(present)
    renaming = sorted((commit for commit in reversed(commits) if commit.renames), key=attrgetter("time"))
    renames = chain.from_iterable(commit.renames for commit in renaming)
    moved, deleted = follow_moves(list(filterfalse(kind, absent)), renames, present, lambda path: not kind(path))
    return replace(tree, moved=moved, deleted=deleted), notes


def _is_imported(subtree: str, pulls: int, commits: Iterable[CommitSummary], paths: Iterable[str]) -> bool:
    """A subtree that is mostly changed here, and not by pulls, has become part of the project."""
    inside = {path for path in paths if path.startswith(f"{subtree}/")}
    return sum(not inside.isdisjoint(commit.paths) for commit in commits) < _CHANGES_PER_PULL * pulls


def _attributes(repository: Repository, present: Mapping[str, str]) -> tuple[tuple[Attribute, ...], list[str]]:
    """Those of deeper folders come last, as they win."""
    files = sorted((path for path in present if path.endswith(_ATTRIBUTES)), key=len)
    blobs = {
        folder: present[path].split()[2]
        for path in files
        for folder, _, name in [path.rpartition("/")]
        if name == _ATTRIBUTES and (not folder or may_be_code(f"{folder}/code"))
    }
    texts = _read_blobs(repository, set(blobs.values()))
    found = tuple(item for folder, blob in blobs.items() for item in read_attributes(folder, texts.get(blob, "")))
    if texts.keys() >= set(blobs.values()):
        return found, []
    return found, [
        f"This partial clone lacks the {_ATTRIBUTES} of the scope, so files that it marks as vendored or generated "
        "may be counted. Scan a full clone."
    ]


def _read_blobs(repository: Repository, blobs: Collection[str]) -> dict[str, str]:
    """Our own clone downloads those that it lacks, all at once."""

    def read(wanted: Iterable[str]) -> dict[str, str]:
        return {blob: text for blob in wanted if (text := repository.git.ask("cat-file", "blob", blob)) is not None}

    texts = read(blobs)
    if repository.remote and (missing := sorted(set(blobs).difference(texts))):
        with suppress(InputError):  # the note says what is missing
            repository.remote.fetch_blobs(repository.git_dir, missing, None)
        texts |= read(missing)
    return texts
