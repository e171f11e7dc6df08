"""What the counts say about the fault rate: each course's belief, and how far each course is to be trusted."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, exprel, softmax

from analytics.forecasting.belief import Belief, Tally, advance, begin, expect, observe, rate_of
from analytics.forecasting.courses import Courses, learned_courses
from analytics.forecasting.steps import Floats, pool, without_lead_in
from analytics.results import QUANTILES
from config.periods import Period

MEMORY = 72  # steps; what came before them has no say left
_EVIDENCE_KEPT = 0.89  # each step, since a line may change its course
_EVIDENCE_WORTH = 0.85  # under 1, since no course is the whole truth
_MIDDLE_AGE = 24
_RISE_MEMORY = 0.9
_OCCAMS_WINDOW = 0.4
_LARGEST_COUNT = 2**62


@dataclass(frozen=True)
class Prospect:
    """The distribution of a count to come: a negative binomial for each course, mixed."""

    weights: Floats
    tally: Tally

    def chance_at_most(self, faults: int) -> float:
        mean, size = self.tally
        return float(self.weights @ betainc(size, faults + 1, size / (size + mean))) if faults >= 0 else 0.0

    def quantile(self, level: float) -> int:
        bound = 1
        while self.chance_at_most(bound) < level and bound < _LARGEST_COUNT:
            bound *= 4
        return bisect_left(range(bound), level, key=self.chance_at_most)

    def interval(self) -> tuple[int, int, int]:
        """Low, median and high."""
        bottom, middle, top = QUANTILES
        low = self.quantile(bottom)
        # Counts are whole, so less than 5% lies below `low`, and nothing below 0. Passing half of what is left over
        # to the upper tail keeps quiet lines near 90%.
        spare = bottom - self.chance_at_most(low - 1)
        return low, self.quantile(middle), self.quantile(top - spare / 2)


@dataclass(frozen=True)
class Posterior:
    courses: Courses
    weights: Floats
    belief: Belief
    step_length: int  # in periods

    @property
    def rate(self) -> float:
        """Faults a period, at the end of the last one."""
        level, slope, run, *_ = self.belief
        return float(self.weights @ rate_of(level + run - slope / 2)) / self.step_length

    def likeliest(self) -> "Posterior":
        """Occam's window: without the courses that are much less likely than the best."""
        kept = self.weights * (self.weights >= _OCCAMS_WINDOW * self.weights.max())
        return replace(self, weights=kept / kept.sum())

    def total(self, periods: float) -> Prospect:
        """Of the next periods together."""
        steps, part = divmod(periods, self.step_length)
        shares: list[float | Floats] = [1.0] * int(steps)
        if part:
            shares.append(self._share(part))
        return Prospect(self.weights, expect(self.courses, self.belief, shares))

    def each(self, periods: int) -> list[Prospect]:
        """Of each of the next periods on its own."""
        found, belief = [], self.belief
        for period in range(periods):
            place = period % self.step_length
            if period and not place:
                belief = advance(self.courses, belief)
            share = self._share(place + 1) - self._share(place)
            found.append(Prospect(self.weights, expect(self.courses, belief, [share])))
        return found

    def _share(self, periods: float) -> Floats:
        """Of a step's faults, those that fall in its first periods."""
        part = periods / self.step_length
        share: Floats = part * exprel(self.belief.slope * part) / exprel(self.belief.slope)
        return share


def infer(counts: Sequence[float], period: Period | None, courses: Courses | None = None) -> Posterior:
    """From the counts of one or more whole periods."""
    courses = courses or learned_courses()
    steps = pool(counts, period)
    life = without_lead_in(steps.counts)
    first, *rest = life[-MEMORY:]
    belief, evidence = begin(courses, first), np.zeros_like(courses.odds)
    for faults in rest:
        belief, expected = observe(courses, belief, faults)
        evidence = add_evidence(evidence, expected, faults)
    weights = softmax(log_odds(courses, evidence, len(life)))
    # Decay may go on for ever, but a rise that did would soon be absurd.
    memory = np.where(belief.slope > 0, np.minimum(courses.slope_memory, _RISE_MEMORY), courses.slope_memory)
    return Posterior(replace(courses, slope_memory=memory), weights, belief, steps.length)


def add_evidence(evidence: Floats, expected: Tally, faults: Floats) -> Floats:
    return _EVIDENCE_KEPT * evidence + expected.log_chance(faults)


def log_odds(courses: Courses, evidence: Floats, age: int | Floats) -> Floats:
    return courses.odds + courses.odds_with_age * age / (age + _MIDDLE_AGE) + _EVIDENCE_WORTH * evidence
