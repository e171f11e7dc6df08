"""Gathers what the history says about the code that a repair touches, as clues against earlier commits.

The repair's message is never read, so the clues are the same whether or not it states an origin.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

from harvester.origins.blame import Blame, Revision, Version
from harvester.origins.edits import NO_CODE, UNKNOWN, lines_of, unpack
from harvester.origins.functions import enclosing_function
from harvester.origins.tokens import counterpart, names_in, pairs_in, words_in

_MOST_HUNKS = 8
_MOST_LINES, _MOST_LINES_FOLLOWED = 40, 3  # of one hunk
_MOST_REWRITES = 6  # through which a line is followed
_MOST_FILES_SEARCHED = 3
_REACH = 40  # lines within which the code around a hunk is looked for
_NEAR, _BESIDE = 6, 2  # lines on each side of a hunk
_TELLING_NAME = 20  # characters
_LAST_CHANGES = 4  # to a file, which are suspects for that alone

# Where a clue was seen: a path, a line of the file before the repair (from 1, or 0 for none), and perhaps a name.
Sighting = tuple[str, int, bytes]
_Use = tuple[str, str, set[bytes], int]  # a kind of clue, a commit, the repair's names that it used, and their line


class Clue:
    """What a commit did that makes it a suspect. These are plain strings, since an enum's members are slow to hash."""

    TOKENS = "wrote the changed tokens"
    OTHER_TOKENS = "changed other tokens of the line"
    EARLIER_FORM = "wrote an earlier form of the line"
    CHANGED = "last wrote a changed line"
    MOVED = "wrote a line that the repair moves"
    CARRIED = "moved a line that the repair touches"
    ABOVE = "wrote the line above an addition"
    BELOW = "wrote the line below an addition"
    NEAR = "wrote a line nearby"
    RELATED = "wrote a line nearby with a name that the repair adds or removes"
    CARRIED_NEAR = "moved a line nearby"
    DELETED = "deleted code at the same place"
    RESTORED = "removed a name that the repair adds"
    GUARDED = "added a name that the repair adds"
    DROPPED = "added a name that the repair removes"
    KEPT = "added another name of the changed lines"
    FUNCTION = "changed the same function"
    FILE = "changed the file lately"


class Clues:
    """The clues of one repair, each with a weight and the first place at which it was seen."""

    def __init__(self) -> None:
        self.against: defaultdict[str, dict[str, float]] = defaultdict(dict)  # by commit, then by kind
        self.sightings: dict[tuple[str, str], Sighting] = {}  # by commit and kind
        self.hunks = 0
        self.paths: set[str] = set()
        self.functions: set[str] = set()
        self.names: set[bytes] = set()  # those that the repair adds or removes
        self.is_unreadable = False  # some of the repaired code has a past that could not be read

    def add(self, kind: str, commit: str, weight: float, sighting: Sighting) -> None:
        weights = self.against[commit]
        if kind in weights:
            weights[kind] += weight
        else:
            weights[kind] = weight
            self.sightings[commit, kind] = sighting


class _Hunk(NamedTuple):
    revision: int
    old: Version
    place: int  # among the revision's hunks
    start: int  # its first line in the old version, counted from 0
    end: int
    removed: slice  # of the revision's removed lines


def gather_clues(blame: Blame, revisions: Sequence[tuple[int, Version]], own: Collection[str]) -> Clues:
    """`revisions` are one commit's, each with the version that it was made to. `own` are all the repair's commits."""
    search = _Search(blame, own)
    search.clues.is_unreadable = any(blame.revisions[number].is_unread for number, _ in revisions)
    search.clues.paths = {blame.revisions[number].path for number, _ in revisions}
    found = [item for number, old in revisions for item in _hunks(blame.revisions[number], number, old)]
    # A missing brace or a wrong comment has a writer too, but any other evidence is better.
    hunks = [hunk for hunk, has_code in found if has_code] or [hunk for hunk, _ in found]
    if len(hunks) > _MOST_HUNKS:
        hunks = [hunks[index * len(hunks) // _MOST_HUNKS] for index in range(_MOST_HUNKS)]
    search.clues.hunks = len(hunks)
    by_file: defaultdict[int, list[_Hunk]] = defaultdict(list)
    for hunk in hunks:
        search.in_hunk(hunk)
        by_file[hunk.revision].append(hunk)
    for in_file in sorted(by_file.values(), key=len, reverse=True)[:_MOST_FILES_SEARCHED]:
        search.in_history(in_file)
    return search.clues


def _hunks(revision: Revision, number: int, old: Version) -> Iterator[tuple[_Hunk, bool]]:
    """Yield each hunk of a revision, and whether it touches any code."""
    if not old.lines and not revision.removed:
        return  # a new file has no past
    removed_end = added_end = 0
    for place, (start, length, new_length) in enumerate(unpack(revision.spans)):
        removed = slice(removed_end, removed_end := removed_end + length)
        added = revision.added[added_end : (added_end := added_end + new_length)]
        has_code = any(added) or any(revision.removed[removed]) or 1 in revision.changed[removed]
        yield _Hunk(number, old, place, start, start + length, removed), has_code


class _Search:
    def __init__(self, blame: Blame, own: Collection[str]) -> None:
        self.clues = Clues()
        self._blame = blame
        self._own = own  # a request's later commits often mend its earlier ones, which is no fault of the product

    def in_hunk(self, hunk: _Hunk) -> None:
        """Look at who wrote the lines that a hunk changes or moves, and the lines around it."""
        add, revision, start = self.clues.add, self._blame.revisions[hunk.revision], hunk.start
        before, after = self._blame.text(hunk.revision).hunks[hunk.place]
        path, is_changed = revision.path, revision.changed[hunk.removed]
        lines = self._written(enumerate(revision.removed[hunk.removed]), _MOST_LINES)
        changed, moved = ([line for line in lines if is_changed[line[0]] == flag] for flag in (1, 0))
        # A hunk counts by the root of its length, so that a deleted block does not drown the line that matters.
        for kind, found in ((Clue.CHANGED, changed), (Clue.MOVED, moved)):
            for offset, _, _, commit in found:
                add(kind, commit, len(found) ** -0.5, (path, start + offset + 1, b""))
        followed = changed[:: math.ceil(len(changed) / _MOST_LINES_FOLLOWED) or 1]
        for offset, line, _, _ in followed:
            place = counterpart(before[offset], after, offset)
            replacement = after[place] if place is not None else b""
            weight = math.sqrt(len(changed)) / len(followed)
            self._follow(line, before[offset], replacement, weight, (path, start + offset + 1))
        self._around(hunk, path, names_in(before) ^ names_in(after), is_addition=not changed)

    def _around(self, hunk: _Hunk, path: str, names: set[bytes], *, is_addition: bool) -> None:
        """Look at who wrote the code on each side of a hunk, and which of it has the names that the hunk changes."""
        add, code, start, end = self.clues.add, self._blame.code, hunk.start, hunk.end
        self.clues.names |= names
        above = reversed(lines_of(hunk.old.lines, max(start - _REACH, 0), start))
        uses: list[_Use] = []
        for side, around in (
            (Clue.ABOVE, zip(count(start - 1, -1), above)),
            (Clue.BELOW, enumerate(hunk.old.lines[end : end + _REACH], end)),
        ):
            for distance, (place, line, writer, commit) in enumerate(self._written(around, _NEAR), 1):
                add(Clue.NEAR, commit, 1 / distance, at := (path, place + 1, b""))
                if distance == 1 and is_addition:
                    add(side, commit, 1, at)
                if names and (shared := names & words_in([code(line, writer)])):
                    uses.append((Clue.RELATED, commit, shared, place + 1))
        self._share_out(uses, len(names), path)

    def in_history(self, hunks: Sequence[_Hunk]) -> None:
        """Search the last revisions of one file for the lines, the names and the functions of the repair's hunks."""
        blame, add, old = self._blame, self.clues.add, hunks[0].old
        repair, text = blame.revisions[hunks[0].revision], blame.text(hunks[0].revision)
        functions = {enclosing_function(text.headers[hunk.place]) for hunk in hunks} - {""}
        self.clues.functions |= functions
        added, removed = names_in(text.added), names_in(text.removed)
        names, brought = added | removed, added - removed
        kinds = ((Clue.GUARDED, brought), (Clue.DROPPED, removed - added), (Clue.KEPT, added & removed))
        touched = {line for line in repair.removed if line > 0 or blame.writer(line)}
        near, beside = _lines_within(hunks, _NEAR), _lines_within(hunks, _BESIDE)
        path, rank, function_rank = repair.path, 0, 0
        uses: list[_Use] = []
        for number in reversed(old.recent):
            revision = blame.revisions[number]
            if (commit := revision.commit) in self._own or not (any(revision.added) or any(revision.removed)):
                continue
            if (rank := rank + 1) <= _LAST_CHANGES:
                add(Clue.FILE, commit, 1 / rank, (path, 0, b""))
            if revision.is_passive:
                continue
            if carried := [line for line in near.intersection(revision.added) if line < blame.first_lines[number]]:
                add(Clue.CARRIED_NEAR if touched.isdisjoint(carried) else Clue.CARRIED, commit, 1, (path, 0, b""))
            if seams := beside.intersection(revision.seams):
                add(Clue.DELETED, commit, 1, (path, old.lines.index(min(seams)) + 1, b""))
            introduced, withdrawn, their_functions = blame.summary(number)
            if shared := functions.intersection(their_functions):
                add(Clue.FUNCTION, commit, 1 / (function_rank := function_rank + 1), (path, 0, min(shared).encode()))
            if theirs := names.intersection(introduced.split()):
                uses += [(kind, commit, found, 0) for kind, ours in kinds if (found := ours & theirs)]
            if found := brought.intersection(withdrawn.split()):
                add(Clue.RESTORED, commit, len(found) / len(brought), (path, 0, _longest(found)))
        self._share_out(uses, len(names), path)

    def _share_out(self, uses: Sequence[_Use], all_names: int, path: str) -> None:
        """Weigh the uses of the repair's names. A long name tells more than a short one, and a common one little."""
        counts = Counter([name for _, _, names, _ in uses for name in names]) if uses else {}
        for kind, commit, names, line in uses:
            weight = sum([min(len(name) / _TELLING_NAME, 1) / counts[name] ** 2 for name in names]) / all_names
            self.clues.add(kind, commit, weight, (path, line, _longest(names)))

    def _follow(self, line: int, text: bytes, replacement: bytes, weight: float, place: tuple[str, int]) -> None:
        """Follow a line back through its rewrites. Each gets a share for the repaired tokens that it brought in."""
        sought = pairs_in(text) - pairs_in(replacement) or pairs_in(text)
        gone = names_in([text]) - words_in([replacement]) if replacement else set()
        share = weight / len(sought)
        for _ in range(_MOST_REWRITES):
            if (number := self._blame.writer(line)) is None:
                return
            commit, (line, text) = self._blame.revisions[number].commit, self._earlier_form(number, line)
            brought = sought - pairs_in(text) if text else sought
            if commit not in self._own:
                if brought:
                    name = _longest(gone.intersection(chain.from_iterable(brought))) if gone else b""
                    self.clues.add(Clue.TOKENS, commit, share * len(brought), (*place, name))
                else:
                    self.clues.add(Clue.OTHER_TOKENS if sought else Clue.EARLIER_FORM, commit, weight, (*place, b""))
            sought -= brought

    def _earlier_form(self, number: int, line: int) -> tuple[int, bytes]:
        """Return the number and the text of the line that a revision rewrote into this one, if there is one."""
        revision = self._blame.revisions[number]
        index, first_removed = line - self._blame.first_lines[number], 0
        for hunk, (_, removed, added) in enumerate(unpack(revision.spans) if revision.removed else ()):
            if index < added:
                if removed:
                    before, after = self._blame.text(number).hunks[hunk]
                    if (place := counterpart(after[index], before, index)) is not None:
                        return revision.removed[first_removed + place], before[place]
                break
            index, first_removed = index - added, first_removed + removed
        return NO_CODE, b""

    def _written(self, lines: Iterable[tuple[int, int]], most: int) -> list[tuple[int, int, int, str]]:
        """Of these places and lines, return the first that another change wrote, with its revision and commit."""
        found: list[tuple[int, int, int, str]] = []
        for place, line in lines:
            if line:
                if (number := self._blame.writer(line)) is None:
                    self.clues.is_unreadable = True
                elif (commit := self._blame.revisions[number].commit) not in self._own:
                    found.append((place, line, number, commit))
                    if len(found) == most:
                        break
        return found


def _lines_within(hunks: Iterable[_Hunk], reach: int) -> set[int]:
    """Return the numbers of the lines of code that these hunks replace, or that lie within reach of them."""
    stretches = (hunk.old.lines[max(hunk.start - reach, 0) : hunk.end + reach] for hunk in hunks)
    return set(chain.from_iterable(stretches)) - {NO_CODE, UNKNOWN}


def _longest(names: Iterable[bytes]) -> bytes:
    return max(sorted(names), key=len, default=b"")
