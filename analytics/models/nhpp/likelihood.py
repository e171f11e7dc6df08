"""What the shared fitter needs to know about a model on some data."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from analytics.models.nhpp.optimiser import Floats, Objective, SearchAxis

_BATCH = 8000  # numbers in one array, so that a batch stays in the processor's cache


class Likelihood(ABC):
    """A model on some data. Its scale is profiled out, so the `axes` hold the shape alone."""

    name: str
    family: str  # AIC and BIC compare only within one
    axes: Sequence[SearchAxis]
    events: float  # the faults seen
    rows: int  # the terms of the sum

    def __call__(self, points: Floats) -> Floats:
        """The log-likelihood at each point, less a constant."""
        values = self.in_batches(self.profile, points)
        return np.where(np.isfinite(values), values, -np.inf)

    def in_batches(self, work: Objective, points: Floats) -> Floats:
        size = max(1, _BATCH // self.rows)
        if len(points) <= size:
            return work(points)
        return np.concatenate([work(points[at : at + size]) for at in range(0, len(points), size)])

    @abstractmethod
    def profile(self, points: Floats) -> Floats: ...

    @abstractmethod
    def log_likelihood(self, point: Floats) -> float:
        """Return the log-likelihood at one point, with every constant included."""

    @abstractmethod
    def parameters(self, points: Floats, scale_factor: Floats | float = 1.0) -> dict[str, Floats]:
        """A column for each public parameter, with the scale at `scale_factor` times its best value. They broadcast."""

    @abstractmethod
    def remaining(self, point: Floats) -> float | None:
        """Return the number of faults not yet found, or None for a model without a total."""

    @property
    def size(self) -> int:
        """The number of parameters."""
        return len(self.axes) + 1

    def total(self, point: Floats) -> float | None:
        left = self.remaining(point)
        return None if left is None else self.events + left
