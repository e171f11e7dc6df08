"""What times between failures say: the trend, the next failure, and which model predicted best."""

import math
from functools import cached_property

import numpy as np
from scipy.special import softmax, stdtrit

from analytics.assessment.counts import CountAnalysis
from analytics.assessment.decision import Decision, decide
from analytics.assessment.interval_results import CumulativePoint, IntervalAssessment
from analytics.assessment.percentages import stated_percent
from analytics.assessment.questions import Questions
from analytics.assessment.results import Interval, Outlook, Verdict
from analytics.assessment.series import IntervalSeries
from analytics.assessment.verdict import FEWEST_FAULTS, TrendVerdict, judge_trend
from analytics.models.hazard.averaging import ModelAverage
from analytics.models.hazard.compare import FittedModel, fit_interval_models
from analytics.models.hazard.failures import Failures
from analytics.models.hazard.prequential import refits
from analytics.models.nhpp.fitter import number
from analytics.models.nhpp.optimiser import Floats, SearchAxis, best_point
from config.errors import InputError
from config.target import Target

_MOST_STRETCHES = 20
_SLOPE = SearchAxis(-60, 60, (-10, -3, 0, 3, 10))  # of the rate's logarithm, over the whole time


_CHARTED = 200
_BURSTY = 3  # a dispersion from which the reader is warned
_KOLMOGOROV_1_PERCENT = 1.63


class IntervalAnalysis:
    def __init__(self, observed: IntervalSeries, questions: Questions) -> None:
        if questions.horizon is not None:
            raise InputError(
                "--horizon forecasts counts by period, and times between failures predict only the next failure. "
                "Leave it out, or fit counts instead."
            )
        self.counted, self._target = observed.counted, questions.target
        self._failures = Failures.of(observed.intervals, observed.tail)
        self.trend_verdict, self._dispersion = judge_intervals(self._failures)
        is_falling = self.trend_verdict.verdict is Verdict.CONVERGING
        if is_falling and self.counted and (by_period := judge_trend(self.counted)).slowdown:
            self.trend_verdict = by_period
        # The answers come from the models that are fitted, so a comparison may neither add any nor do without.
        fitted, unfitted = fit_interval_models(self._failures, questions.models or None, self._dispersion, self._target)
        self._fits = (*(model.fit for model in fitted), *unfitted)
        is_early = self.trend_verdict.verdict is Verdict.TOO_EARLY
        self._trusted = [] if is_early else [model for model in fitted if model.fit.aic is not None]

    @cached_property
    def _average(self) -> ModelAverage:
        return ModelAverage(self._trusted, self._dispersion)

    def surge(self) -> None:
        """Every failure is fitted."""

    def outlook(self, target: Target | None) -> Outlook:
        converging = self.trend_verdict.verdict is Verdict.CONVERGING
        return self._average.outlook(target, converging=converging) if self._trusted else Outlook()

    def reason_when_ready(self, target: Target) -> str:
        chance = stated_percent(target.probability)
        return f"The failure rate has fallen, and the target holds with at least {chance} chance."

    def assessment(self, decision: Decision) -> IntervalAssessment:
        failures, best = self._failures, self._trusted[0] if self._trusted else None
        # Where work has stopped, a long wait for the next failure would pass for good news.
        predicts = best is not None and decision.verdict is not Verdict.DORMANT
        rounds = refits(failures)
        predictions = rounds[-1] - rounds[0] if rounds else 0
        return IntervalAssessment(
            verdict=decision.verdict,
            verdict_reason=decision.reason,
            failures=failures.count,
            elapsed=failures.elapsed,
            tail=failures.tail,
            laplace=laplace_factor(failures),
            slowdown=None if decision.verdict is Verdict.DORMANT else self.trend_verdict.slowdown,
            predictions=predictions,
            best_model=best.fit.name if best else None,
            mtbf=self._average.mtbf() if predicts else None,
            next_failure=self._average.next_failure(failures.elapsed) if predicts else None,
            outlook=decision.outlook,
            target=self._target,
            models=self._fits,
            progress=_cumulative(failures, best),
            notes=self._notes(best, predictions, decision.outlook.remaining),
        )

    def _notes(self, best: FittedModel | None, predictions: int, remaining: Interval | None) -> tuple[str, ...]:
        # Readers look for Jelinski–Moranda, so its trouble is told even where another model predicts better.
        told = (best and best.fit.name, "jelinski-moranda")
        notes = [f"{fit.name}: {fit.note}" for fit in self._fits if fit.note and fit.name in told]
        if best and remaining and best.fit.total is None:
            notes.append(
                f"The best predictor, {best.fit.name}, sees no end to the faults, so more may remain than is shown."
            )
        if best and best.fit.u_plot and best.fit.u_plot.distance * math.sqrt(predictions) > _KOLMOGOROV_1_PERCENT:
            notes.append("Even the best model's past predictions were off, so doubt the range for the next failure.")
        if self._dispersion >= _BURSTY:
            notes.append("Failures come in bursts, which the verdict and the ranges of the estimates allow for.")
        if self._target and self._target.due:
            notes.append("These times carry no calendar, so there is no chance for the due date.")
        if remaining and self.counted:
            by_counts = decide(CountAnalysis(self.counted, Questions()), None).outlook.remaining
            notes.append(_against_counts(by_counts, self.counted.unit))
        return tuple(notes)


def _against_counts(remaining: Interval | None, unit: str) -> str:
    """Say why one history gives two figures for the faults that remain, and which to act on."""
    if remaining is None or remaining.median is None:
        answer = "puts no number on them"
    else:
        high = "or more" if remaining.high is None else f"to {remaining.high:,}"
        answer = f"leaves {remaining.median:,} (90% range {remaining.low:,} {high})"
    return (
        "The faults remaining here assume that the rate keeps falling along one curve until none is left. "
        f"Counted by {unit}, which allows that the fall may slow or stop, the same history {answer}. "
        "Act on that: it is the answer without --intervals."
    )


def _cumulative(failures: Failures, best: FittedModel | None) -> tuple[CumulativePoint, ...]:
    counts = np.linspace(0, failures.count, min(failures.count + 1, _CHARTED)).round()
    fitted = best.expected(counts) if best else np.full_like(counts, np.nan)
    return tuple(
        CumulativePoint(float(failures.starts[count]), count, number(expected))
        for count, expected in zip(counts.astype(int).tolist(), fitted, strict=True)
    )


@np.errstate(all="ignore")
def judge_intervals(failures: Failures) -> tuple[TrendVerdict, float]:
    """Also the dispersion: how many times more the failures scatter than chance would have them."""
    if (missing := FEWEST_FAULTS - failures.count) > 0:
        return TrendVerdict(Verdict.TOO_EARLY, f"A verdict needs {FEWEST_FAULTS} failures: {missing} more to go."), 1.0
    if not failures.elapsed:
        reason = "A verdict needs some time to have passed, and every interval is 0."
        return TrendVerdict(Verdict.TOO_EARLY, reason), 1.0
    places = _places(failures)
    direction, dispersion = _direction(places)
    later = 2 * places[places > 0.5] - 1
    if direction <= 0 and len(later) >= FEWEST_FAULTS and _direction(later)[0] > 0:
        verdict = Verdict.FLAT if direction else Verdict.WORSENING
        return TrendVerdict(verdict, "The failure rate has risen over the later half of the time."), dispersion
    if not direction:
        return TrendVerdict(Verdict.FLAT, "The failure rate shows no clear rise or fall."), dispersion
    verdict, moved = (Verdict.CONVERGING, "fallen") if direction < 0 else (Verdict.WORSENING, "risen")
    return TrendVerdict(verdict, f"The failure rate has {moved}, by more than chance explains."), dispersion


def laplace_factor(failures: Failures) -> float | None:
    places = _places(failures) if failures.elapsed else np.empty(0)
    return _laplace(places) if len(places) else None


def _places(failures: Failures) -> Floats:
    """Failure times as shares of the time observed, less one that ends the observation and so must be at 1."""
    return (failures.times if failures.tail else failures.times[:-1]) / failures.elapsed


def _laplace(places: Floats) -> float:
    return float((places.mean() - 0.5) * math.sqrt(12 * len(places)))


def _direction(places: Floats) -> tuple[int, float]:
    """-1, 0 or 1, and the dispersion: Pearson's, of the counts in equal stretches of time around a steady trend."""
    stretches = min(max(len(places) // 2, 6), _MOST_STRETCHES)
    counts = np.histogram(places, stretches, range=(0, 1))[0]
    middles = (np.arange(stretches) + 0.5) / stretches
    slope = best_point(lambda slopes: np.log(softmax(slopes * middles, axis=1)) @ counts, [_SLOPE])
    means = len(places) * softmax(slope * middles)
    # One failure in a stretch where almost none was expected is no evidence of bursts.
    dispersion = max(float(((counts - means) ** 2 / np.maximum(means, 1)).sum()) / (stretches - 2), 1.0)
    score = _laplace(places) / math.sqrt(dispersion)
    return int(np.sign(score)) if abs(score) >= stdtrit(stretches - 2, 0.95) else 0, dispersion
