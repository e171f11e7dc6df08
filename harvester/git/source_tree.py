"""Reads what a repository itself shows about its files: which are its own, and where each is now."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, filterfalse
from operator import attrgetter

from config.errors import InputError
from config.rules import Rules
from harvester.counting.attributes import read_attributes
from harvester.counting.commit_summary import CommitSummary
from harvester.counting.developer_scripts import find_developer_scripts
from harvester.counting.file_kinds import folders_of, may_be_code
from harvester.counting.harnesses import find_harnesses
from harvester.counting.own_folders import find_own_folders
from harvester.counting.paths import PathRules
from harvester.git.files import ending
from harvester.git.repository import Repository
from harvester.records import Attribute, SourceTree

_MOVED_SHARE = 1 / 3  # of a folder's files; with fewer, it was deleted and a few were saved


_ATTRIBUTES = ".gitattributes"
_CHANGES_PER_PULL = 3
_RECENT_COMMITS, _FEW_COMMITS, _MOST_WORK_ON_SCRIPTS = 1000, 10, 1 / 3
_FILES_AT_ONCE, _LONGEST_TEXT = 1000, 1 << 20


def read_source_tree(
    repository: Repository,
    rules: Rules,
    head: str,
    commits: Sequence[CommitSummary],
    pulls: Mapping[str, int],
) -> tuple[SourceTree, list[str]]:
    """The tree at `head`, with notes. `commits` led to it, newest first. `pulls` counts each subtree's merges."""
    files = _TreeFiles(repository, head)
    attributes, notes = _attributes(files)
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
    renaming = sorted((commit for commit in reversed(commits) if commit.renames), key=attrgetter("time"))
    renames = [rename for commit in renaming for rename in commit.renames]
    if rules.default_paths:
        tree = _with_unshipped_code(tree, rules, files, commits, renames)
    kind = PathRules(rules, tree=tree).kind
    absent = paths - files.paths
    moved, deleted = follow_moves(list(filterfalse(kind, absent)), renames, files.paths, lambda path: not kind(path))
    return replace(tree, moved=moved, deleted=deleted), notes


def _is_imported(subtree: str, pulls: int, commits: Iterable[CommitSummary], paths: Iterable[str]) -> bool:
    """A subtree that is mostly changed here, and not by pulls, has become part of the project."""
    inside = {path for path in paths if path.startswith(f"{subtree}/")}
    return sum(not inside.isdisjoint(commit.paths) for commit in commits) < _CHANGES_PER_PULL * pulls


def _with_unshipped_code(
    tree: SourceTree,
    rules: Rules,
    files: "_TreeFiles",
    commits: Sequence[CommitSummary],
    renames: Iterable[tuple[str, str]],
) -> SourceTree:
    """Add the test harnesses and the developers' scripts. Without the files' contents, all of them stay product."""
    kind = PathRules(rules, tree=tree).kind
    product = {path for path in files.blobs if not kind(path)}
    try:
        harnesses = find_harnesses(files.blobs, product, files.read_all)
        product = {path for path in product if not path.startswith(tuple(f"{folder}/" for folder in harnesses))}
        scripts = find_developer_scripts(files.blobs, product, files.read_all)
    except _MissingFilesError:
        return tree
    if scripts:  # those that have much of the recent work are what the project makes
        work = [commit.paths for commit in commits[:_RECENT_COMMITS] if not product.isdisjoint(commit.paths)]
        alone = sum(product.intersection(paths) <= scripts for paths in work)
        scripts = scripts if alone <= max(len(work) * _MOST_WORK_ON_SCRIPTS, _FEW_COMMITS) else set()
    for old, new in reversed(list(renames)) if scripts else ():
        if new in scripts and old not in files.blobs:
            scripts.add(old)
    return replace(tree, harnesses=tuple(sorted(harnesses)), developer_scripts=tuple(sorted(scripts)))


def _attributes(files: "_TreeFiles") -> tuple[tuple[Attribute, ...], list[str]]:
    """Return the linguist attributes, with a note if some cannot be read. Deeper folders' come last, as they win."""
    folders = {
        path: folder
        for path in sorted((path for path in files.blobs if path.endswith(_ATTRIBUTES)), key=len)
        for folder, _, name in [path.rpartition("/")]
        if name == _ATTRIBUTES and (not folder or may_be_code(f"{folder}/code"))
    }
    lacking = files.obtain(folders)
    texts = dict(files.read_all(folders.keys() - lacking))
    found = tuple(item for path, folder in folders.items() for item in read_attributes(folder, texts.get(path, "")))
    if not lacking:
        return found, []
    return found, [
        f"This partial clone lacks the {_ATTRIBUTES} of the scope, so files that it marks as vendored or generated "
        "may be counted. Scan a full clone."
    ]


class _MissingFilesError(Exception):
    """A partial clone lacks the contents of some files."""


class _TreeFiles:
    """The files of one commit."""

    def __init__(self, repository: Repository, commit: str) -> None:
        self._repository, self._commit = repository, commit
        listing = repository.git.run("ls-tree", "-r", "-z", "--full-tree", commit).decode("utf-8", "replace")
        rows = [row.partition("\t") for row in listing.split("\0")[:-1]]
        self.paths = {path for _, _, path in rows}  # submodules too
        self.blobs = {path: fields[12:] for fields, _, path in rows if fields[7:11] == "blob"}

    @cached_property
    def _missing(self) -> set[str]:
        """The blobs that a partial clone lacks. Asking `cat-file` for one would make Git try to download it."""
        tree = f"{self._commit}^{{tree}}"
        return set(
            self._repository.git.text("rev-list", "--objects", "--quiet", "--missing=print", tree)
            .replace("?", "")
            .split()
        )

    def obtain(self, paths: Collection[str]) -> set[str]:
        """Have our own clone download these files, all at once. Return those that are still lacking."""
        lacking = {path for path in paths if self.blobs[path] in self._missing}
        if lacking and (remote := self._repository.remote):
            wanted = sorted({self.blobs[path] for path in lacking})
            with suppress(InputError):
                remote.fetch_blobs(self._repository.git_dir, wanted, None)
                self._missing.difference_update(wanted)
                return set()
        return lacking

    def read_all(self, paths: Iterable[str]) -> Iterator[tuple[str, str]]:
        """Yield each path with the start of its text, or raise if any cannot be had."""
        wanted = sorted(set(paths))
        if self.obtain(wanted):
            raise _MissingFilesError
        for first in range(0, len(wanted), _FILES_AT_ONCE):
            batch = wanted[first : first + _FILES_AT_ONCE]
            output = self._repository.git.run(
                "cat-file", "--batch", "--buffer", lines=map(self.blobs.__getitem__, batch)
            )
            end = 0
            for path in batch:
                start = output.index(b"\n", end) + 1
                size = output[end:start].split()[-1]
                if not size.isdigit():
                    raise _MissingFilesError
                end = start + int(size) + 1
                yield path, output[start : min(end - 1, start + _LONGEST_TEXT)].decode("utf-8", "replace")


def follow_moves(
    paths: Collection[str],
    renames: Iterable[tuple[str, str]],
    present: Collection[str],
    is_product: Callable[[str], bool],
) -> tuple[dict[str, str], dict[str, str | None]]:
    """Return `SourceTree.moved` and `.deleted` for paths that are not present. `renames` come oldest first.

    A file that was moved out of the product, say to `vendor/`, counts as deleted.
    """
    steps = dict(renames)
    by_ending: dict[str, list[str]] = defaultdict(list)
    for path in present:
        by_ending[ending(path)].append(path)
    moved, lost = {}, {}
    for path in sorted(paths):
        last = _last_name(path, steps, present)
        # A merge lists no files, so what it moved into a folder is known by the rest of its path.
        found = [last] if last in present else [new for new in by_ending[ending(last)] if new.endswith(f"/{last}")]
        if len(found) == 1 and is_product(found[0]):
            moved[path] = found[0]
        else:
            lost[path] = _folder(path if len(found) == 1 else last)
    successors = _successors(moved, lost)
    living = {folder for parent in set(map(_folder, present)) for folder in folders_of(f"{parent}/")}
    living = {last for last in set(lost.values()) if last in living and is_product(f"{last}/code")}
    return moved, {path: successors.get(last, last if last in living else None) for path, last in lost.items()}


def _last_name(path: str, steps: dict[str, str], present: Collection[str]) -> str:
    seen = set()
    while path in steps and path not in present and path not in seen:
        seen.add(path)
        path = steps[path]
    return path


def _successors(moved: dict[str, str], lost: Iterable[str]) -> dict[str, str]:
    """For each folder, where most of its files went."""
    went: dict[str, Counter[str]] = defaultdict(Counter)
    for old, new in moved.items():
        went[_folder(old)][_folder(new)] += 1
    losses = Counter(map(_folder, lost))
    return {
        folder: targets.most_common(1)[0][0]
        for folder, targets in went.items()
        if targets.total() >= _MOVED_SHARE * (targets.total() + losses[folder])
    }


def _folder(path: str) -> str:
    return path.rpartition("/")[0]
