"""What the bugs that are known to be open require of a verdict. A trend alone takes stalled work for good news."""

from analytics.assessment.decision import Condition
from analytics.forecasting.backlog.forecast import chance_at_most
from analytics.forecasting.backlog.project import ProjectBugs
from config.target import Target


def known_bugs_condition(project: ProjectBugs, target: Target | None, milestone: str | None = None) -> Condition:
    """Require that no blocker is open, and no more bugs than the target allows to be open or to remain."""
    known = project.stays(milestone).still_open
    number, blockers = len(known), int(known.blocker.sum())
    limits = [limit for limit in (target.open_bugs, target.remaining) if limit is not None] if target else []
    most = min(limits, default=None)
    reason = ""
    if blockers:
        reason = f"But it is not ready while {_are_open(blockers, 'blocker')}."
    elif most is not None and number > most:
        reason = f"But {_are_open(number, 'bug')}, and the target allows {most:,}."
    now = 0.0 if reason else 1.0
    later: float | None = now
    if target and target.is_set and target.due and target.due > project.until:
        later = chance_at_most(project, milestone, target.due, most)
    return Condition(chance_now=now, chance_on_due=later, reason=reason, known_faults=number)


def unplanned_blockers_condition(number: int) -> Condition:
    """Hold back a milestone while blockers are open that may belong to it. They need not be gone by its date."""
    reason = f"But it is not ready while {_are_open(number, 'blocker')} with no milestone."
    return Condition(chance_now=0, chance_on_due=1, reason=reason)


def _are_open(number: int, noun: str) -> str:
    return f"1 {noun} is open" if number == 1 else f"{number:,} {noun}s are open"
