"""Reads what a commit message says about the origin of the fault that it repairs."""

import re

from harvester.counting.references import reverted

Statement = tuple[str, str]  # a hash or `#12`, and the subject that is quoted with it; either may be empty
Statements = tuple[Statement, ...]

SHORTEST_HASH = 7
_LONGEST_MESSAGE = 1 << 14
_URL = r"<?https?://[^\s/]++/[\w./-]{1,200}?/"
_NAME = (
    rf"(?:(?:the\s+)?(?:commit|change|patch|pr|mr|pull\s+request|merge\s+request):?\s+)?[\[(`'\"]?"
    rf"(?:(?:{_URL}commits?/)?(?P<hash>[0-9a-f]{{7,64}})|(?:[#!]|gh-|{_URL}(?:pull|merge_requests)/)(?P<request>\d{{1,9}}))\b"
    r"(?:[\s:]*\(?[\"“'](?P<subject>[^\n]{1,300}?(?:\n[^\n]{1,300}?)?)[\"”'](?:\)|$))?"
)
_TRAILER = re.compile(
    rf"^[ \t]*(?:(?P<fixes>fixes)|(?:introduced|caused|broken|regressed)[- ](?:by|in)"
    rf"|regression[- ](?:from|of)):?\s*{_NAME}",
    re.IGNORECASE | re.MULTILINE,
)
_PHRASE = re.compile(
    r"\b(?:(?:(?P<introduced>introduced)|caused|broken|broke|regressed)\s+(?:in|by|with|since)"
    r"|(?:regressions?|breakage|fallout)\s+(?:from|in|of|since|after|due\s+to)"
    r"|(?P<fault>bug|typo|mistake|oversight)s?\s+(?:from|in)"
    rf"|(?P<fixes>fix(?:es|ing)?)(?=\s+commit\s)):?\s+{_NAME}",
    re.IGNORECASE | re.MULTILINE,
)
_DENIAL = re.compile(r"(?:\bnot|n't|\bnever)\s+(?:an?\s+|been\s+)?$", re.IGNORECASE)
# Anything can be introduced. It is a statement if the clause speaks of a fault, or of "this", or has no subject.
_FAULT = re.compile(
    r"\b(?:bug|regress|issue|problem|error|fault|defect|flaw|crash|panic|leak|race|deadlock|hang|overflow|underflow"
    r"|typo|mistake|oversight|fail|break|broke|wrong|(?:in)?correct|invalid|bad\b|corrupt|vulnerab|cve-|warning|exception"
    r"|segfault|segv|npe|use.after|double.free|off.by|slow|glitch|behaviou?r|fix|accident|inadvert|unintent|erroneous)"
    r"|^\W*(?:(?:this|that|it|these|they|both|which|was|were|is|are|has|have|had|been|got|first|\w+ly)\W+)*$",
    re.IGNORECASE,
)
_CLAUSE_END = re.compile(r"[.!?;]\s|\n\s*\n|\n(?=[A-Z*-])")
_LONGEST_CLAUSE = 200
_CULPRIT_FIRST = re.compile(
    rf"(?<![\w/]){_NAME}(?:\s+\([^()]{{1,200}}+\))?,?\s+(?:\w+ly\s+)?(?:broke|regressed"
    r"|(?:introduced|caused)\s+an?\s+(?:\w+\s+)?(?:bug|regression|crash|leak|race|deadlock))\b",
    re.IGNORECASE,
)
_CULPRIT_HINTS = ("broke ", "regressed", "introduced a", "caused a")
_REVERTS = re.compile(rf"\breverts?\s+(?:[\w.-]+/[\w.-]+(?=#))?{_NAME}", re.IGNORECASE)
_PART_OF = re.compile(rf"\b(?:from|of)\s+{_NAME}", re.IGNORECASE)
_ORIGINAL = re.compile(
    r"(?:cherry[- ]picked from|backport(?:ed)? (?:of|from)|upstream commit:?|^commit(?= \w+ upstream))"
    r" (?:commit )?([0-9a-f]{7,64})\b",
    re.MULTILINE,
)
_HINTS = (
    *("fixes", "introduced", "caused", "broke", "regress", "breakage", "fallout", "fix commit", "fixing commit"),
    *("bug in", "bug from", "bugs in", "bugs from", "typo", "mistake", "oversight"),
)
_MAY_BE_NAME = re.compile(r"[0-9a-f]{7}|[#!/-]\d")  # far quicker to rule out than the patterns above
_HASH = re.compile(r"[0-9a-f]{7,64}")


def read_statements(message: str) -> Statements:
    """Return the origins that a message states in its trailers, or else by being a revert, or else in its prose."""
    if len(message) > 2 * _LONGEST_MESSAGE:
        message = f"{message[:_LONGEST_MESSAGE]}\n{message[-_LONGEST_MESSAGE:]}"
    message = message.replace("\r", "")
    lower = message.lower()
    says = lower.__contains__
    has_hint = any(map(says, _HINTS)) and bool(_MAY_BE_NAME.search(lower))
    if has_hint and (trailers := _find(_TRAILER, message)):
        return trailers
    subject = message.lstrip().partition("\n")[0].strip()
    if undone := reverted(subject, message):
        quoted = subject.partition('"')[2].rpartition('"')[0]
        if _HASH.fullmatch(undone):
            return ((undone, quoted),)
        named = _REVERTS.search(message) or (None if quoted else _PART_OF.search(subject))
        return ((_name(named) if named else "", quoted or undone),)
    if not has_hint:
        return ()
    return _find(_PHRASE, message) or (_find(_CULPRIT_FIRST, message) if any(map(says, _CULPRIT_HINTS)) else ())


def read_originals(message: str) -> tuple[str, ...]:
    """Return the hashes of the commits that this one says it copies."""
    lower = message.lower()
    return tuple(_ORIGINAL.findall(lower)) if "picked" in lower or "backport" in lower or "upstream" in lower else ()


def _find(pattern: re.Pattern[str], message: str) -> Statements:
    matches = filter(_names_an_origin, pattern.finditer(message))
    return tuple(dict.fromkeys((_name(match), " ".join((match["subject"] or "").split())) for match in matches))


def _names_an_origin(match: re.Match[str]) -> bool:
    said = match.groupdict()
    # "Fixes #12" and "the bug in #12" name the report of the fault, and not its origin.
    if said["request"] and (said.get("fixes") or said.get("fault")):
        return False
    before = match.string[max(match.start() - _LONGEST_CLAUSE, 0) : match.start()]
    if match.re is _PHRASE and _DENIAL.search(before):
        return False
    return not said.get("introduced") or bool(_FAULT.search(_CLAUSE_END.split(before)[-1]))


def _name(match: re.Match[str]) -> str:
    return match["hash"].lower() if match["hash"] else f"#{int(match['request'])}"
