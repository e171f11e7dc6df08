"""Whether a release may go ahead."""

from dataclasses import dataclass

from analytics.results import Outlook
from config.target import Target


@dataclass(frozen=True, kw_only=True)
class Gate:
    """Field names are the keys of the public JSON."""

    passed: bool
    chance: float | None  # that the target holds: on the due date if there is one, else now
    reason: str


def decide(target: Target, verdict_reason: str, outlook: Outlook) -> Gate:
    """A target that the data cannot judge does not pass."""
    chance = outlook.chance_on_due if target.due else outlook.chance_now
    when = f"on {target.due}" if target.due else "now"
    if chance is None:
        why = verdict_reason
        if outlook.chance_now is not None and outlook.time_to_due is None:
            why = "A due date needs counts by calendar period."
        return Gate(passed=False, chance=None, reason=f"The data cannot say whether the target holds {when}. {why}")
    passed = chance >= target.probability
    # Rounded down, so that a near miss does not read as a pass.
    shown = "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{int(chance * 100 + 1e-9)}%"
    reason = f"The chance that the target holds {when} is {shown}, and {target.probability * 100:g}% is required."
    return Gate(passed=passed, chance=chance, reason=reason)
