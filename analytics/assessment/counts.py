"""What counts by period say: the trend, the forecast, the paper's fit and the growth curves."""

from functools import cached_property

from analytics.assessment.decision import Decision
from analytics.assessment.outlook import find_outlook
from analytics.assessment.questions import DEFAULT_HORIZON, Questions
from analytics.assessment.results import Assessment, Forecast, ModelFit, Outlook, PaperFit, Verdict
from analytics.assessment.series import Series
from analytics.assessment.verdict import FEWEST_PERIODS, judge_trend
from analytics.forecasting.counts.backtest import backtest
from analytics.forecasting.counts.earlier_lines import lean_on_earlier_lines
from analytics.forecasting.counts.forecast import check_horizon, forecast_with_steps
from analytics.forecasting.counts.posterior import Posterior, infer
from analytics.models.paper.fit import fit_paper
from analytics.models.paper.least_squares import NoFiniteFitError
from config.target import Target

_SURGE_QUANTILE = 0.995


class CountAnalysis:
    def __init__(self, series: Series, questions: Questions) -> None:
        self.counted, self._questions = series, questions
        self._horizon = DEFAULT_HORIZON if questions.horizon is None else questions.horizon
        check_horizon(self._horizon)
        self.trend_verdict = judge_trend(series)

    @cached_property
    def _posterior(self) -> Posterior:
        return infer(self.counted.whole, self.counted.period, exposures=self.counted.exposures)

    def surge(self) -> str | None:
        latest = self.counted.counts[-1]
        if latest.complete or self._posterior.total(1).cdf(latest.faults - 1) <= _SURGE_QUANTILE:
            return None
        return f"{latest.period} already has {latest.faults:,}, too many to answer release questions until it ends"

    def outlook(self, target: Target | None) -> Outlook:
        return find_outlook(self.counted, self._posterior, self.trend_verdict.verdict, target)

    def reason_when_ready(self, target: Target) -> str:
        return self.trend_verdict.reason

    def assessment(self, decision: Decision) -> Assessment:
        series = self.counted
        jm, jm_note = self._paper()
        return Assessment(
            period=series.unit,
            verdict=decision.verdict,
            verdict_reason=decision.reason,
            counts=series.counts,
            as_of=series.as_of,
            rate=self._rate(),
            jm=jm,
            jm_note=jm_note,
            forecast=self._forecast() if series.whole else None,
            trend=self.trend_verdict.trend,
            slowdown=None if decision.verdict is Verdict.DORMANT else self.trend_verdict.slowdown,
            target=self._questions.target,
            outlook=decision.outlook,
            track_record=backtest(series, self._horizon),
            models=self._growth_curves(),
        )

    def _forecast(self) -> Forecast:
        return lean_on_earlier_lines(forecast_with_steps(self._posterior, self._horizon), self.counted)

    def _rate(self) -> float | None:
        """On a few counts the posterior is mostly its prior, and a reader would look for their plain mean."""
        if not (counts := self.counted.whole):
            return None
        return self._posterior.rate if len(counts) >= FEWEST_PERIODS and any(counts) else sum(counts) / len(counts)

    def _paper(self) -> tuple[PaperFit | None, str | None]:
        try:
            return fit_paper(self.counted.whole, self._questions.clear_probability, self.counted.exposures), None
        except NoFiniteFitError as error:
            return None, str(error)

    def _growth_curves(self) -> tuple[ModelFit, ...]:
        """Fit the curves that stand beside the answers. No answer rests on them."""
        names = self._questions.models
        if names == ():
            return ()
        from analytics.models.nhpp.compare import fit_models  # loaded on use: a gate needs none of it

        names = names or (("all",) if self._questions.compare_all else None)
        return fit_models(self.counted.whole, names, self.counted.exposures)
