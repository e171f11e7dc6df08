"""Facts about a change that a reviewer can check, and that say where to read."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

from analytics.report.units import listing, plural
from analytics.risk.evidence import YEAR, ChangeHistory, LandedChange
from config.periods import SECONDS_PER_DAY

_HASH_CHARACTERS = 10
_NOTABLE_REPAIRS, _NOTABLE_CONDITIONS, _NOTABLE_LINES = 2, 3, 10
_NOTABLE_SHARE = 0.25  # of the lines in the change's largest file
_MOST_NAMED = 2
_REQUEST_NUMBER = re.compile(r" \([#!]\d+\)$")
_REVERT = re.compile(r'Revert "(.+)"')


class Reasons:
    """Changes are given by their places in the history."""

    def __init__(self, history: ChangeHistory) -> None:
        self._history = history
        self._repairs_of: dict[int, list[str]] = defaultdict(list)
        self._repair_times: dict[str, list[int]] = defaultdict(list)  # by a file's present path
        for place in history.is_repair.nonzero()[0].tolist():
            repair = history.changes[place]
            self._repairs_of[int(history.origins[place])].append(repair.commit)
            for path in repair.paths:
                self._repair_times[history.renamed.get(path, path)].append(repair.time)
        self.reverted_by = _reverts(history.changes)

    def repairs_of(self, place: int) -> tuple[str, ...]:
        return tuple(self._repairs_of.get(place, ()))

    def of(self, place: int) -> tuple[str, ...]:
        change = self._history.changes[place]
        found = (_size(change), _where(change), self._troubled_file(change), self._since(place))
        return tuple(filter(None, found))

    def _troubled_file(self, change: LandedChange) -> str | None:
        """Name the file that is worst for its past repairs and its share of the change together."""
        least = _NOTABLE_SHARE * max(change.lines.values(), default=0)
        paths = [path for path, lines in change.lines.items() if lines >= least]
        repairs = {path: self._repairs_in_year_before(path, change.time) for path in paths}
        notable = [path for path in paths if repairs[path] >= _NOTABLE_REPAIRS]
        if not notable:
            return None
        path = max(notable, key=lambda path: repairs[path] * change.lines[path])
        name = "That file" if path == change.main_path else path
        return f"{name} had {repairs[path]:,} repairs in the year before."

    def _repairs_in_year_before(self, path: str, time: int) -> int:
        times = self._repair_times.get(self._history.renamed.get(path, path), ())
        return bisect_left(times, time) - bisect_left(times, time - YEAR * SECONDS_PER_DAY)

    def _since(self, place: int) -> str | None:
        """Say what has happened to the change since it landed, which is no part of its chance."""
        if place in self.reverted_by:
            return f"Reverted by {self.reverted_by[place][:_HASH_CHARACTERS]}."
        if not (repairs := [commit[:_HASH_CHARACTERS] for commit in self.repairs_of(place)]):
            return None
        times = {1: "once", 2: "twice"}.get(len(repairs), f"{len(repairs):,} times")
        by = f"by {listing(repairs)}" if len(repairs) <= _MOST_NAMED else f"last by {repairs[-1]}"
        return f"Repaired {times} already, {by}."


def _size(change: LandedChange) -> str:
    if not (lines := sum(change.lines.values())):
        return "No new lines of code were found."
    files = f" in {len(change.lines):,} files" if len(change.lines) > 1 else ""
    conditions = f"{change.conditions:,} conditions" if change.conditions >= _NOTABLE_CONDITIONS else ""
    untested = "no test file" if lines >= _NOTABLE_LINES and not change.has_tests else ""
    details = " and ".join(filter(None, [conditions, untested]))
    return f"{plural(lines, 'new line')}{files}{details and f', with {details}'}."


def _where(change: LandedChange) -> str | None:
    if not change.lines:
        return None
    names = [name for name in change.functions if not name.isdigit()][:_MOST_NAMED]
    functions = f"{listing(names)} in " if names else ""
    return f"{'Start with' if len(change.lines) > 1 else 'Read'} {functions}{change.main_path}."


def _reverts(changes: Sequence[LandedChange]) -> dict[int, str]:
    """Return the commit that undid each reverted change, where it has the subject that Git gives a revert."""
    latest: dict[str, int] = {}
    found = {}
    for place, change in enumerate(changes):
        subject = _REQUEST_NUMBER.sub("", change.subject)
        if (revert := _REVERT.fullmatch(subject)) and (undone := _REQUEST_NUMBER.sub("", revert[1])) in latest:
            found[latest[undone]] = change.commit
        latest[subject] = place
    return found
