"""The verdict and the chance of the target, decided in one way whatever was observed."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Protocol

from analytics.assessment.results import Interval, Outlook, Verdict
from analytics.assessment.series import Series
from analytics.assessment.verdict import TrendVerdict, unless_dormant
from config.target import Target


class TrendAnalysis(Protocol):
    """What counts, or times between failures, say of the trend. Nothing is computed until it is asked for."""

    @property
    def counted(self) -> Series | None:
        """The history by period, which tells whether work has stopped."""

    @property
    def trend_verdict(self) -> TrendVerdict: ...

    def surge(self) -> str | None:
        """Say how the latest faults, which are not fitted yet, have overturned the fit."""

    def outlook(self, target: Target | None) -> Outlook:
        """Answer the release questions. It is asked only of a trend that is converging, flat or worsening."""

    def reason_when_ready(self, target: Target) -> str: ...


@dataclass(frozen=True, kw_only=True)
class Condition:
    """What an answer other than the trend requires of a release. It is taken to be independent of the others."""

    chance_now: float | None  # that it holds; None where the data cannot say
    chance_on_due: float | None
    reason: str  # a sentence, told when it stands in the way
    known_faults: int = 0  # no fewer than these remain


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    reason: str
    outlook: Outlook = field(default_factory=Outlook)


def decide(analysis: TrendAnalysis, target: Target | None, conditions: Sequence[Condition] = ()) -> Decision:
    """The gate reads the chances that are settled here, so it cannot disagree with the verdict."""
    found = unless_dormant(analysis.trend_verdict, analysis.counted)
    verdict, reason = found.verdict, found.reason
    if verdict is Verdict.DORMANT:
        return Decision(verdict, reason)
    outlook = Outlook()
    if verdict is not Verdict.TOO_EARLY:
        if surge := analysis.surge():
            reason = f"{reason.removesuffix('.')}; but {surge}."
        else:
            outlook = analysis.outlook(target)
    outlook = _no_fewer_than(max((condition.known_faults for condition in conditions), default=0), outlook)
    if target is None or not target.is_set:
        return Decision(verdict, reason, outlook)
    outlook = _jointly(outlook, conditions, target)
    # A limit on the trend lasts only while the trend falls. Other limits need no fall.
    may_be_ready = verdict is Verdict.CONVERGING if target.limits_trend else verdict is not Verdict.TOO_EARLY
    if may_be_ready and (outlook.chance_now or 0) >= target.probability:
        return Decision(Verdict.READY, analysis.reason_when_ready(target), outlook)
    unmet = (condition.reason for condition in conditions if (condition.chance_now or 0) < target.probability)
    return Decision(verdict, " ".join([reason, *unmet]), outlook)


def _no_fewer_than(known: int, outlook: Outlook) -> Outlook:
    outlook = replace(outlook, open_bugs=known or None)
    if outlook.remaining is None:
        return outlook
    ends = (None if end is None else max(end, known) for end in astuple(outlook.remaining))
    return replace(outlook, remaining=Interval(*ends))


def _jointly(outlook: Outlook, conditions: Sequence[Condition], target: Target) -> Outlook:
    """Work out the chances that the limits on the trend, if there are any, and every condition hold together."""
    if any(condition.chance_now != 1 for condition in conditions):
        outlook = replace(outlook, target_time=None, target_date=None, time_to_target=None)  # the trend cannot date it
    parts: list[Outlook | Condition] = [outlook, *conditions] if target.limits_trend else [*conditions]
    return replace(
        outlook,
        chance_now=_product([part.chance_now for part in parts]),
        chance_on_due=_product([part.chance_on_due for part in parts]),
    )


def _product(chances: Sequence[float | None]) -> float | None:
    """Multiply chances. One that is unknown leaves the whole unknown, unless another rules it out."""
    known = [chance for chance in chances if chance is not None]
    return math.prod(known) if known and (len(known) == len(chances) or 0 in known) else None
