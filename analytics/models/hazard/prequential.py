"""Which model predicted best: each interval is predicted by a fit that saw only the ones before it."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from analytics.assessment.interval_results import UPlot
from analytics.models.hazard.failures import Failures
from analytics.models.hazard.process import FailureProcess
from analytics.models.nhpp.fitter import number
from analytics.models.nhpp.optimiser import Floats, best_point

_FEWEST_KNOWN = 5
_MOST_REFITS = 20
_REFIT_BUDGET = 100_000  # failures, summed over a model's refits
_PLOTTED = 100


def refits(failures: Failures) -> list[int]:
    """Return how many failures each refit sees, and last the total. The refits predict the later half of the data."""
    first = max(failures.count // 2, _FEWEST_KNOWN, int(np.searchsorted(failures.times, 0, side="right")) + 2)
    if first >= failures.count:
        return []
    rounds = min(failures.count - first, _MOST_REFITS, max(_REFIT_BUDGET // failures.count, 4))
    return [round(count) for count in np.linspace(first, failures.count, rounds + 1)]


def prequential_scores(
    process_on: Callable[[Failures], FailureProcess], failures: Failures
) -> tuple[float | None, UPlot | None]:
    """The prequential log-likelihood, which is None if the model ruled out what then happened, and the u-plot."""
    point, predictions = None, []
    for known, following in pairwise(refits(failures)):
        process = process_on(failures.first(known))
        point = best_point(process, process.axes, near=point)
        predictions.append(process.score_later(point, failures.first(following)))
    if not predictions:
        return None, None
    log_densities, exposures = np.hstack(predictions)
    return number(log_densities.sum()), None if np.isnan(exposures).any() else _u_plot(-np.expm1(-exposures))


def _u_plot(chances: Floats) -> UPlot:
    ordered, count = np.sort(chances), len(chances)
    shares = np.arange(1, count + 1) / count
    distance = max((shares - ordered).max(), (ordered - shares).max() + 1 / count)
    shown = np.linspace(0, count - 1, min(count, _PLOTTED)).round().astype(int)
    return UPlot(
        tuple(zip(ordered[shown].round(4).tolist(), shares[shown].round(4).tolist(), strict=True)), float(distance)
    )
