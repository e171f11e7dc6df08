"""The `issues` convention: every bug report is a fault."""

from collections.abc import Iterable
from statistics import fmean

from config.periods import SECONDS_PER_DAY
from config.rules import Rules
from harvester.counting.labels import dismissing_label, says_defect
from harvester.counting.overrules import Overrules
from harvester.records import CountingRuling, LedgerEntry
from harvester.trackers.records import Issue


def issue_ledger(issues: Iterable[Issue], rules: Rules) -> list[LedgerEntry]:
    overrules = Overrules(rules)
    return [
        LedgerEntry(
            f"#{issue.number}",
            (),
            issue.opened_at,
            "(confidential)" if issue.confidential else issue.title,
            *_rule_on(issue, rules, overrules),
            issues=(issue.number,),
            milestones=() if issue.milestone is None else (issue.milestone,),
        )
        for issue in sorted(issues, key=lambda issue: (issue.opened_at, issue.number))
        if not issue.is_tracking
    ]


def mean_days_to_repair(issues: Iterable[Issue], rules: Rules) -> float | None:
    """Return the mean days from opening to closing, over the closed bug reports that count."""
    overrules = Overrules(rules)
    days = [
        max(issue.closed_at - issue.opened_at, 0) / SECONDS_PER_DAY
        for issue in issues
        if issue.closed_at is not None
        and not issue.is_tracking
        and _rule_on(issue, rules, overrules)[0] is CountingRuling.COUNTED
    ]
    return fmean(days) if days else None


def _rule_on(issue: Issue, rules: Rules, overrules: Overrules) -> tuple[CountingRuling, str]:
    name = f"#{issue.number}"
    if overrule := overrules.by_configuration([name]) or overrules.by_label(name, issue.labels):
        return CountingRuling.COUNTED if overrule.counted else CountingRuling.OVERRULED, overrule.reason
    is_defect, why = says_defect(issue.type, issue.labels, rules) or (False, "has no bug type or label")
    if not is_defect:
        return CountingRuling.NOT_BUG, f"not a bug report: it {why}"
    if issue.resolution not in (None, "completed"):
        return CountingRuling.DISMISSED, f"closed as {issue.resolution}".replace("_", " ")
    if label := dismissing_label(issue.labels):
        return CountingRuling.DISMISSED, f'it is labelled "{label}"'
    return CountingRuling.COUNTED, f"a bug report: it {why}"
