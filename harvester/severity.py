"""Grades an issue by its labels, its priority and its title."""

import re
from collections.abc import Iterable

from config.severity import Severity
from harvester.counting.labels import words_of

_SECURITY_MARK = re.compile(r"\b(?:security|vulnerab\w+|cve|ghsa|exploit\w*)\b|^(?:sec|vuln)\b")
_SECURITY_TITLE = re.compile(
    r"\b(?:security|vulnerab\w+|cve \d{4}|ghsa|xss|csrf|ssrf|xxe|rce|redos|remote code execution|denial of service"
    r"|(?:sql|command|code|shell|header|template) injection|(?:path|directory) traversal|privilege escalation"
    r"|(?:auth\w*|sandbox|login) (?:bypass|escape)|(?:buffer|heap) overflow|use after free)\b"
)
_GRADE = r"(?:bug|p|s|prio|priority|sev|severity|impact)"
_KIND = r"(?: priority| severity| bug)"
_HIGH_MARK = re.compile(
    r"\b(?:regression|crash|data (?:loss|corruption))\b(?! test)"
    rf"|^(?:{_GRADE} )?(?:\d )?(?:critical|urgent|highest|high|important(?: soon)?|severe|serious){_KIND}?$"
    r"|^(?:prio |priority )?p ?[01]\b|^(?:prio|priority|sev|severity) ?s?[012]$"
)
_LOW_MARK = re.compile(
    r"\b(?:typos?|cosmetic|nice to have)\b"
    rf"|^(?:{_GRADE} )?(?:\d )?(?:low|lowest|minor|trivial){_KIND}?$"
    r"|^(?:prio |priority )?p ?[3-5]\b|^(?:prio|priority|sev|severity) ?s?[45]$"
)
_LOW_TITLE = re.compile(r"\b(?:typos?|misspel\w+|spelling|cosmetic)\b")
_DENIED = re.compile(r"\b(?:no|not|non)\b")


def severity_of(marks: Iterable[str | None], title: str) -> Severity:
    """Grade an issue. `marks` are its labels, type, priority and severity.

    Any sign of a security problem wins, since deferring one by mistake costs more than keeping it by mistake.
    """
    names = [words for mark in marks if mark and not _DENIED.search(words := words_of(mark))]
    if any(map(_SECURITY_MARK.search, names)) or _SECURITY_TITLE.search(words_of(title)):
        return Severity.SECURITY
    if any(map(_HIGH_MARK.search, names)):
        return Severity.HIGH
    return Severity.LOW if any(map(_LOW_MARK.search, names)) or _LOW_TITLE.search(words_of(title)) else Severity.NORMAL
