"""Nelson's input-domain model (1973): a run fails with the chance Q = Σ pᵢθᵢ, over regions of the input.

Real use falls in region i with the chance pᵢ, and the share θᵢ of its test runs failed. Independent runs j, each with a
profile of its own, all succeed with the chance Π(1 − Qⱼ), and one that lasts Δt has the hazard −ln(1 − Qⱼ)/Δt.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from analytics.models.campaign.checks import MOST_RUNS, TAIL, check_count, check_positive, check_runs, check_shares
from config.errors import InputError


@dataclass(frozen=True)
class Region:
    weight: float  # its share of the runs in real use
    failures: int
    runs: int


@dataclass(frozen=True)
class UsageProfile:
    """Runs to come that use the regions alike."""

    runs: int
    shares: tuple[float, ...] = ()  # of each region; none: their own weights
    duration: float | None = None  # of one run


@dataclass(frozen=True, kw_only=True)
class ProfileRisk:
    runs: int
    shares: tuple[float, ...]
    failure_chance: float  # of one run
    hazard: float | None  # where a duration is given


@dataclass(frozen=True)
class SuccessChance:
    estimate: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Nelson(SuccessChance):
    """The chance that a run succeeds."""

    method: str = "nelson"
    regions: tuple[Region, ...]
    profiles: tuple[ProfileRisk, ...] = ()
    all_succeed: SuccessChance | None = None  # every run of every profile


def nelson(regions: Sequence[Region], profiles: Sequence[UsageProfile] = ()) -> Nelson:
    for place, region in enumerate(regions, 1):
        where = f" in region {place}" if len(regions) > 1 else ""
        check_runs(region.runs, region.failures, where, least=1)
        if not 0 <= region.weight <= 1:
            raise InputError(f"The weight{where} is {region.weight:g}. Give a share of real use, from 0 to 1.")
    weights = tuple(region.weight for region in regions)
    check_shares("The weights", weights)
    risks = tuple(_risk(regions, replace(profile, shares=profile.shares or weights)) for profile in profiles)
    return Nelson(
        **vars(_one_run(regions, weights)),
        regions=tuple(regions),
        profiles=risks,
        all_succeed=_every_run(regions, risks) if risks else None,
    )


def _one_run(regions: Sequence[Region], shares: Sequence[float]) -> SuccessChance:
    weights = np.array(shares) / sum(shares)
    failed, runs = np.array([(region.failures, region.runs) for region in regions], dtype=float).T
    # Clopper and Pearson's exact ends for each region, joined as independent errors are.
    rates = failed / runs
    least = np.where(failed > 0, betaincinv(failed, runs - failed + 1, TAIL), 0)
    most = np.where(failed < runs, betaincinv(failed + 1, runs - failed, 1 - TAIL), 1)
    estimate = max(1 - float(weights @ rates), 0.0)
    return SuccessChance(
        estimate=estimate,
        low=max(estimate - math.hypot(*weights * (most - rates)), 0.0),
        high=min(estimate + math.hypot(*weights * (rates - least)), 1.0),
    )


def _risk(regions: Sequence[Region], profile: UsageProfile) -> ProfileRisk:
    check_count("runs of a profile", profile.runs, least=1, most=MOST_RUNS)
    if len(profile.shares) != len(regions):
        raise InputError(f"A profile has {len(profile.shares)} shares. Give one for each region: {len(regions)}.")
    check_shares("A profile's shares", profile.shares)
    success, hazard = _one_run(regions, profile.shares).estimate, None
    if profile.duration is not None:
        check_positive("duration of a run", profile.duration)
        hazard = abs(math.log(success)) / profile.duration if success else math.inf
    return ProfileRisk(runs=profile.runs, shares=profile.shares, failure_chance=1 - success, hazard=hazard)


def _every_run(regions: Sequence[Region], risks: Sequence[ProfileRisk]) -> SuccessChance:
    """Return the chance that all runs succeed. Its range is the mean profile's, as all rest on the same tests."""
    runs = [float(risk.runs) for risk in risks]
    mean = _one_run(regions, np.average([risk.shares for risk in risks], axis=0, weights=runs).tolist())
    estimate = math.prod((1 - risk.failure_chance) ** risk.runs for risk in risks)
    return SuccessChance(estimate, min(mean.low ** sum(runs), estimate), max(mean.high ** sum(runs), estimate))
