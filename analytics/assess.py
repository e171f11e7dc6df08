"""From counts to everything that the statistics can say about them."""

from analytics.forecasting.backtest import backtest
from analytics.forecasting.forecast import check_horizon, forecast_with_steps
from analytics.forecasting.outlook import find_outlook
from analytics.forecasting.posterior import infer
from analytics.forecasting.verdict import judge
from analytics.paper.fit import fit_paper
from analytics.paper.least_squares import NoFiniteFitError
from analytics.results import Assessment, ModelFit, Outlook, PaperFit, Verdict
from analytics.series import Series
from config.errors import InputError
from config.target import Target


def assess(
    series: Series,
    *,
    horizon: int = 3,
    target: Target | None = None,
    clear_probability: float = 0.99,
    models: tuple[str, ...] | None = None,
) -> Assessment:
    """`models` names the growth curves to compare: None for the default few, ("all",) for all and () for none."""
    check_horizon(horizon)
    if not 0 < clear_probability < 1:
        raise InputError(f"The probability is {clear_probability}. Give a number between 0 and 1, such as 0.99.")
    counts = series.whole
    judgement = judge(series)
    verdict, reason = judgement.verdict, judgement.reason
    posterior = infer(counts, series.period) if counts else None
    outlook = find_outlook(series, posterior, verdict, target) if posterior else Outlook()
    if verdict is Verdict.CONVERGING and target and (outlook.chance_now or 0) >= target.probability:
        verdict = Verdict.READY
        reason = f"The fault rate has fallen, and the target holds with at least {target.probability * 100:g}% chance."
    jm, jm_note = _paper(counts, clear_probability)
    return Assessment(
        period=str(series.period or "period"),
        verdict=verdict,
        verdict_reason=reason,
        counts=series.counts,
        as_of=series.as_of,
        rate=posterior.rate if posterior else None,
        jm=jm,
        jm_note=jm_note,
        forecast=forecast_with_steps(posterior, horizon) if posterior else None,
        trend=judgement.trend,
        target=target,
        outlook=outlook,
        track_record=backtest(series, horizon),
        models=_models(counts, models),
    )


def _paper(counts: list[int], clear_probability: float) -> tuple[PaperFit | None, str | None]:
    try:
        return fit_paper(counts, clear_probability), None
    except NoFiniteFitError as error:
        return None, str(error)


def _models(counts: list[int], names: tuple[str, ...] | None) -> tuple[ModelFit, ...]:
    if names == ():
        return ()
    from analytics.growth.compare import fit_models  # loaded on use: a gate or a component needs none of it

    return fit_models(counts, names)
