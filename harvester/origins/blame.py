"""Replays a history once, oldest first, and keeps for each line of each file the change that wrote it.

This gives what `git blame` would for every repair, in time that grows only with the history. Each line gets a number
when it is written, and keeps it through moves, reformatting and reverts.
"""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from itertools import chain, count
from operator import mul
from typing import NamedTuple

from harvester.origins.ancestry import Ancestry
from harvester.origins.edits import UNKNOWN, Edit, Edits, LineIds, lines_of, merged, splice, unpack
from harvester.origins.functions import enclosing_function
from harvester.origins.hunks import Hunk, Span, split_hunks
from harvester.origins.patches import Patch, unpack_text
from harvester.origins.tokens import words_in

_RECENT = 16  # revisions of a file that are remembered with each version
_MOST_TWINS = 4
_TEXTS_KEPT = 3000
_LONGEST_SEARCHED = 4096  # bytes of packed text; a revision that large has most of the names in its file


class Version(NamedTuple):
    """A file at one point of the history."""

    lines: LineIds
    recent: tuple[int, ...]  # the numbers of its last revisions, oldest first


class Revision(NamedTuple):
    """What one commit did to one file. Its removed lines and its added lines each run through all of its hunks."""

    commit: str
    path: str
    spans: bytes  # packed
    removed: LineIds
    added: LineIds
    changed: bytes  # 1 for each removed line whose code is gone
    written: bytes  # 1 for each added line that is new code
    seams: tuple[int, ...]  # the lines on each side of the places where it left fewer lines than it found
    packed_text: bytes
    is_unread: bool
    # It only moved, reformatted or restored code, is to be ignored, or began the file and so has all of its names.
    is_passive: bool  # then only the lines that it wrote make it a suspect


class RevisionText(NamedTuple):
    """The code of a revision, without comments. It is unpacked only for the few that a repair leads to."""

    headers: list[bytes]
    hunks: list[Hunk]
    added: list[bytes]  # of all hunks

    @property
    def removed(self) -> list[bytes]:
        return [line for hunk in self.hunks for line in hunk.removed]


class Summary(NamedTuple):
    """What the history is searched for in a revision. Names are joined by spaces, which takes least memory."""

    introduced: bytes  # names in its added lines and not in its removed ones
    withdrawn: bytes  # the reverse
    functions: tuple[str, ...]


_NO_FILE = Version(array("i"), ())


class Blame:
    """A replay of all files, or of those in `followed`."""

    def __init__(self, ancestry: Ancestry, patches: Mapping[str, Patch], followed: Container[str] | None) -> None:
        self.revisions: list[Revision] = []
        self.first_lines: list[int] = []  # the number of each revision's first added line
        self.text = lru_cache(maxsize=_TEXTS_KEPT)(self._text)
        self.summary = cache(self._summary)
        self.wanted: set[tuple[str, str]] = set()  # a commit and a file not followed, from which it moved a line
        self._ancestry = ancestry
        self._patches = patches
        self._followed = followed
        self._next_line = 1
        self._not_followed: list[tuple[str, str]] = []  # their lines are numbered downwards from `UNKNOWN`
        self._deletions: dict[str, int] = {}  # by path, the revision that last deleted it

    def replay(self, commits: Iterable[str]) -> Iterator[tuple[str, list[tuple[int, Version]]]]:
        """Yield each commit, with the number of each of its revisions and the version that it was made to."""
        edits_of = {sha: Edits.unpacked(self._patches[sha].edits) for sha in commits}
        versions = _Versions(self._ancestry, edits_of.values())
        for sha, edits in edits_of.items():
            if edits.files and len(self._ancestry.graph[sha]) <= 1:
                yield sha, self._apply(sha, edits, versions)
                continue
            for edit in edits.files:
                if self._follows(edit):
                    olds = versions.take(edit, sha)
                    recent = tuple(sorted({number for old in olds for number in old.recent})[-_RECENT:])
                    versions.put(edit, sha, Version(merged(edit, [old.lines for old in olds]), recent))
            yield sha, []

    def writer(self, line: int) -> int | None:
        """Return the number of the revision that wrote a line. For one from a file not followed, note that file."""
        if line > 0:
            return bisect_right(self.first_lines, line) - 1
        if line < UNKNOWN:
            self.wanted.add(self._not_followed[UNKNOWN - 1 - line])
        return None

    def code(self, line: int, writer: int) -> bytes:
        """Return a line as the revision `writer` wrote it."""
        return self.text(writer).added[line - self.first_lines[writer]]

    def _text(self, number: int) -> RevisionText:
        revision = self.revisions[number]
        headers, hunks = split_hunks(unpack_text(revision.packed_text), list(unpack(revision.spans)))
        return RevisionText(headers, hunks, list(chain.from_iterable([hunk.added for hunk in hunks])))

    def _summary(self, number: int) -> Summary:
        revision = self.revisions[number]
        if len(revision.packed_text) > _LONGEST_SEARCHED:
            return Summary(b"", b"", ())
        text = self.text(number)
        added, removed = words_in(text.added), words_in(text.removed)
        functions = tuple(map(enclosing_function, text.headers))
        return Summary(b" ".join(added - removed), b" ".join(removed - added), functions)

    def _follows(self, edit: Edit) -> bool:
        return self._followed is None or edit.path in self._followed

    def _apply(self, sha: str, edits: Edits, versions: "_Versions") -> list[tuple[int, Version]]:
        files = []
        removed = array("i")
        for edit in edits.files:
            spans, start = list(unpack(b"".join(edit.spans))), len(removed)
            old = versions.take(edit, sha)[0] if self._follows(edit) else None
            if old:
                for first, length, _ in spans:
                    if length:
                        removed += lines_of(old.lines, first, first + length)
            else:
                self._not_followed.append((sha, (*edit.old_paths, edit.path)[0]))
                removed += array("i", [UNKNOWN - len(self._not_followed)]) * sum(span[1] for span in spans)
            files.append((edit, old, spans, slice(start, len(removed))))
        added = array("i", map(mul, count(self._next_line), edits.written))
        for new, source, length in unpack(edits.runs):
            added[new : new + length] = removed[source : source + length]

        patch, made, end = self._patches[sha], [], 0
        for (edit, old, spans, gone), text in zip(files, patch.texts, strict=True):
            come = slice(end, end := end + sum([span[2] for span in spans]))
            if not old:
                continue
            number, packed_spans, is_unread = len(self.revisions), b"".join(edit.spans), not edit.spans
            revision = Revision(
                sha,
                edit.path,
                packed_spans,
                removed[gone],
                added[come],
                edits.changed[gone],
                edits.written[come],
                tuple(_seams(old.lines, spans)),
                text,
                is_unread and any(edit.sources),
                patch.is_ignored or not any(edit.sources) or not (1 in edits.changed[gone] or 1 in edits.written[come]),
            )
            self.revisions.append(revision)
            self.first_lines.append(self._next_line + come.start)
            if not edit.version:
                self._deletions[edit.path] = number
            elif not edit.sources[0] and (deletion := self._deletions.get(edit.path)) is not None:
                if self._ancestry.descends(sha, self.revisions[deletion].commit):
                    self._restore(number, [deletion], is_revert=patch.is_revert)
            elif patch.is_revert:
                self._restore(number, old.recent, is_revert=True)
            lines = array("i") if is_unread else splice(old.lines, spans, revision.added)
            versions.put(edit, sha, Version(lines, (*old.recent[1 - _RECENT :], number) if spans else old.recent))
            made.append((number, old))
        self._next_line += len(added)
        return made

    def _restore(self, number: int, earlier: Iterable[int], *, is_revert: bool) -> None:
        """Give the lines that a revision puts back the numbers that they had when one of `earlier` removed them.

        A file that comes back under its old name need not be called a revert, if most of it is as it was.
        """
        revision, added = self.revisions[number], self.text(number).added
        written = {line for line, is_new in zip(added, revision.written, strict=True) if is_new and line}
        shared = {other: len(written.intersection(self.text(other).removed)) for other in earlier}
        undone = max(shared, key=lambda other: (shared[other], other), default=None)
        if undone is None or not shared[undone]:
            return
        if 2 * shared[undone] >= len(written):
            self.revisions[number] = revision._replace(is_passive=True)
        elif not is_revert:
            return
        former: dict[bytes, list[int]] = {}
        for line, line_id in zip(self.text(undone).removed[::-1], self.revisions[undone].removed[::-1], strict=True):
            former.setdefault(line, []).append(line_id)
        for index, line in enumerate(added):
            if line in written and (ids := former.get(line)) and (line_id := ids.pop()):
                revision.added[index] = line_id


def _seams(lines: LineIds, spans: Iterable[Span]) -> Iterator[int]:
    for start, removed, added in spans:
        if removed > added:
            yield from filter(None, lines[start - 1 : start] + lines[start + removed : start + removed + 1])


class _Versions:
    """Keeps each version of a file until the last commit that builds on it."""

    def __init__(self, ancestry: Ancestry, commits: Iterable[Edits]) -> None:
        self._ancestry = ancestry
        self._uses = Counter(source for edits in commits for edit in edits.files for source in edit.sources)
        self._made: dict[int, dict[str, Version]] = {}  # by the commits that made the same contents: its twins

    def put(self, edit: Edit, commit: str, version: Version) -> None:
        if edit.version and self._uses[edit.version]:
            twins = self._made.setdefault(edit.version, {})
            twins[commit] = version
            if len(twins) > _MOST_TWINS:
                del twins[sorted(twins, key=self._ancestry.places.__getitem__)[1]]

    def take(self, edit: Edit, commit: str) -> list[Version]:
        found = []
        for source in edit.sources:
            twins = self._made.get(source)
            found.append(twins[self._choose(twins, commit)] if twins else _NO_FILE)
            self._uses[source] -= 1
            if not self._uses[source]:
                self._made.pop(source, None)
        return found

    def _choose(self, twins: Collection[str], commit: str) -> str:
        """Pick the twin that a commit builds on: the latest in a row, but of parallel copies the first to land."""
        if len(twins) == 1:
            return next(iter(twins))
        descends = self._ancestry.descends
        latest_first = sorted(twins, key=self._ancestry.places.__getitem__, reverse=True)
        best, *earlier = [sha for sha in latest_first if sha != commit and descends(commit, sha)] or latest_first[-1:]
        for sha in earlier:
            if not descends(best, sha):
                best = sha
        return best
