"""Puts users' text into messages, briefly and without its control characters."""

from collections.abc import Iterable
from itertools import islice

_LONGEST = 40
_MOST = 8


def shown(text: str) -> str:
    return repr(text if len(text) <= _LONGEST else text[:_LONGEST] + "…")


def listed(items: Iterable[str]) -> str:
    first = list(islice(items, _MOST + 1))
    return ", ".join(first[:_MOST]) + (", …" if len(first) > _MOST else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
