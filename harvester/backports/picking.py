"""Tries cherry-picks in a scratch repository, and finds the earlier changes without which a pick conflicts."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from harvester.backports.declined import read_file
from harvester.git.runner import GitError
from harvester.git.version import git_version
from harvester.origins.hunks import read_spans
from harvester.origins.objects import Objects
from harvester.records import Change

_MERGE_TREE_SINCE = (2, 39)  # `merge-tree --write-tree --stdin`
_MOST_NEEDS = 5
_MOST_SEARCHED = 60  # earlier changes to one file
_MOST_PATHS = 1000  # on one command line
_MERGE_ATTRIBUTE = re.compile(r"^(\S+)\s(?:.*\s)?(merge=(?:union|text|binary)|-merge|binary)(?:\s|$)", re.MULTILINE)
_CHANGELOG = re.compile(r"(?:^|/)(?:change(?:s|log)|news|history|release[-_]?notes)[^/]*$", re.IGNORECASE)
_RAW_FILE = re.compile(rb":(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]*)\0")
_SUBMODULE = b"160000"
_NOBODY = "faultcast <> 4000000000 +0000"  # dated last, so that the search for a merge base ends at once

MayNeed = Callable[[str, Sequence[str]], bool]  # whether a change may be taken to settle conflicts in these files
_Range = tuple[int, int]  # of a file's lines, from 0 and without the last; an empty one is the gap before a line


class Conflict(NamedTuple):
    commit: str
    paths: tuple[str, ...]


class Trial(NamedTuple):
    applies: bool | None  # None: Git cannot tell
    conflicts: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    changes_nothing: bool = False  # so the line has this code already


class _Outcome(NamedTuple):
    tree: str
    conflicts: tuple[str, ...] | None  # None: it merged cleanly


class _CannotTellError(Exception):
    """Git failed to merge, as it does where a partial clone lacks a file's contents."""


def can_try_picks() -> bool:
    return git_version() >= _MERGE_TREE_SINCE


class Picker:
    """Picks onto one line. `lacking` are the main branch's changes that the line lacks, oldest first."""

    def __init__(self, objects: Objects, line_tip: str, lacking: Sequence[Change], is_partial: bool) -> None:
        self._objects = objects
        self._is_partial = is_partial
        self._scratch = Path(os.fsdecode(objects.run("rev-parse", "--absolute-git-dir").removesuffix(b"\n")))
        self.has_failed = False  # whether Git could not tell for some pick
        self._tree = objects.run("rev-parse", f"{line_tip}^{{tree}}").decode().strip()
        self._changes = {change.commits[0]: change for change in lacking if change.parent}
        self._places = {sha: place for place, sha in enumerate(self._changes)}
        self._outcomes: dict[tuple[str, str], _Outcome] = {}
        self._spans: dict[str, dict[str, list[tuple[int, int, int]]]] = {}
        # A repository without a work tree reads no .gitattributes, and a changelog is often merged by `union`.
        rules = _MERGE_ATTRIBUTE.findall(read_file(objects, line_tip, ".gitattributes"))
        info = self._scratch / "info"
        info.mkdir(exist_ok=True)
        (info / "attributes").write_text("".join(f"{pattern} {rule}\n" for pattern, rule in rules), encoding="utf-8")

    def prepare(self, commits: Sequence[str]) -> None:
        """Try many picks in one process, which makes their trials quick. If that fails, each is tried alone."""
        if commits:
            with suppress(_CannotTellError):
                self._merge(self._tree, commits)

    def trial(self, commit: str, may_need: MayNeed | None = None) -> Trial:
        """Pick one change. Its needs are searched for only with `may_need`."""
        try:
            tree, conflicts = self._pick(self._tree, commit)
            if conflicts is None:
                return Trial(True, changes_nothing=tree == self._tree)
            return Trial(False, conflicts, self._needs(commit, may_need) if may_need else ())
        except _CannotTellError:
            return Trial(None)

    def first_conflict(self, commits: Sequence[str]) -> Conflict | None:
        """Pick these commits in turn, and return where that stops."""
        tree = self._tree
        for commit in commits:
            try:
                tree, conflicts = self._pick(tree, commit)
            except _CannotTellError:
                return Conflict(commit, ())
            if conflicts is not None:
                return Conflict(commit, conflicts)
        return None

    def _needs(self, commit: str, may_need: MayNeed) -> tuple[str, ...]:
        """Add the latest change that wrote the conflicting lines until all apply. Give up if it takes too many."""
        series = [commit]
        while conflict := self.first_conflict(series):
            latest: dict[str, list[str]] = {}  # for each writer, the files that it would settle
            for path in conflict.paths:
                writers = () if _CHANGELOG.search(path) else self._writers(conflict.commit, path)
                writer = next((sha for sha in writers if sha not in series), None)
                if not writer:
                    return ()
                latest.setdefault(writer, []).append(path)
            series = sorted({*series, *latest}, key=self._places.__getitem__)
            if not latest or not all(starmap(may_need, latest.items())) or len(series) > _MOST_NEEDS + 1:
                return ()
        for sha in series[:-1] if len(series) > 2 else ():
            if not self.first_conflict(shorter := [other for other in series if other != sha]):
                series = shorter
        return tuple(series[:-1])

    def _writers(self, commit: str, path: str) -> list[str]:
        """Return the lacking changes that edited in or beside the lines that a commit edits. Newest first."""
        before = list(self._changes.values())[: self._places[commit]]
        earlier = [change.commits[0] for change in before if path in change.paths][-_MOST_SEARCHED:]
        spans = self._read_spans([*earlier, commit], path)
        ranges = [(start, start + removed) for start, removed, _ in spans[commit]]
        found = []
        for sha in reversed(earlier):
            ranges, is_touched = _before_edit(ranges, spans[sha])
            if is_touched or not spans[sha] or not spans[commit]:  # a binary file or a mode has no lines
                found.append(sha)
        return found

    def _read_spans(self, commits: Sequence[str], path: str) -> dict[str, list[tuple[int, int, int]]]:
        known = self._spans.setdefault(path, {})
        if wanted := [sha for sha in commits if sha not in known]:
            lines = (f"{sha} {self._changes[sha].parent}" for sha in wanted)
            options = ("--stdin", "-p", "-U0", "--no-renames", "--format=%x00%H")
            if self._is_partial:
                self._obtain([(sha, self._changes[sha].parent or "") for sha in wanted], path)
            output = self._run("diff-tree", *options, "--", f":(literal){path}", lines=lines)
            diffs = {text[: len(wanted[0])].decode(errors="replace"): text for text in output.split(b"\0")}
            known |= {sha: read_spans(diffs.get(sha, b"")) for sha in wanted}
        return known

    def _pick(self, tree: str, commit: str) -> _Outcome:
        if (tree, commit) not in self._outcomes:
            try:
                self._merge(tree, [commit])
            except _CannotTellError:
                self.has_failed = True
                raise
        return self._outcomes[tree, commit]

    def _merge(self, tree: str, commits: Sequence[str]) -> None:
        """Merge each commit with a made-up sibling that has this tree, so that the base is the commit's parent."""
        parents = [self._changes[commit].parent or "" for commit in commits]
        for place, parent in enumerate(parents):
            text = f"tree {tree}\nparent {parent}\nauthor {_NOBODY}\ncommitter {_NOBODY}\n\nThe line\n"
            (self._scratch / f"sibling{place}").write_bytes(text.encode())
        names = (f"sibling{place}" for place in range(len(parents)))
        siblings = self._run("hash-object", "-t", "commit", "-w", "--stdin-paths", lines=names).decode().split()
        if self._is_partial:
            paths = list({path for commit in commits for path in self._changes[commit].paths[:_MOST_SEARCHED]})
            self._obtain(list(zip(commits, parents, strict=True)))
            self._obtain(list(zip(siblings, parents, strict=True)), *paths[:_MOST_PATHS])
        pairs = map(" ".join, zip(siblings, commits, strict=True))
        output = self._run("merge-tree", "--write-tree", "--stdin", "--name-only", "--no-messages", lines=pairs)
        for commit, record in zip(commits, output.decode(errors="replace").split("\0\0"), strict=False):
            is_clean, merged, *paths = record.split("\0")
            self._outcomes[tree, commit] = _Outcome(merged, None if is_clean == "1" else tuple(dict.fromkeys(paths)))

    def _run(self, *arguments: str, lines: Iterable[str]) -> bytes:
        try:
            return self._objects.run(*arguments, lines=lines)
        except GitError:
            raise _CannotTellError from None

    def _obtain(self, pairs: Sequence[tuple[str, str]], *paths: str) -> None:
        """Download the contents that differ between each commit and its parent, into our own partial clone."""
        options = ("--stdin", "-r", "-z", "--raw", "--no-abbrev", "--no-renames", "--")
        literal = (f":(literal){path}" for path in paths)
        files = _RAW_FILE.findall(self._objects.run("diff-tree", *options, *literal, lines=map(" ".join, pairs)))
        blobs = {blob.decode() for *modes, old, new, _ in files if _SUBMODULE not in modes for blob in (old, new)}
        self._objects.obtain([blob for blob in blobs if blob.strip("0")], None)


def _before_edit(ranges: Sequence[_Range], spans: Sequence[tuple[int, int, int]]) -> tuple[list[_Range], bool]:
    """Return where these lines stood before an edit, and whether it touched them. Git conflicts on adjacent lines."""
    moved, is_touched = [], False
    for first, last in ranges:
        shift, old_first, old_last = 0, first, last
        for start, removed, added in spans:
            new_start = start + shift
            if new_start > last:
                break
            shift += added - removed
            if new_start + added < first:
                old_first, old_last = first - shift, last - shift
            else:
                is_touched = True
                old_first, old_last = min(old_first, start), max(last - shift, start + removed)
        moved.append((old_first, old_last))
    return moved, is_touched
