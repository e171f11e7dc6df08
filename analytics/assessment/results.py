"""What an assessment finds. Field names are the keys of the public JSON, and times are in periods."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from config.target import Target

QUANTILES = (0.05, 0.5, 0.95)  # the low, median and high of every interval


class Verdict(StrEnum):
    TOO_EARLY = "too-early"
    WORSENING = "worsening"
    FLAT = "flat"
    CONVERGING = "converging"
    READY = "ready"
    DORMANT = "dormant"


@dataclass(frozen=True)
class Count:
    period: str
    faults: int
    complete: bool = True  # only the first and the last of a series can be unfinished


@dataclass(frozen=True)
class Interval:
    """A median and its 90% interval. None stands for "no bound that the data supports"."""

    low: float | None
    median: float | None
    high: float | None


@dataclass(frozen=True)
class Clear:
    """The time by which every fault is found, with this probability."""

    probability: float
    from_start: float
    from_now: float
    mean: float | None = None  # of the time from the start; a report stored by 0.1.0 has none


@dataclass(frozen=True, kw_only=True)
class PaperFit:
    """The paper's least-squares fit of Jelinski–Moranda to the whole periods, with its indicators."""

    n0: float
    k: float
    n0_linearised: float
    remaining: float
    clear: Clear
    intensity: float
    mtbf: float | None
    no_fault_next_period: float
    found_range: Interval  # by the discrete model
    remaining_range: Interval
    fitted: tuple[float, ...]  # one for each whole period


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The total over the `horizon` periods that follow the last whole one, with its 90% interval."""

    horizon: int
    low: int
    median: int
    high: int
    steps: tuple[Interval, ...] = ()  # each period on its own, for about a year at most
    earlier_lines: int = 0  # release lines that a young one's forecast leans on


@dataclass(frozen=True, kw_only=True)
class Trend:
    window: int  # the number of latest whole periods that were judged
    since: str  # the first of them
    score: float  # like a z-score, allowing for bursts and runs; negative is falling
    laplace: float | None  # the plain Laplace factor over the window
    laplace_by_period: tuple[float | None, ...] = ()  # over the window, up to each of its periods


@dataclass(frozen=True, kw_only=True)
class Slowdown:
    """A main line's fall that less work explains. The rates are a period, in the busiest and the latest stretch."""

    changes_before: float
    changes_now: float
    repairs_per_change_before: float
    repairs_per_change_now: float | None  # None: there has been no change lately


@dataclass(frozen=True)
class Chance:
    """The chance that the target holds this many periods from now."""

    time: float
    chance: float


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """The release questions. Each is None where the verdict, or the lack of a target, gives no answer."""

    remaining: Interval | None = None
    open_bugs: int | None = None  # those known to be open, if any: no fewer faults remain
    target_time: float | None = None  # until the chance that every limit holds first reaches the target's probability
    target_date: date | None = None  # the same, where the counts have a calendar
    time_to_target: Interval | None = None  # until that chance reaches 5%, 50% and 95%
    faults_to_target: Interval | None = None
    chance_now: float | None = None
    chance_on_due: float | None = None
    time_to_due: float | None = None  # negative once the due date has passed
    chance_by_time: tuple[Chance, ...] = ()
    faults_until_due: Interval | None = None  # a forecast, so it needs no limit and no falling rate


@dataclass(frozen=True, kw_only=True)
class PastForecast:
    """A past forecast, made only from what was known then."""

    after: str  # the last period that it saw
    low: int
    median: int
    high: int
    baseline: int
    actual: int


@dataclass(frozen=True, kw_only=True)
class TrackRecord:
    horizon: int
    forecasts: int
    held: int
    error_ratio: float | None  # against repeating the last periods; under 1 is better
    replays: tuple[PastForecast, ...]


@dataclass(frozen=True, kw_only=True)
class ModelFit:
    name: str
    finite: bool
    parameters: dict[str, float] | None
    log_likelihood: float | None
    aic: float | None
    bic: float | None = None
    likelihood: str = "poisson"  # AIC and BIC compare only fits that share one
    total: float | None = None
    remaining: float | None = None
    parameter_intervals: dict[str, Interval] = field(default_factory=dict)
    holdout_error: float | None = None  # mean absolute error on held-back periods
    dispersion: float | None = None  # Pearson's chi-square over its degrees of freedom
    fit_p_value: float | None = None
    note: str | None = None


@dataclass(frozen=True, kw_only=True)
class Assessment:
    period: str  # `month`, `week`, `day`, or `period` for a table that only numbers its rows
    verdict: Verdict
    verdict_reason: str  # one plain sentence; for `too-early`, what is missing
    counts: tuple[Count, ...]
    as_of: date | None  # the last day of the last whole period, from which times "from now" run
    rate: float | None  # faults a period at present
    jm: PaperFit | None
    jm_note: str | None = None  # why `jm` is None
    forecast: Forecast | None
    trend: Trend | None
    slowdown: Slowdown | None = None  # why a falling trend is not called converging
    target: Target | None = None
    outlook: Outlook = Outlook()
    track_record: TrackRecord | None = None
    models: tuple[ModelFit, ...] = ()
