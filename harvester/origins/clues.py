"""Gathers what the history says about the code that a repair touches, as clues against earlier commits.

The repair's message is never read, so the clues are the same whether or not it states an origin.
"""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress, islice
from operator import not_
from typing import NamedTuple

from harvester.origins.blame import Blame, Version
from harvester.origins.edits import lines_of
from harvester.origins.functions import enclosing_function
from harvester.origins.tokens import Pairs, counterpart, names_in, pairs_in

_MOST_HUNKS = 16
_MOST_LINES_FOLLOWED = 4  # of one hunk
_MOST_REWRITES = 6  # through which a line is followed
_MOST_FILES_SEARCHED = 4
_REACH = 40  # lines within which the code around a hunk is looked for
_NEAR = 6  # lines of code on each side that count as near
_SHORTEST_RESTORED = 12  # characters; a shorter line is a common idiom


class Sighting(NamedTuple):
    """Where a clue was seen, for the reader to check. The line is counted from 1, in the file before the repair."""

    path: str
    line: int = 0
    name: str = ""


class Clues:
    """Each kind of clue has a weight for each commit that it points to, and the first place at which it did."""

    def __init__(self) -> None:
        self.weights: defaultdict[str, dict[str, float]] = defaultdict(dict)  # by kind, then by commit
        self.sightings: dict[tuple[str, str], Sighting] = {}  # by kind and commit
        self.changed_lines: Counter[str] = Counter()  # how many of the repair's changed lines each commit wrote
        self.hunks = 0
        self.paths: set[str] = set()
        self.is_unreadable = False  # some of the repaired code has a past that could not be read

    def add(self, kind: str, commit: str, weight: float, sighting: Sighting) -> None:
        weights = self.weights[kind]
        if commit in weights:
            weights[commit] += weight
        else:
            weights[commit] = weight
            self.sightings[kind, commit] = sighting


class _Hunk(NamedTuple):
    revision: int
    old: Version
    place: int  # among the revision's hunks
    has_code: bool


def gather_clues(blame: Blame, revisions: Sequence[tuple[int, Version]], own: Collection[str]) -> Clues:
    """`revisions` are the repair's, each with the version that it was made to. `own` are the repair's commits."""
    search = _Search(blame, own)
    search.clues.is_unreadable = any(blame.revisions[number].is_unread for number, _ in revisions)
    search.clues.paths = {blame.revisions[number].path for number, _ in revisions}
    hunks = [hunk for number, old in revisions for hunk in _hunks(blame, number, old)]
    # A missing brace or a wrong comment has a writer too, but any other evidence is better.
    hunks = [hunk for hunk in hunks if hunk.has_code] or hunks
    search.clues.hunks = len(hunks)
    by_file: defaultdict[int, list[_Hunk]] = defaultdict(list)
    for hunk in _spread(hunks, _MOST_HUNKS):
        search.in_hunk(hunk)
        by_file[hunk.revision].append(hunk)
    for in_file in sorted(by_file.values(), key=len, reverse=True)[:_MOST_FILES_SEARCHED]:
        search.in_history(in_file)
    return search.clues


def _hunks(blame: Blame, number: int, old: Version) -> Iterator[_Hunk]:
    revision = blame.revisions[number]
    if not old.lines and not revision.removed:
        return  # a new file has no past
    text = blame.text(number)
    for place in range(len(text.spans)):
        removed, added = slice(*text.removed_starts[place : place + 2]), slice(*text.added_starts[place : place + 2])
        has_code = any(revision.removed[removed]) or any(revision.added[added]) or 1 in revision.changed[removed]
        yield _Hunk(number, old, place, has_code)


def _spread(items: Sequence[_Hunk], most: int) -> Sequence[_Hunk]:
    return items if len(items) <= most else [items[index * len(items) // most] for index in range(most)]


class _Search:
    def __init__(self, blame: Blame, own: Collection[str]) -> None:
        self.clues = Clues()
        self._blame = blame
        self._own = own  # a request's later commits often mend its earlier ones, which is no fault of the product

    def in_hunk(self, hunk: _Hunk) -> None:
        """Look at who wrote the lines that a hunk changes or moves, and the lines around it."""
        clues, revision, text = self.clues, self._blame.revisions[hunk.revision], self._blame.text(hunk.revision)
        start, length, _ = text.spans[hunk.place]
        before, after = text.hunks[hunk.place]
        part = slice(*text.removed_starts[hunk.place : hunk.place + 2])
        lines, is_changed = list(enumerate(revision.removed[part])), revision.changed[part]
        changed = list(self._written(compress(lines, is_changed)))
        moved = list(self._written(compress(lines, map(not_, is_changed))))
        # A hunk counts by the root of its length, so that a deleted block does not drown the line that matters.
        for kind, found in (("changed", changed), ("moved", moved)):
            for offset, _, _, commit in found:
                clues.add(kind, commit, len(found) ** -0.5, Sighting(revision.path, start + offset + 1))
        clues.changed_lines.update(commit for *_, commit in changed)
        followed = changed[:: math.ceil(len(changed) / _MOST_LINES_FOLLOWED) or 1]
        for offset, line, _, _ in followed:
            pairs, place = pairs_in(before[offset]), counterpart(before[offset], after, offset)
            replacement = after[place] if place is not None else b""
            at = Sighting(revision.path, start + offset + 1)
            gone = names_in([before[offset]]) - names_in([replacement]) if replacement else set()
            weight = math.sqrt(len(changed)) / len(followed)
            self._follow(line, pairs - pairs_in(replacement) or pairs, gone, weight, at)

        names = names_in(after) ^ names_in(before)
        above = max(start - _REACH, 0)
        sides = (
            ("above", zip(range(start - 1, -1, -1), reversed(lines_of(hunk.old.lines, above, start)), strict=False)),
            ("below", enumerate(hunk.old.lines[start + length : start + length + _REACH], start + length)),
        )
        for side, around in sides:
            for distance, (place, line, number, commit) in enumerate(islice(self._written(around), _NEAR), 1):
                at = Sighting(revision.path, place + 1)
                if distance == 1 and not changed:
                    clues.add(side, commit, 1, at)
                clues.add("near", commit, 1 / distance, at)
                if shared := names and names & names_in([self._text_of(number, line)]):
                    clues.add("guarded", commit, len(shared) / distance**0.5, at._replace(name=_longest(shared)))

    def in_history(self, hunks: Sequence[_Hunk]) -> None:
        """Search the last revisions of one file for the code, the names and the functions of the repair's hunks."""
        blame, clues = self._blame, self.clues
        repair, text = blame.revisions[hunks[0].revision], blame.text(hunks[0].revision)
        functions = {enclosing_function(text.headers[hunk.place]) for hunk in hunks}
        dropped, brought = text.removed_names - text.added_names, text.added_names - text.removed_names
        put_back = {line.strip() for line in compress(text.added, repair.written)}
        put_back = {line for line in put_back if len(line) >= _SHORTEST_RESTORED}
        touched = {line for line in repair.removed if line > 0 or blame.writer(line)}
        at = Sighting(repair.path)
        earlier = [
            number for number in reversed(hunks[0].old.recent) if blame.revisions[number].commit not in self._own
        ]
        function_rank = 0
        for rank, number in enumerate(earlier, 1):
            revision, theirs = blame.revisions[number], blame.text(number)
            commit = revision.commit
            if not any(revision.added) and not any(revision.removed):
                continue  # it changed no code
            clues.add("file", commit, 1 / rank, at)
            if shared := theirs.functions & functions:
                function_rank += 1
                clues.add("function", commit, 1 / function_rank, at._replace(name=min(shared)))
            if not touched.isdisjoint(compress(revision.added, map(not_, revision.written))):
                clues.add("carried", commit, 1, at)
            if restored := put_back.intersection(map(bytes.strip, compress(theirs.removed, revision.changed))):
                clues.add("restored", commit, len(restored) / len(put_back), at)
            for kind, ours, names in (
                ("name restored", brought, (brought & theirs.removed_names) - theirs.added_names),
                ("name dropped", dropped, (dropped & theirs.added_names) - theirs.removed_names),
                ("name used", brought, (brought & theirs.added_names) - theirs.removed_names),
            ):
                if names:
                    clues.add(kind, commit, len(names) / len(ours), at._replace(name=_longest(names)))

    def _follow(self, line: int, sought: Pairs, gone: set[bytes], weight: float, at: Sighting) -> None:
        """Follow a line back through its rewrites. Each gets a share for the sought tokens that it brought in."""
        blame, share = self._blame, weight / len(sought)
        for _ in range(_MOST_REWRITES):
            if (number := blame.writer(line)) is None:
                return
            revision, text = blame.revisions[number], blame.text(number)
            index = line - blame.first_lines[number]
            hunk = bisect_right(text.added_starts, index) - 1
            before = text.hunks[hunk].removed
            place = counterpart(text.added[index], before, index - text.added_starts[hunk])
            brought = sought - pairs_in(before[place]) if place is not None else sought
            if revision.commit not in self._own:
                if brought:
                    names = gone.intersection(token for pair in brought for token in pair)
                    self.clues.add("tokens", revision.commit, share * len(brought), at._replace(name=_longest(names)))
                else:
                    self.clues.add("other tokens" if sought else "earlier form", revision.commit, weight, at)
                if place is None:
                    self.clues.add("first form", revision.commit, weight, at)
            if place is None:
                return
            sought -= brought
            line = revision.removed[text.removed_starts[hunk] + place]

    def _written(self, lines: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int, int, str]]:
        """Of these places and lines, yield those that another change wrote, with its revision and commit."""
        for place, line in lines:
            if line:
                if (number := self._blame.writer(line)) is None:
                    self.clues.is_unreadable = True
                elif (commit := self._blame.revisions[number].commit) not in self._own:
                    yield place, line, number, commit

    def _text_of(self, number: int, line: int) -> bytes:
        return self._blame.text(number).added[line - self._blame.first_lines[number]]


def _longest(names: Iterable[bytes]) -> str:
    return max(names, key=lambda name: (len(name), name), default=b"").decode()[:60]
