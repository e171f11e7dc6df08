"""Learns what a project backports, starting from what other projects do, and gives each change its chance."""

import json
import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from analytics.backports.evidence import (
    Features,
    LineFeatures,
    asks_for_backport,
    backport_label,
    change_features,
    weakness,
)
from analytics.backports.history import LandedChange, ProjectHistory, ReleaseLine
from analytics.backports.regression import fit_weights, log_odds
from analytics.backports.worklist import Standing
from config.periods import SECONDS_PER_DAY

# How far one project's weights are expected to lie from the shared ones, in log-odds, by the group of the feature.
_SPREADS = {
    "fact": 0.5,
    "line": 0.3,
    "prefix": 0.7,
    "opening": 0.4,
    "subject": 0.3,
    "body": 1.0,
    "trailer": 0.5,
    "label": 1.0,
    "folder": 0.5,
    "file": 0.4,
    "beside": 0.7,
    "note": 0.7,
}
_LEVEL_SPREAD = 1.0
_HALF_LIFE_DAYS = 365  # of an old decision's weight
_CONFIDENCE = 0.9  # the most probable weights overstate how sure one can be
_LIKELY, _DOUBTFUL = 0.5, 0.2
_FEWEST_PRECEDENTS = 3
_SITTING_SECONDS = 3600  # picks that are this close together are one visit to the line
_USUAL_DELAYS = 8  # the project's own picks outweigh the usual wait once there are so many
_USUALLY_LATE, _USUAL_LATENESS_DAYS = 0.3, 30

_NEXT_TOOK, _NEXT_PASSED, _OLDER_TOOK = "the next line took it", "the next line passed it over", "an older line took it"


@dataclass(frozen=True)
class Prior:
    """What other projects teach. The numbers are learned by training/backports.py."""

    weights: Mapping[str, float]
    other_lines: Mapping[str, float]  # of what the project's other lines did, which is weighed after all else


@cache
def learned_prior() -> Prior:
    return Prior(**json.loads(files("analytics.backports").joinpath("prior.json").read_text("utf-8")))


class Example(NamedTuple):
    """A line's decision about a change."""

    change: LandedChange
    line: ReleaseLine
    features: Features
    was_taken: bool
    importance: float


class Chance(NamedTuple):
    on_landing: float  # that the line takes such a change
    now: float  # given that it has not yet, though it may have taken later ones


class Habits:
    """What a project's lines took and left."""

    def __init__(self, history: ProjectHistory) -> None:
        self.history = history
        self._by_change = {change.commit: change_features(change) for change in history.changes}
        self._by_line = {line.name: LineFeatures(history, line) for line in history.lines}
        self._visits = {
            line.name: sorted(change.picks[line.name].time for change in history.changes if line.name in change.picks)
            for line in history.lines
        }
        self._delays = sorted(self._times_passed_over())
        self.examples = list(self._examples())

    def features(self, change: LandedChange, line: ReleaseLine) -> Features:
        return self._by_change[change.commit] | self._by_line[line.name].of(change)

    def other_lines_features(self, change: LandedChange, line: ReleaseLine) -> Features:
        open_to = [other for other in self.history.lines if other.name not in change.inherited_by]
        newer = min((other for other in open_to if other.forked > line.forked), key=lambda o: o.forked, default=None)
        features = {_OLDER_TOOK: float(any(o.name in change.picks for o in open_to if o.forked < line.forked))}
        if newer and newer.name in change.picks:
            features[_NEXT_TOOK] = 1.0
        elif newer:
            features[_NEXT_PASSED] = 1 - self.still_to_come(change, newer)
        return features

    def still_to_come(self, change: LandedChange, line: ReleaseLine) -> float:
        """Return the share of picks that come only after a line has passed them over for as long as this change."""
        visits = self._visits[line.name]
        return self._share_later_than(visits[-1] - change.time) if visits else 1.0

    def _may_yet_be_taken(self, change: LandedChange, line: ReleaseLine) -> float:
        """Only a pick shows that the line in question has looked at its list. Other lines show it by any commit."""
        if line is self.history.line:
            return self.still_to_come(change, line)
        return self._share_later_than(line.last_commit - change.time)

    def _share_later_than(self, seconds: int) -> float:
        if seconds <= _SITTING_SECONDS:
            return 1.0
        usual = _USUALLY_LATE / (1 + seconds / SECONDS_PER_DAY / _USUAL_LATENESS_DAYS)
        later = len(self._delays) - bisect_left(self._delays, seconds)
        return (later + _USUAL_DELAYS * usual) / (len(self._delays) + _USUAL_DELAYS)

    def _times_passed_over(self) -> Iterator[int]:
        """For each pick, yield the time from its landing to the last earlier visit, at which it was not taken."""
        for change in self.history.changes:
            for name, pick in change.picks.items():
                earlier = bisect_left(self._visits[name], pick.time - _SITTING_SECONDS)
                yield max(self._visits[name][earlier - 1] - change.time, 0) if earlier else 0

    def _examples(self) -> Iterator[Example]:
        """A change that landed lately counts for less as a refusal, since it may yet be taken."""
        history = self.history
        latest = max(line.last_commit for line in history.lines)
        for change in history.changes:
            decided = []
            for line in history.lines:
                certainty = 1.0 if line.name in change.picks else 1 - self._may_yet_be_taken(change, line)
                if certainty and line.name not in change.inherited_by:
                    decided.append((line, certainty))
            recency = 0.5 ** (max(latest - change.time, 0) / SECONDS_PER_DAY / _HALF_LIFE_DAYS)
            for line, certainty in decided:
                # Several lines' decisions about one change are far from independent.
                importance = recency * certainty / math.sqrt(len(decided))
                yield Example(change, line, self.features(change, line), line.name in change.picks, importance)


class Ranking:
    """The chances of the changes that one line lacks."""

    def __init__(self, habits: Habits, prior: Prior) -> None:
        self.habits = habits
        self._prior = prior
        self._other_work_taken = sum(bool(one.picks) and not one.repair_reason for one in habits.history.changes)
        examples = habits.examples
        # A word that only a change or two have would merely learn their own fates by heart.
        seen = Counter(
            name for features in {e.change.commit: e.features for e in examples}.values() for name in features
        )
        rows = [
            {
                name: v
                for name, v in e.features.items()
                if seen[name] > 2 or name in prior.weights or name[:5] == "line:"
            }
            for e in examples
        ]
        outcomes, importance = [e.was_taken for e in examples], [e.importance for e in examples]
        self.weights = fit_weights(rows, outcomes, importance, prior.weights, spread_of)

    def own_log_odds(self, change: LandedChange, line: ReleaseLine) -> float:
        """Return the log-odds from all but what other lines did with this change."""
        return _CONFIDENCE * log_odds(self.habits.features(change, line), self.weights)

    def chance(self, change: LandedChange) -> Chance:
        line = self.habits.history.line
        elsewhere = log_odds(self.habits.other_lines_features(change, line), self._prior.other_lines)
        odds = math.exp(max(min(self.own_log_odds(change, line) + elsewhere, 30), -30))
        now = odds * self.habits.still_to_come(change, line)
        return Chance(odds / (1 + odds), now / (1 + now))

    def standing(self, change: LandedChange, chance: Chance) -> Standing:
        """A repair that the line has passed over may have been forgotten, but other work was left on purpose."""
        line = self.habits.history.line
        if change.repair_reason or asks_for_backport(change) or backport_label(change, line):
            if chance.on_landing >= _LIKELY:
                return Standing.LIKELY if chance.now >= _LIKELY else Standing.PASSED_OVER
            return Standing.DOUBTFUL if chance.on_landing >= _DOUBTFUL or weakness(change) else Standing.UNLIKELY
        # Other projects' habits alone are no ground to propose a feature.
        if chance.now >= _LIKELY and self._other_work_taken >= _FEWEST_PRECEDENTS:
            return Standing.LIKELY
        return Standing.DOUBTFUL if chance.now >= _DOUBTFUL else Standing.UNLIKELY


def spread_of(feature: str) -> float:
    return _LEVEL_SPREAD if feature == "fact:level" else _SPREADS[feature.partition(":")[0]]
