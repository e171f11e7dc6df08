"""Says why a change is or is not likely to be taken, in facts that a reader can check."""

import textwrap
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from analytics.backports.evidence import asks_for_backport, backport_label, later_version, symptom, weakness
from analytics.backports.history import LandedChange
from analytics.backports.ranking import Ranking

_MOST_REASONS = 4
_HASH_CHARACTERS = 10
_LONGEST_QUOTE = 90
_FEWEST_TAKEN = 4  # for a habit to be worth quoting
_LEAST_WEIGHT = 0.2
_HABITS = {
    "prefix": 'marked "{}"',
    "label": 'labelled "{}"',
    "beside": "to {}",
    "file": "to {}",
    "trailer": 'with a "{}" line',
}


class Reasons:
    def __init__(self, ranking: Ranking) -> None:
        self._ranking = ranking
        self._history = ranking.habits.history
        self._picked = sorted(one.time for one in self._history.changes if self._history.line.name in one.picks)
        decided = {example.change.commit: example for example in ranking.habits.examples}.values()
        self._seen = Counter(name for example in decided for name in example.features)
        self._taken = Counter(name for example in decided if example.change.picks for name in example.features)
        self._usual = sum(bool(example.change.picks) for example in decided) / max(len(decided), 1)

    def of(self, change: LandedChange) -> tuple[str, ...]:
        """Return the most telling first."""
        telling = islice(filter(None, self._all(change)), _MOST_REASONS)
        return (*telling, *filter(None, [self._overtaken(change)]))

    def _all(self, change: LandedChange) -> Iterator[str | None]:
        if _has_empty_subject(change) and (text := _first_words(change.message)):
            yield f'Its message goes on: "{text}".'
        if label := backport_label(change, self._history.line):
            yield f'Its request has the label "{label}".'
        if words := asks_for_backport(change):
            yield f'Its message says "{words}".'
        yield self._other_lines(change)
        yield self._origin(change)
        if version := later_version(change, self._history.line):
            yield f"Its subject names the later version {version}."
        habit = self._habit(change)
        if change.repair_reason is None:
            yield habit or "Its message does not read as a repair."
        elif word := weakness(change) or symptom(change.subject) or symptom(change.message):
            yield from (f'It is a repair, and its message says "{word}".', habit)
        elif habit or change.is_security or _has_empty_subject(change) or (change.origin and change.origin.is_stated):
            yield habit
        else:
            yield f"It {change.repair_reason}."

    def _overtaken(self, change: LandedChange) -> str | None:
        later = len(self._picked) - bisect_right(self._picked, change.time)
        if not later or self._ranking.habits.still_to_come(change, self._history.line) == 1:
            return None
        return f"The line has taken {later:,} later change{'s' * (later > 1)}."

    def _other_lines(self, change: LandedChange) -> str | None:
        line = self._history.line
        takers = (other for other in self._history.other_lines if other.name in change.picks)
        nearest = min(takers, key=lambda other: abs(other.forked - line.forked), default=None)
        if nearest is None:
            return None
        return f"{nearest.name} took it, in {change.picks[nearest.name].commit[:_HASH_CHARACTERS]}."

    def _origin(self, change: LandedChange) -> str | None:
        if not (origin := change.origin):
            return None
        verb = "reverts" if change.is_revert else "says that it mends" if origin.is_stated else "seems to mend"
        has = "has" if self._history.line.name in origin.held_by else "lacks"
        return f"It {verb} {origin.commit[:_HASH_CHARACTERS]}, which the line {has}."

    def _habit(self, change: LandedChange) -> str | None:
        """Quote the project's record for the feature that it has learned to favour most."""
        weights = self._ranking.weights
        habits = [
            name
            for name in self._ranking.habits.features(change, self._history.line)
            if self._taken[name] >= max(_FEWEST_TAKEN, min(1.5 * self._usual, 0.8) * self._seen[name])
            and name.partition(":")[0] in _HABITS
            and weights.get(name, 0) >= _LEAST_WEIGHT
        ]
        if not (habit := max(habits, key=weights.__getitem__, default=None)):
            return None
        group, _, value = habit.partition(":")
        which = _HABITS[group].format(value)
        return f"Of {self._seen[habit]:,} recent changes {which}, {self._taken[habit]:,} were backported."


def _has_empty_subject(change: LandedChange) -> bool:
    """Whether the subject is only the mark of a repair, as "Merge commit from fork" is."""
    return change.repair_reason == f'says "{change.subject}"'


def _first_words(message: str) -> str:
    body = message.partition("\n")[2].strip().partition("\n\n")[0]
    return textwrap.shorten(body.removeprefix("* ").rstrip("."), _LONGEST_QUOTE, placeholder="…")
