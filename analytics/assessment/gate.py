"""Whether a release may go ahead."""

from dataclasses import dataclass

from analytics.assessment.percentages import chance_of_target, stated_percent
from analytics.assessment.report import AnyReport


@dataclass(frozen=True, kw_only=True)
class Gate:
    """Field names are the keys of the public JSON."""

    passed: bool
    chance: float | None  # that the target holds: on the due date if there is one, else now
    reason: str


def check_gate(report: AnyReport) -> Gate:
    """Judge a report that has a target. One that the data cannot judge does not pass."""
    target, outlook = report.target, report.outlook
    assert target is not None
    chance = outlook.chance_on_due if target.due else outlook.chance_now
    when = f"on {target.due}" if target.due else "now"
    if chance is None:
        why = report.verdict_reason
        if outlook.chance_now is not None and outlook.time_to_due is None:
            why = "A due date needs counts by calendar period."
        elif target.remaining is not None and outlook.remaining is not None:
            why = "The trend is falling, but it sets no bound on how many remain. Try --target-rate."
        return Gate(passed=False, chance=None, reason=f"The data cannot say whether the target holds {when}. {why}")
    passed = chance >= target.probability
    shown, required = chance_of_target(chance), stated_percent(target.probability)
    reason = f"The chance that the target holds {when} is {shown}, and {required} is required."
    return Gate(passed=passed, chance=chance, reason=reason)
