"""The hazards of the time to the next failure. Each is φ times a weight for the faults left times a shape in time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy.special import erfcx

from analytics.models.hazard.failures import Failures
from analytics.models.nhpp.curve import AMOUNT, NEARLY_ZERO, SHARE, Numbers, positive
from analytics.models.nhpp.optimiser import Floats, SearchAxis

_FALL = replace(AMOUNT, high=6, grid=(NEARLY_ZERO, 0.3, 0.7, 1.2, 1.8, 2.5))
_THIRDS = replace(SHARE, grid=(0, 0.3, 0.7, 0.95))


class JelinskiMoranda:
    """φr, where r = n0 - found faults are left. The other hazards say how they differ from it.

    It stands for a batch of points: `n0` is a column, and `at` holds one for each further axis. `x` is the time since
    the last failure, which came at the time `since`. `level` is the scale times the weight.
    """

    name: ClassVar[str] = "jelinski-moranda"
    family: ClassVar[str] = "density"
    axes: ClassVar[tuple[SearchAxis, ...]] = ()
    shares_intervals: ClassVar[bool] = False  # Sukert's form: failures at one time are several in one interval

    def __init__(self, failures: Failures, n0: Floats, at: Sequence[Floats]) -> None:
        self.n0 = n0

    @classmethod
    def objection(cls, failures: Failures) -> str | None:
        """Return the reason why the model does not apply to this data, or None if it does."""
        return None

    def weight(self, found: Numbers) -> Floats:
        return np.maximum(self.n0 - found, 0)

    def log_rate(self, level: Floats, x: Numbers, since: Numbers) -> Floats:
        return np.log(level)

    def exposure(self, x: Numbers, since: Numbers) -> Numbers:
        """Return the integral of the hazard's shape in time, from 0 to x."""
        return x

    def survived(self, x: Floats, since: Floats) -> Numbers:
        """The exposure that passed safely before a failure at x."""
        return self.exposure(x, since)

    def best_scale(self, weights: Floats, exposure: Floats) -> Floats:
        """Return the maximum-likelihood φ, given the weight at each failure and the total weighted exposure."""
        return np.asarray(weights.shape[1] / exposure)

    def mean_wait(self, level: Floats, since: Numbers) -> Floats:
        return 1 / level

    def parameters(self, scale: Floats) -> dict[str, Floats]:
        return {"n0": self.n0, "phi": scale}


class Shanthikumar(JelinskiMoranda):
    """φr^k. Its axis is the fall in the hazard so far, which stays put as n0 and k grow together."""

    name = "shanthikumar"
    axes = (_FALL,)

    def __init__(self, failures: Failures, n0: Floats, at: Sequence[Floats]) -> None:
        self.n0, self.k = n0, np.expm1(at[0]) / -np.log1p(-failures.count / (n0 + 1))

    def weight(self, found: Numbers) -> Floats:
        return np.exp(self.k * np.log1p(-np.minimum(found / self.n0, 1)))

    def parameters(self, scale: Floats) -> dict[str, Floats]:
        return {"n0": self.n0, "phi": positive(scale * self.n0**-self.k), "k": self.k}


class XieExponential(JelinskiMoranda):
    """φ(e^(kr) - 1)"""

    name = "xie-exponential"
    axes = (_FALL,)

    def __init__(self, failures: Failures, n0: Floats, at: Sequence[Floats]) -> None:
        self.n0, self.k = n0, np.expm1(at[0]) / failures.count

    def weight(self, found: Numbers) -> Floats:
        return np.exp(-self.k * found) * -np.expm1(-self.k * super().weight(found))

    def parameters(self, scale: Floats) -> dict[str, Floats]:
        return {"n0": self.n0, "phi": positive(scale * np.exp(-self.k * self.n0)), "k": self.k}


class Bucchianico(JelinskiMoranda):
    """Each run fails with the chance 1 - φ^r. An interval counts runs up to and with the one that failed."""

    name = "bucchianico"
    family = "geometric"

    @classmethod
    def objection(cls, failures: Failures) -> str | None:
        if (np.append(failures.gaps, failures.tail) % 1).any():
            return "This model counts runs, so it needs whole-number intervals."
        return None if failures.tail or (failures.gaps > 1).any() else "No finite estimate exists: every run failed."

    def log_rate(self, level: Floats, x: Numbers, since: Numbers) -> Floats:
        return np.log(-np.expm1(-level))

    def survived(self, x: Floats, since: Floats) -> Numbers:
        return np.maximum(x - 1, 0)

    def best_scale(self, weights: Floats, exposure: Floats) -> Floats:
        # The score times the scale is convex and falling, so Newton's steps from 0 rise steadily to its root.
        scale = weights.shape[1] / (exposure + weights.sum(axis=1, keepdims=True) / 2)
        for _ in range(30):
            level = scale * weights
            odds = 1 / np.expm1(level)
            slope = (weights * odds * (level * (1 + odds) - 1)).sum(axis=1, keepdims=True) + exposure
            step = ((level * odds).sum(axis=1, keepdims=True) - scale * exposure) / slope
            scale = scale + step
            if not (np.abs(step) > 1e-7 * scale).any():
                break
        return np.asarray(scale)

    def mean_wait(self, level: Floats, since: Numbers) -> Floats:
        return 1 / np.abs(np.expm1(-level))

    def parameters(self, scale: Floats) -> dict[str, Floats]:
        return {"n0": self.n0, "phi": np.exp(-scale)}


class SchickWolverton(JelinskiMoranda):
    """φrx"""

    name = "schick-wolverton"
    shares_intervals = True

    def log_rate(self, level: Floats, x: Numbers, since: Numbers) -> Floats:
        return np.log(level * x)

    def exposure(self, x: Numbers, since: Numbers) -> Numbers:
        return x * x / 2

    def mean_wait(self, level: Floats, since: Numbers) -> Floats:
        return np.sqrt(np.pi / 2 / level)


class Hyperbolic(JelinskiMoranda):
    """φr(-ax² + bx + c) with a ≥ 0, and 0 from where that turns negative. No data can part φ from the rest, so it is 1.

    The parabola is a blend of a fall, a rise and an arch over the longest interval, so it is not negative within it.
    """

    name = "hyperbolic"
    axes = (_THIRDS, _THIRDS)
    _WAITS = np.exp(np.arange(-14, 10, 0.4))  # in longest intervals: even steps in the logarithm integrate best

    def __init__(self, failures: Failures, n0: Floats, at: Sequence[Floats]) -> None:
        self.n0, self.longest = n0, max(float(failures.gaps.max()), failures.tail)
        arch, rise, fall = 4 * at[0], (1 - at[0]) * at[1], (1 - at[0]) * (1 - at[1])
        self.a, self.b, self.c = arch / self.longest**2, (arch + rise - fall) / self.longest, fall
        root = np.sqrt(self.b**2 + 4 * self.a * self.c)
        self.end = np.where(self.b > 0, (root + self.b) / (2 * self.a), 2 * self.c / (root - self.b))

    def log_rate(self, level: Floats, x: Numbers, since: Numbers) -> Floats:
        return np.log(level * np.maximum(self.c + x * (self.b - self.a * x), 0))

    def exposure(self, x: Numbers, since: Numbers) -> Numbers:
        x = np.minimum(x, self.end)
        return x * (self.c + x * (self.b / 2 - self.a / 3 * x))

    def mean_wait(self, level: Floats, since: Numbers) -> Floats:
        """Return the mean wait for the next failure, given that one comes at all."""
        waits = self._WAITS * self.longest
        survival = np.expm1(-level * self.exposure(waits, since))
        mean = 0.4 * ((1 - survival / survival[:, -1:]) * waits).sum(axis=1, keepdims=True)
        return np.where(level > 0, mean, np.inf)

    def parameters(self, scale: Floats) -> dict[str, Floats]:
        return {"n0": self.n0, "a": scale * self.a, "b": scale * self.b, "c": scale * self.c}


class ModifiedLipow(JelinskiMoranda):
    """φr(x/2 + the time before the last failure)"""

    name = "modified-lipow"

    def log_rate(self, level: Floats, x: Numbers, since: Numbers) -> Floats:
        return np.log(level * (x / 2 + since))

    def exposure(self, x: Numbers, since: Numbers) -> Numbers:
        return x * (x / 4 + since)

    def mean_wait(self, level: Floats, since: Numbers) -> Floats:
        return np.asarray(np.sqrt(np.pi / level) * erfcx(since * np.sqrt(level)))


_LISTED = (JelinskiMoranda, Shanthikumar, XieExponential, Bucchianico, SchickWolverton, Hyperbolic, ModifiedLipow)
HAZARDS = {hazard.name: hazard for hazard in _LISTED}
