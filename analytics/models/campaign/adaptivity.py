"""Adaptivity: a system fails when its requirements change, and stays failed until it has been modified.

A block that meets λ such changes a year, and takes T years to modify, is fit for use for the share K = 1/(1 + λT) of
the time. Blocks multiply. With r runs a year and the loss s for each failed one, a year's loss is (1 − K)·s·r.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from analytics.models.campaign.checks import check_count, check_positive
from config.errors import InputError

_MOST_BLOCKS = 200


@dataclass(frozen=True)
class AdaptedBlock:
    changes: float  # a year
    years: float  # to modify it after each
    estimate: float


@dataclass(frozen=True, kw_only=True)
class Adaptivity:
    method: str = "adaptivity"
    estimate: float  # the share of time fit for use
    loss: float | None  # a year
    runs: float | None
    loss_per_run: float | None
    blocks: tuple[AdaptedBlock, ...]


def adaptivity(
    blocks: Sequence[tuple[float, float]], runs: float | None = None, loss_per_run: float | None = None
) -> Adaptivity:
    """Return the share of time fit for use. Each block is its changes a year, and its years to modify."""
    check_count("blocks", len(blocks), least=1, most=_MOST_BLOCKS)
    for number, (changes, years) in enumerate(blocks, 1):
        check_positive(f"rate of changes of block {number}", changes, or_zero=True)
        check_positive(f"time to modify block {number}", years, or_zero=True)
    if (runs is None) != (loss_per_run is None):
        raise InputError("The yearly loss needs both --runs and --loss. Give both, or neither.")
    check_positive("number of runs a year", runs or 0, or_zero=True)
    check_positive("loss for each failed run", loss_per_run or 0, or_zero=True)
    each = tuple(AdaptedBlock(changes, years, 1 / (1 + changes * years)) for changes, years in blocks)
    share = math.prod(block.estimate for block in each)
    loss = None if runs is None or loss_per_run is None else (1 - share) * runs * loss_per_run
    return Adaptivity(estimate=share, loss=loss, runs=runs, loss_per_run=loss_per_run, blocks=each)
