"""What other projects have shown. It is learned by training/latent.py."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True, kw_only=True)
class LatentPrior:
    age_curve: list[float]  # the rate of repair in each band of age, against that in the first
    spread: float  # of a year's rate about its forecast, as a share of it, at an unsteadiness of 1
    part_spread: float  # the same for a part of the code
    young_spread: float  # what a project in its first year adds to either


@cache
def learned_prior() -> LatentPrior:
    return LatentPrior(**json.loads(files("analytics.forecasting.latent").joinpath("prior.json").read_text("utf-8")))
