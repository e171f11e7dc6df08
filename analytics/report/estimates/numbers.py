"""Chances near 1, whose nines matter."""

import math


def nines(chance: float, width: float | None = None) -> str:
    """Write a percentage that shows two digits of a range's width or, without one, of the gap to 100%."""
    if width is None and chance in (0, 1):
        return f"{chance:.0%}"
    gap = min(1 - chance, chance, 0.009) if width is None else width
    digits = min(max(1 - math.floor(math.log10(max(gap, 1e-15))), 2), 15)
    return f"{chance:.{digits - 2}%}"


def nines_with_range(estimate: float, low: float, high: float) -> tuple[str, str]:
    """Write the chance and its range, to the same number of digits."""
    return nines(estimate, high - low), f"90% range {nines(low, high - low)} to {nines(high, high - low)}"
