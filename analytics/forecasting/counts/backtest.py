"""A scope's own history replayed: what would have been forecast, and what then happened."""

from collections.abc import Sequence

from analytics.assessment.results import PastForecast, TrackRecord
from analytics.assessment.series import Series
from analytics.assessment.verdict import FEWEST_PERIODS
from analytics.forecasting.counts.forecast import check_horizon, faults_within
from analytics.forecasting.counts.posterior import Posterior, infer_each

_MOST_REPLAYS = 20
_FEWEST_FAULTS = 5


def backtest(series: Series, horizon: int) -> TrackRecord | None:
    """Replay the latest non-overlapping forecasts whose outcomes are known. Return None if the history is too short."""
    check_horizon(horizon)
    counts, labels = series.whole, series.whole_labels
    latest = range(len(counts) - horizon, max(FEWEST_PERIODS, horizon) - 1, -horizon)[:_MOST_REPLAYS]
    origins = [origin for origin in reversed(latest) if sum(counts[:origin]) >= _FEWEST_FAULTS]
    posteriors = infer_each([counts[:origin] for origin in origins], series.period, exposures=series.exposures)
    exposures = series.exposures or [1.0] * len(counts)
    replays = tuple(
        _replay(posterior, counts, exposures, origin, horizon, labels[origin - 1])
        for origin, posterior in zip(origins, posteriors, strict=True)
    )
    return track_record(replays, horizon)


def track_record(replays: Sequence[PastForecast], horizon: int) -> TrackRecord | None:
    if not replays:
        return None
    error = sum(abs(replay.median - replay.actual) for replay in replays)
    baseline_error = sum(abs(replay.baseline - replay.actual) for replay in replays)
    return TrackRecord(
        horizon=horizon,
        forecasts=len(replays),
        held=sum(replay.low <= replay.actual <= replay.high for replay in replays),
        error_ratio=error / baseline_error if baseline_error else None,
        replays=tuple(replays),
    )


def _replay(
    posterior: Posterior, counts: list[int], exposures: list[float], origin: int, horizon: int, after: str
) -> PastForecast:
    before, coming = slice(origin - horizon, origin), slice(origin, origin + horizon)
    low, median, high = faults_within(posterior, sum(exposures[coming]))
    stretch = sum(exposures[coming]) / sum(exposures[before])
    baseline = sum(counts[before]) if stretch == 1 else round(sum(counts[before]) * stretch)
    return PastForecast(after=after, low=low, median=median, high=high, baseline=baseline, actual=sum(counts[coming]))
