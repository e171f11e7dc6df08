"""Laws of lifetime, fitted by maximum likelihood to right-censored times, beside the Kaplan–Meier estimate.

A time that ended adds ln f(t) to the log-likelihood, and one still running ln S(t). The law with the least AIC is
chosen. The test of fit cuts time into spans with equal numbers of ends, and compares the ends O in each with the hazard
E that the law gathers there: 2 Σ (O ln(O/E) − O + E) is about χ², with the spans less the parameters as its freedom.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from analytics.models.campaign.checks import TAIL, check_chance, check_count, check_positive
from config.errors import InputError

REJECTED_BELOW = 0.05
_FEWEST_ENDED = 3
_MOST_TIMES = 250_000
_ENDS_IN_A_SPAN = 4
_MOST_SPANS = 12
_CURVE_POINTS = 60
_STEP = 1e-4  # for derivatives
_BOUND = 30  # on the logarithm of a parameter, with times scaled to about 1

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class _Law:
    family: Any  # of scipy.stats
    keywords: dict[str, str]  # SciPy's, with our name for each
    guess: Callable[[_Array], list[float]]  # from the times that ended; the values are as `arguments` takes them

    def arguments(self, free: _Array) -> dict[str, float]:
        """Return SciPy's arguments. All but a location are searched for as logarithms, which keeps them positive."""
        return {key: x if key == "loc" else math.exp(x) for key, x in zip(self.keywords, free.tolist(), strict=True)}


LAWS = {
    "exponential": _Law(stats.expon, {"scale": "scale"}, lambda t: [0]),
    "weibull": _Law(stats.weibull_min, {"c": "shape", "scale": "scale"}, lambda t: [0, 0]),
    "gamma": _Law(stats.gamma, {"a": "shape", "scale": "scale"}, lambda t: [0, 0]),
    "lognormal": _Law(stats.lognorm, {"s": "sigma", "scale": "median"}, lambda t: [0, np.log(t).mean()]),
    "normal": _Law(stats.norm, {"loc": "mean", "scale": "deviation"}, lambda t: [t.mean(), 0]),
}


@dataclass(frozen=True, kw_only=True)
class FittedLaw:
    name: str
    parameters: dict[str, float]
    log_likelihood: float
    aic: float
    p_value: float | None  # of the test of fit; None: too few times to test
    mean: float
    low: float | None  # of the mean
    high: float | None
    median: float
    outlasted: float  # the life that the chosen share outlasts
    ended_by: float  # the time within which that share ends
    chance_within: float | None

    @property
    def is_rejected(self) -> bool:
        return self.p_value is not None and self.p_value < REJECTED_BELOW


@dataclass(frozen=True)
class ObservedLife:
    """The Kaplan–Meier estimate, which assumes no law. A figure is None if it lies beyond the longest time."""

    mean: float  # up to the longest time, so it is too low if that one is still running
    median: float | None
    outlasted: float | None
    ended_by: float | None
    chance_within: float | None


@dataclass(frozen=True)
class SurvivalPoint:
    time: float
    observed: float  # the share that lasts longer
    fitted: float


@dataclass(frozen=True, kw_only=True)
class Lifetime:
    method: str = "lifetime"
    estimate: float  # the mean life under `law`
    low: float | None
    high: float | None
    law: str
    unit: str | None
    ended: int
    running: int
    longest: float
    share: float
    within: float | None
    observed: ObservedLife
    laws: tuple[FittedLaw, ...]  # by AIC, the best first
    survival: tuple[SurvivalPoint, ...]

    @property
    def chosen(self) -> FittedLaw:
        return next(law for law in self.laws if law.name == self.law)


class _Sample:
    """The distinct times with their counts, in units of `scale`, so that the search is the same in any unit."""

    def __init__(self, ended: Sequence[float], running: Sequence[float]) -> None:
        self.scale = (sum(ended) + sum(running)) / len(ended)
        self.ends, self.end_counts = np.unique([t / self.scale for t in ended if t], return_counts=True)
        self.stops, self.stop_counts = np.unique([t / self.scale for t in running if t], return_counts=True)
        # No law but the normal can weigh a time of 0, so it is taken to have been rounded down from under this limit.
        self.zeros, self.zero_limit = len(ended) - int(self.end_counts.sum()), self.ends[0] / 2

    def log_likelihood(self, law: _Law, free: _Array) -> float:
        family, arguments = law.family, law.arguments(free)
        total = self.end_counts @ family.logpdf(self.ends, **arguments)
        total += self.stop_counts @ family.logsf(self.stops, **arguments) if len(self.stops) else 0
        if self.zeros:
            total += self.zeros * np.log(np.ptp(family.cdf([-self.zero_limit, self.zero_limit], **arguments)))
        return float(total) if np.isfinite(total) else -math.inf


def fit_lifetimes(
    ended: Sequence[float],
    running: Sequence[float] = (),
    *,
    law: str | None = None,
    share: float = 0.9,
    within: float | None = None,
    unit: str | None = None,
) -> Lifetime:
    """Fit every law, and answer by `law` or else by the best."""
    _check(ended, running, law)
    check_chance("share that outlasts", share)
    check_positive("time to end within", within or 0, or_zero=True)
    sample = _Sample(ended, running)
    with np.errstate(all="ignore"):
        fits = [fit for name in LAWS if (fit := _fit(name, sample, share, within))]
        fits.sort(key=lambda fit: fit.aic)
        chosen = next((fit for fit in fits if law in (None, fit.name)), None)
        if chosen is None:
            raise InputError(f"The {law or 'best'} law cannot be fitted to these times. Choose another with --law.")
        observed = stats.ecdf(stats.CensoredData(ended, right=running)).sf
        grid = np.linspace(
            0, np.quantile([t for t in (*ended, *running) if t], 0.95, method="higher"), _CURVE_POINTS + 1
        )
        keywords = LAWS[chosen.name].keywords
        fitted = LAWS[chosen.name].family.sf(grid, **{key: chosen.parameters[name] for key, name in keywords.items()})

    def outlasted_by(part: float) -> float | None:
        times = observed.quantiles[observed.probabilities <= part + 1e-9]
        return float(times[0]) if len(times) else None

    longest = max(*ended, *running)
    mean = float(np.diff(observed.quantiles, prepend=0) @ np.append(1, observed.probabilities[:-1]))
    is_seen = within is not None and (within <= longest or not observed.probabilities[-1])
    chance = 1 - float(observed.evaluate([within or 0])[0]) if is_seen else None
    return Lifetime(
        estimate=chosen.mean,
        low=chosen.low,
        high=chosen.high,
        law=chosen.name,
        unit=unit,
        ended=len(ended),
        running=len(running),
        longest=longest,
        share=share,
        within=within,
        observed=ObservedLife(mean, outlasted_by(0.5), outlasted_by(share), outlasted_by(1 - share), chance),
        laws=tuple(fits),
        survival=tuple(map(SurvivalPoint, grid.tolist(), observed.evaluate(grid).tolist(), fitted.tolist())),
    )


def _check(ended: Sequence[float], running: Sequence[float], law: str | None) -> None:
    if law is not None and law not in LAWS:
        raise InputError(f"There is no law {law!r}. --law takes one of: {', '.join(LAWS)}.")
    check_count("times", len(ended) + len(running), most=_MOST_TIMES)
    for time in (*ended, *running):
        check_positive("lifetime", time, or_zero=True)
    if len(ended) < _FEWEST_ENDED:
        raise InputError(
            f"Too few times have ended: {len(ended)} of {len(ended) + len(running):,}. "
            f"A law needs at least {_FEWEST_ENDED}, so add more or wait for them."
        )
    if len(set(ended) - {0}) < 2:
        raise InputError("Too few of the times that ended differ. A law needs at least two different times above 0.")


def _fit(name: str, sample: _Sample, share: float, within: float | None) -> FittedLaw | None:
    """Return the law at its greatest likelihood, or None if the search finds none."""
    law = LAWS[name]
    free = np.clip(law.guess(sample.ends), 1.0 - _BOUND, _BOUND - 1.0)

    def misfit(values: _Array) -> float:
        return float(-sample.log_likelihood(law, values) / sample.end_counts.sum())

    found = optimize.minimize(
        misfit,
        free.tolist(),
        method="Nelder-Mead",
        bounds=[(-_BOUND, _BOUND)] * len(free),
        options={
            "initial_simplex": np.vstack([free, free + np.eye(len(free)) / 2]),
            "xatol": 1e-6,
            "fatol": 1e-9,
            "maxfev": 800,
        },
    )
    if not (found.success and np.isfinite(found.fun) and abs(found.x).max() < _BOUND - 1):
        return None
    arguments = {key: x * sample.scale if key in ("loc", "scale") else x for key, x in law.arguments(found.x).items()}
    fitted = law.family(**arguments)
    likelihood = sample.log_likelihood(law, found.x) - float(sample.end_counts.sum()) * math.log(sample.scale)
    mean, factor = float(fitted.mean()), _range_factor(law, sample, found.x)
    return FittedLaw(
        name=name,
        parameters={law.keywords[key]: value for key, value in arguments.items()},
        log_likelihood=likelihood,
        aic=2 * len(free) - 2 * likelihood,
        p_value=_test_of_fit(law, sample, found.x),
        mean=mean,
        low=factor and mean / factor,
        high=factor and mean * factor,
        median=max(float(fitted.median()), 0),
        outlasted=max(float(fitted.isf(share)), 0),
        ended_by=max(float(fitted.ppf(share)), 0),
        chance_within=None if within is None else float(fitted.cdf(within)),
    )


def _range_factor(law: _Law, sample: _Sample, best: _Array) -> float | None:
    """Return the factor between the mean and each end of its range, by the delta method on its logarithm."""

    def slopes(function: Callable[[_Array], Any], at: _Array) -> _Array:
        return np.array([(function(at + step) - function(at - step)) / (2 * _STEP) for step in _STEP * np.eye(len(at))])

    information = -slopes(lambda at: slopes(lambda free: sample.log_likelihood(law, free), at), best)
    gradient = slopes(lambda free: np.log(law.family.mean(**law.arguments(free))), best)
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() <= 0:
        return None
    error = np.sqrt(gradient @ np.linalg.solve(information, gradient))
    factor = float(np.exp(special.stdtrit(sample.end_counts.sum() - 1, 1 - TAIL) * error))
    return factor if math.isfinite(factor) else None


def _test_of_fit(law: _Law, sample: _Sample, best: _Array) -> float | None:
    """Return the chance of a fit as bad as this if the law were true."""
    ends, counts = np.append(sample.zero_limit / 2, sample.ends), np.append(sample.zeros, sample.end_counts)
    so_far = counts.cumsum()
    spans = min(so_far[-1] // _ENDS_IN_A_SPAN, _MOST_SPANS)
    lasts = np.unique(np.searchsorted(so_far, so_far[-1] * np.arange(1, spans) / max(spans, 1)))
    lasts = lasts[lasts < len(ends) - 1]
    if (freedom := len(lasts) + 1 - len(best)) < 1:
        return None
    edges = np.append((ends[lasts] + ends[lasts + 1]) / 2, math.inf)  # between times, since these may be rounded
    arguments, weights = law.arguments(best), np.append(counts, sample.stop_counts)
    hazards = np.where(weights, -law.family.logsf(np.append(ends, sample.stops), **arguments), 0)
    gathered = [weights @ np.minimum(hazards, limit) for limit in -law.family.logsf(edges, **arguments)]
    observed, expected = np.diff([0, *so_far[lasts], so_far[-1]]), np.diff([0, *gathered])
    return float(special.chdtrc(freedom, np.nan_to_num(2 * special.kl_div(observed, expected).sum(), nan=math.inf)))
