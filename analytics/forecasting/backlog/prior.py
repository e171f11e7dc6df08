"""What other projects' milestones teach. The numbers are learned by training/backlog.py."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True, kw_only=True)
class BacklogPrior:
    closing_rates: Sequence[float]  # a day, in each band of age
    # The days until a milestone's last bug leaves are log-normal.
    wrap_up_weights: Sequence[float] = ()  # of `Flows.wrap_up_features`, which give the logarithm of the median
    wrap_up_spread: float = 0


@cache
def learned_prior() -> BacklogPrior:
    numbers = json.loads(files("analytics.forecasting.backlog").joinpath("prior.json").read_text("utf-8"))
    return BacklogPrior(**numbers)
