"""Chances as a person would say them."""

import math


def percent(share: float) -> str:
    """Write an estimated chance, which is never called certain."""
    if share > 0.99:
        return "over 99%"
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def chance_of_target(chance: float) -> str:
    """Write a chance rounded down, so that a near miss does not read as a pass."""
    return percent(chance if chance > 0.99 else math.floor(chance * 100 + 1e-9) / 100)


def stated_percent(probability: float) -> str:
    """Write a probability that the user chose, in full."""
    return f"{probability * 100:.10g}%"
