"""Wald's sequential probability ratio test (1945), of a good failure chance p₀ against a bad one p₁.

After f failures in n runs the log-likelihood ratio is z = f ln(p₁/p₀) + (n − f) ln((1 − p₁)/(1 − p₀)). For rates over a
time t it is f ln(λ₁/λ₀) − (λ₁ − λ₀)t. Accept at z ≤ ln(β/(1 − α)), and reject at z ≥ ln((1 − β)/α).
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

from analytics.models.campaign.checks import MOST_RUNS, check_chance, check_count, check_positive, check_runs
from config.errors import InputError


@dataclass(frozen=True, kw_only=True)
class WaldPlan:
    good: float
    bad: float
    alpha: float  # the risk of rejecting good software
    beta: float  # the risk of accepting bad software


@dataclass(frozen=True, kw_only=True)
class WaldTest(WaldPlan):
    method: str = "wald"
    decision: Literal["accept", "reject", "continue"]
    failures: int
    runs: int | None = None
    time: float | None = None
    log_ratio: float
    accept_at: float
    reject_at: float
    clean_runs_needed: int | None = None  # to accept; None once it is rejected, since the test has then ended
    clean_time_needed: float | None = None


def wald_on_runs(plan: WaldPlan, runs: int, failures: int) -> WaldTest:
    check_chance("good failure chance", plan.good)
    check_chance("bad failure chance", plan.bad)
    check_runs(runs, failures)
    gain = math.log1p(-plan.good) - math.log1p(-plan.bad)
    test, needed = _decide(plan, failures, runs - failures, gain)
    return replace(test, runs=runs, clean_runs_needed=None if needed is None else math.ceil(needed))


def wald_over_time(plan: WaldPlan, time: float, failures: int) -> WaldTest:
    check_positive("good failure rate", plan.good)
    check_positive("bad failure rate", plan.bad)
    check_positive("time", time, or_zero=True)
    check_count("failures", failures, most=MOST_RUNS)
    test, needed = _decide(plan, failures, time, plan.bad - plan.good)
    return replace(test, time=time, clean_time_needed=needed)


def _decide(plan: WaldPlan, failures: int, clean: float, gain: float) -> tuple[WaldTest, float | None]:
    """Decide, and say how much more would accept. Each `clean` run or unit of time lowers the ratio by `gain`."""
    if gain <= 0:
        raise InputError(
            f"--bad is {plan.bad:g} and --good {plan.good:g}. Bad software must fail more often than good."
        )
    check_chance("risk of rejecting good software", plan.alpha)
    check_chance("risk of accepting bad software", plan.beta)
    if plan.alpha + plan.beta >= 1:
        raise InputError("The two risks add up to 1 or more, which a guess would meet. Give smaller ones.")
    ratio = failures * math.log(plan.bad / plan.good) - clean * gain
    accept_at, reject_at = math.log(plan.beta / (1 - plan.alpha)), math.log((1 - plan.beta) / plan.alpha)
    test = WaldTest(
        **vars(plan),
        decision="accept" if ratio <= accept_at else "reject" if ratio >= reject_at else "continue",
        failures=failures,
        log_ratio=ratio,
        accept_at=accept_at,
        reject_at=reject_at,
    )
    return test, None if test.decision == "reject" else max(ratio - accept_at, 0.0) / gain
