"""What labels and issue types say about a defect."""

import re
from collections.abc import Iterable

from config.rules import Rules

_DEFECT = r"(?:bugs?|bug ?fix|defect|regression|crash|incident|vulnerability)\b"
_BUG = re.compile(rf"\b{_DEFECT}")
_NO_BUG = re.compile(
    rf"\b(?:non|not?\b.*) {_DEFECT}|\b(?:no|not)$|\b(?:maybe|possible|potential)\b"
    r"|\bbug (?:bash|bounty)\b|\b(?:regression|crash) test"
)
_OTHER_WORK = re.compile(
    r"\b(?:features?|enhancement|improvement|task|story|epic|documentation|docs|refactor(?:ing)?|clean ?up|chore"
    r"|question|proposal|not a bug)\b|^(?:kind|type) test(?:s|ing)?$"
)
# Gitea's stock labels have this beside `Kind/Bug`. With `Kind/Enhancement` it means hardening, so it is asked last.
_SECURITY_KIND = re.compile(r"(?:kind|type) security")
_DISMISSED = re.compile(
    r"(?<!not )(?<!not a )\b(?:duplicate|invalid|won ?t ?fix|not a bug|(?:as|by) design(?:ed)?"
    r"|work(?:s|ing) as intended|works ?for ?me|(?:not |non |un|ir)reproducible"
    r"|(?:can ?(?:no)?t|unable to) repro(?:duce)?)$"
)


def words_of(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.casefold()).strip()


def has_label(labels: Iterable[str], wanted: str) -> bool:
    return wanted.casefold() in map(str.casefold, labels)


def says_defect(issue_type: str | None, labels: Iterable[str], rules: Rules) -> tuple[bool, str] | None:
    """Return whether the type or else a label marks a defect, and the reason. Return None if neither says."""
    labels = list(labels)
    if words_of(issue_type or "") == "task" and (labelled := says_defect(None, labels, rules)) and labelled[0]:
        return labelled  # a task is any piece of work, and mending a bug is one
    for verb, names in (("has the type", [issue_type] if issue_type else []), ("is labelled", labels)):
        for name in names:
            if has_label(rules.bug_labels, name) or (
                _BUG.search(words_of(name)) and not _NO_BUG.search(words_of(name))
            ):
                return True, f'{verb} "{name}"'
        for name in names:
            if _OTHER_WORK.search(words_of(name)):
                return False, f'{verb} "{name}"'
    security = next((name for name in labels if _SECURITY_KIND.fullmatch(words_of(name))), None)
    return (True, f'is labelled "{security}"') if security else None


def dismissing_label(labels: Iterable[str]) -> str | None:
    return next((label for label in labels if _DISMISSED.search(words_of(label))), None)
