"""Finds the added lines that a commit only moved, indented or wrapped. They keep their earlier writer."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, compress, count

from harvester.origins.hunks import Hunk

_SHORTEST_MOVE = 20  # characters, as for `git blame -M`: a shorter match is a common idiom
_MOST_CANDIDATES = 6
_BRACKETS = b"()[]"
_REFORMAT_FILES, _REFORMAT_LINES, _REFORMAT_SHARE = 3, 50, 0.8

Run = tuple[int, int, int]  # the first added line, the first removed line, and how many follow alike


class MovedLines:
    """Lines are numbered through all of a commit's hunks: the removed ones in one series, and the added in another."""

    def __init__(self, files: Sequence[Sequence[Hunk]], *, is_ignored: bool) -> None:
        hunks = list(chain.from_iterable(files))
        self._removed = list(chain.from_iterable(hunk.removed for hunk in hunks))
        self._added = list(chain.from_iterable(hunk.added for hunk in hunks))
        self.written = bytearray(map(bool, self._added))  # 1 for each added line that is new code
        self.changed = bytearray(map(bool, self._removed))  # 1 for each removed line whose code is gone
        self.runs: list[Run] = []
        if 1 not in self.written or 1 not in self.changed:
            return
        self._removed_ends = [0, *accumulate(len(hunk.removed) for hunk in hunks)]
        self._added_ends = [0, *accumulate(len(hunk.added) for hunk in hunks)]
        code = self.written.count(1)
        first = 0
        for file in files:
            # A formatter's hunks may begin and end anywhere, so the file is tried whole before its parts.
            if len(file) < 2 or not self._carry_wrapped(first, first + len(file)):
                for index, hunk in enumerate(file, first):
                    if hunk.removed and hunk.added:
                        self._carry_wrapped(index, index + 1)
            first += len(file)
        reformatted = code - self.written.count(1)
        self._carry_equal()
        is_reformat = len(files) >= _REFORMAT_FILES and reformatted >= max(_REFORMAT_LINES, _REFORMAT_SHARE * code)
        if is_ignored or is_reformat:
            for index in range(len(hunks)):
                self._carry_by_position(index)

    def _carry_wrapped(self, first: int, end: int) -> bool:
        """If these hunks only wrap code anew, match each added line with the removed one that held its start."""
        old, new = self._removed_ends[first], self._added_ends[first]
        removed, added = self._removed[old : self._removed_ends[end]], self._added[new : self._added_ends[end]]
        before, after = b"".join(removed), b"".join(added)
        if before != after:
            # Wrapping an expression may put brackets round it.
            if len(removed) == len(added) or before.translate(None, _BRACKETS) != after.translate(None, _BRACKETS):
                return False
            removed, added = ([line.translate(None, _BRACKETS) for line in side] for side in (removed, added))
        if removed == added:
            self._carry(new, old, len(added))
            return True
        ends = list(accumulate(map(len, removed)))
        for index, offset in compress(enumerate(accumulate(map(len, added), initial=0), new), added):
            self._carry(index, old + bisect_right(ends, offset), 1)
        self.changed[old : old + len(removed)] = bytes(len(removed))
        return True

    def _carry_equal(self) -> None:
        common = set(compress(self._removed, self.changed)).intersection(compress(self._added, self.written))
        if not common:
            return
        places: dict[bytes, list[int]] = {line: [] for line in common}
        for index in compress(count(), map(common.__contains__, self._removed)):
            places[self._removed[index]].append(index)
        follows = 0
        for index in compress(count(), map(common.__contains__, self._added)):
            if self.written[index] and (pairs := self._best_match(index, places[self._added[index]], follows)):
                for new, old in pairs:
                    self._carry(new, old, 1)
                follows = pairs[-1][1]

    def _best_match(self, new: int, places: list[int], follows: int) -> list[tuple[int, int]]:
        """Find the longest removed block that starts with a line: in its hunk, after the last block, or anywhere."""
        hunk = bisect_right(self._added_ends, new) - 1
        own = range(self._removed_ends[hunk], self._removed_ends[hunk + 1])
        starts = (
            bisect_left(places, max(own.start, follows) if follows in own else own.start),
            bisect_left(places, follows),
            0,
        )
        best: list[tuple[int, int]] = []
        for old in dict.fromkeys(old for start in starts for old in places[start : start + _MOST_CANDIDATES]):
            pairs = list(self._block(new, old))
            if len(pairs) > len(best) and (old in own or sum(len(self._added[n]) for n, _ in pairs) >= _SHORTEST_MOVE):
                best = pairs
        return best

    def _block(self, new: int, old: int) -> Iterator[tuple[int, int]]:
        """Yield pairs of equal lines from here on, passing over lines with no code."""
        added, removed = self._added, self._removed
        while new < len(added) and old < len(removed):
            if not added[new]:
                new += 1
            elif not removed[old]:
                old += 1
            elif added[new] == removed[old] and self.written[new] and self.changed[old]:
                yield new, old
                new, old = new + 1, old + 1
            else:
                return

    def _carry_by_position(self, hunk: int) -> None:
        old = range(self._removed_ends[hunk], self._removed_ends[hunk + 1])
        new = range(self._added_ends[hunk], self._added_ends[hunk + 1])
        sources = [line for line in old if self.changed[line]] or [line for line in old if self._removed[line]]
        targets = [line for line in new if self.written[line]]
        for rank, line in enumerate(targets if sources else ()):
            self._carry(line, sources[rank * len(sources) // len(targets)], 1)

    def _carry(self, new: int, old: int, length: int) -> None:
        self.written[new : new + length] = self.changed[old : old + length] = bytes(length)
        if self.runs and (last := self.runs[-1])[0] + last[2] == new and last[1] + last[2] == old:
            self.runs[-1] = (last[0], last[1], last[2] + length)
        else:
            self.runs.append((new, old, length))
