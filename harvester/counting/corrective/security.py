"""Recognises the marks of a security repair in a commit message."""

import re

_ADVISORY = re.compile(r"\b(?:CVE-\d{4}-\d{4,7}|GHSA(?:-[0-9a-z]{4}){3})\b", re.IGNORECASE)
# GitHub words the merge of an advisory's private fork in one of these ways, whatever the change is.
FORK_MERGES = ("Merge commit from fork", "Merge pull request from GHSA-")


def advisory_in(text: str) -> str | None:
    """Return the first CVE or GHSA number in a text."""
    has_hint = "CVE-" in text or "GHSA-" in text or "cve-" in text or "ghsa-" in text
    found = _ADVISORY.search(text) if has_hint else None
    return found[0] if found else None
