"""Knows stable branches by their names."""

import re
from collections.abc import Iterable

_NUMBER = re.compile(r"\d+")
_WORD = r"(?:releases?|rel|stable|maint|maintenance|support|branch|lts|series|fixes)"
_LINE_BRANCH = re.compile(rf"((?:{_WORD}[-_/.]?)*)v?(\d+(?:[-._]\d+)?)((?:[-._]x)*(?:[-_.]{_WORD})?)", re.IGNORECASE)


def line_version(branch: str) -> tuple[int, ...] | None:
    """Return the numbers in a name such as `8.0.x` or `release-1.2`, or None if it is no stable branch's."""
    match = _LINE_BRANCH.fullmatch(branch)
    is_line = match and (match[1] or match[3] or "." in branch)
    return tuple(_version(match[2])) if match and is_line else None


def earlier_branches(name: str, branches: Iterable[str]) -> list[str]:
    """Return the branches named alike but for a lower version, as `7-2-stable` is beside `8-0-stable`. Latest first."""
    name = re.sub(r"^(refs/heads/|(refs/remotes/)?origin/)", "", name)
    alike = (branch for branch in branches if _NUMBER.split(branch) == _NUMBER.split(name))
    return sorted((branch for branch in alike if _version(branch) < _version(name)), key=_version, reverse=True)


def _version(name: str) -> list[int]:
    return list(map(int, _NUMBER.findall(name)))
