"""Which changes are one fault."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy

from config.rules import Rules
from harvester.records import Change

_SHORT_HASH = 10
_LONG_HISTORY = 1000
_FEW_NUMBERS = 5


def doubtful_keys(changes: Sequence[Change], rules: Rules) -> frozenset[str]:
    """Keys that are more likely the name of a standard or a chip.

    In a long history, a tracker's keys come with many numbers, or lead a subject.
    """
    if rules.tracker_keys or len(changes) < _LONG_HISTORY:
        return frozenset()
    keys: dict[str, set[str]] = defaultdict(set)
    leading = set()
    for change in changes:
        for key in change.keys:
            project = key.partition("-")[0]
            keys[project].add(key)
            if change.subject.lstrip("[").startswith(key):
                leading.add(project)
    rare = (found for project, found in keys.items() if len(found) < _FEW_NUMBERS and project not in leading)
    return frozenset().union(*rare)


class KnownFaults:
    """The faults counted so far. A later change can join one, but never merges two, so past counts stand."""

    def __init__(self, changes: Sequence[Change], doubtful: frozenset[str]) -> None:
        self._doubtful = doubtful
        picked = {sha[:_SHORT_HASH] for change in changes for sha in change.picked_from}
        self._in_full = _completions({sha for sha in picked if len(sha) < _SHORT_HASH}, changes)
        self._picked = picked.union(self._in_full.values())
        self._first: dict[str, str] = {}  # from an issue, key or commit to the change that first had it

    def blank_copy(self) -> "KnownFaults":
        """For another count of the same changes."""
        blank = copy(self)
        blank._first = {}
        return blank

    def register(self, change: Change) -> str | None:
        """Record a change that would count, and say why it does not if its fault is known already."""
        has_ties = change.closes or change.keys or change.picked_from or len(change.commits) > 1
        if not has_ties and change.commits[0][:_SHORT_HASH] not in self._picked:
            return None
        names = () if change.reverts else (*change.closes, *(k for k in change.keys if k not in self._doubtful))
        marks = [*names, *[self._in_full.get(sha, sha)[:_SHORT_HASH] for sha in change.picked_from + change.commits]]
        # That one commit of a larger request was picked earlier does not make the whole request a copy.
        telling = marks if len(change.commits) <= 2 else marks[: -len(change.commits)]
        known = next(filter(self._first.__contains__, telling), None)
        first = self._first[known] if known else change.commits[0]
        for mark in marks:
            self._first.setdefault(mark, first)
        if known is None:
            return None
        link = f"both name {known}" if known in names else "one is a cherry-pick of the other"
        return f"same fault as {first[:8]}: {link}"


def _completions(abbreviations: set[str], changes: Sequence[Change]) -> dict[str, str]:
    """For each hash that was written with too few digits, as many as we compare."""
    if not abbreviations:
        return {}
    shortest = min(map(len, abbreviations))
    starts = {sha[:shortest] for sha in abbreviations}
    near = [sha for change in changes for sha in change.commits if sha[:shortest] in starts]
    lengths = range(shortest, _SHORT_HASH)
    return {sha[:length]: sha[:_SHORT_HASH] for sha in near for length in lengths if sha[:length] in abbreviations}
