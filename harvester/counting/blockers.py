"""Which issues make up a backlog, and which of them block a release."""

import re
from collections.abc import Iterable, Iterator, Sequence

from config.rules import Rules
from harvester.counting.issues import issue_ledger
from harvester.counting.labels import dismissing_label, has_label, says_defect, words_of
from harvester.records import CountingRuling
from harvester.trackers.records import Issue

_BLOCKS = re.compile(
    r"\b(?:blockers?|show ?stopper|release blocking|blocks? (?:the )?release)\b"
    # Words such as `critical` and `blocking` also name other things, so they count only alone or as a grade.
    r"|^(?:(?:bug|p|s|prio|priority|sev|severity|impact) )?(?:\d )?"
    r"(?:blocking|critical|urgent|highest)(?: \w*ity| bug)?$"
    r"|^(?:prio |priority )?p ?0\b|^(?:sev|severity) ?s?[01]\b|^(?:prio|priority) [01]$"
    r"|^priority critical urgent$"
)
_DENIED = re.compile(r"\b(?:no|not|non)\b")


def is_blocker(marks: Iterable[str | None], rules: Rules) -> bool:
    """Whether a bug blocks a release, by its `marks`: its labels, its priority and its severity."""
    names = [mark for mark in marks if mark]
    if rules.blocker_labels is not None:
        return any(has_label(names, label) for label in rules.blocker_labels)
    return any(_BLOCKS.search(words) and not _DENIED.search(words) for words in map(words_of, names))


def backlog_issues(issues: Sequence[Issue], rules: Rules) -> Iterator[tuple[Issue, bool]]:
    """Each bug report, and whether it blocks. One that was rejected counts too, for the time that it was open."""
    by_number = {issue.number: issue for issue in issues}
    for entry in issue_ledger(issues, rules):
        issue = by_number[entry.issues[0]]
        blocker = is_blocker((*issue.labels, issue.priority, issue.severity), rules)
        # A blocker needs no bug label, so long as nothing says that it is other work.
        is_implied = (
            blocker and entry.ruling is CountingRuling.NOT_BUG and not says_defect(issue.type, issue.labels, rules)
        )
        is_bug = is_implied or entry.ruling in (CountingRuling.COUNTED, CountingRuling.DISMISSED)
        if entry.counted or (is_bug and (issue.closed_at is not None or not dismissing_label(issue.labels))):
            yield issue, blocker
