"""The paper's fit with its indicators, as a report gives it."""

import math
from collections.abc import Sequence

from analytics.assessment.results import Clear, PaperFit
from analytics.models.paper.discrete import found_range, mean_time_to_clear, remaining_range, time_to_clear
from analytics.models.paper.least_squares import fit_curve

_LONGEST_MTBF = 1e6  # periods; beyond it the curve has run out, and the number would mean nothing


def fit_paper(
    counts: Sequence[float], clear_probability: float = 0.99, exposures: Sequence[float] | None = None
) -> PaperFit:
    """Fit the paper's model, or raise NoFiniteFitError if N₀ or k is not finite. Exposures have a mean of 1."""
    curve, now = fit_curve(counts, exposures), len(counts)
    remaining = curve.remaining(now)
    intensity = curve.k * remaining
    clear_at = time_to_clear(curve.n0, curve.k, clear_probability)
    return PaperFit(
        n0=curve.n0,
        k=curve.k,
        n0_linearised=curve.n0_linearised,
        remaining=remaining,
        clear=Clear(
            clear_probability,
            from_start=clear_at,
            from_now=max(clear_at - now, 0.0),
            mean=mean_time_to_clear(curve.n0, curve.k),
        ),
        intensity=intensity,
        mtbf=1 / intensity if intensity > 1 / _LONGEST_MTBF else None,
        no_fault_next_period=math.exp(curve.remaining(now + 1) - remaining),
        found_range=found_range(round(curve.n0), curve.k, now),
        remaining_range=remaining_range(round(curve.n0), curve.k, now),
        fitted=tuple(curve.expected(now, exposures).tolist()),
    )
