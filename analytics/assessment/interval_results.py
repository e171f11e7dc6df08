"""What times between failures tell. Field names are the keys of the public JSON; times are in the data's own unit."""

from dataclasses import dataclass, field

from analytics.assessment.results import Interval, ModelFit, Outlook, Slowdown, Verdict
from config.target import Target


@dataclass(frozen=True)
class UPlot:
    """Where each interval fell in the distribution predicted for it. A perfect predictor follows the diagonal."""

    points: tuple[tuple[float, float], ...]  # (u, the share of predictions at or under u), at most 100
    distance: float  # Kolmogorov's: the greatest gap from the diagonal, over all predictions


@dataclass(frozen=True, kw_only=True)
class IntervalFit(ModelFit):
    """One model's answers at its best parameters, whatever the verdict."""

    mtbf: float | None = None  # at present; None where no fault is left
    next_failure: Interval | None = None  # the wait from now; a None within it is "may never come"
    time_to_target: float | None = None
    prequential_log_likelihood: float | None = None  # higher predicted better
    u_plot: UPlot | None = None


@dataclass(frozen=True)
class CumulativePoint:
    """A point on the chart of failures against time."""

    time: float
    failures: int
    fitted: float | None  # by the best model


@dataclass(frozen=True, kw_only=True)
class IntervalAssessment:
    verdict: Verdict
    verdict_reason: str  # one plain sentence; for `too-early`, what is missing
    failures: int
    elapsed: float  # from the start to the end of observation, the tail included
    tail: float  # failure-free time since the last failure
    laplace: float | None  # the plain Laplace factor; negative is falling
    slowdown: Slowdown | None = None  # why a falling trend is not called converging
    predictions: int = 0  # how many of the latest intervals each model had to predict
    best_model: str | None = None  # the best predictor, which has most say in the next three answers
    mtbf: Interval | None = None
    next_failure: Interval | None = None
    outlook: Outlook = field(default_factory=Outlook)  # `gate` compares its `chance_now` with the target's probability
    target: Target | None = None
    models: tuple[IntervalFit, ...] = ()  # the best predictor first
    progress: tuple[CumulativePoint, ...] = ()  # at most 200 points
    notes: tuple[str, ...] = ()  # caveats that every rendering shows
