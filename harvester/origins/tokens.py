"""Splits code into tokens, so that a line can be followed through the changes that rewrote other parts of it."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

Pairs = frozenset[tuple[bytes, bytes]]  # of tokens that stand side by side, which tell a place as one token cannot

_TOKEN = re.compile(rb"\w+|[^\w\s{};,\\\"']")
_ONLY_WORDS = bytes(byte if chr(byte).isalnum() or byte == ord("_") else ord(" ") for byte in range(128)).ljust(256)
_KEYWORDS = frozenset(
    b"""and as async await bool break case catch char class const continue def default define do elif else elsif end
    endif err except export extern false False final fn for from func function goto if import in include int is let
    long mut new nil None not null NULL of or private protected pub public raise return self sizeof static string
    String struct switch the then this throw to true True try type uint undefined unless unsigned use var void when
    while with 0 1 2 i j n s""".split()
)
_LONGEST_LINE = 400
_MOST_COMPARED = 16
_LEAST_LIKENESS = 0.4


def words_in(lines: Iterable[bytes]) -> set[bytes]:
    return set(b" ".join(lines).translate(_ONLY_WORDS).split())


def names_in(lines: Iterable[bytes]) -> set[bytes]:
    """Return the words of some code, without those that all code has."""
    return words_in(lines) - _KEYWORDS


@lru_cache(maxsize=1 << 12)
def pairs_in(line: bytes) -> Pairs:
    return frozenset(pairwise((b"", *_TOKEN.findall(line, 0, _LONGEST_LINE), b"")))


def counterpart(line: bytes, others: Sequence[bytes], place: int) -> int | None:
    """Return the index of the line near `place` that is another version of this one, if any is."""
    start = max(0, min(place - _MOST_COMPARED // 2, len(others) - _MOST_COMPARED))
    words = set(line.translate(_ONLY_WORDS).split())
    best, found = _LEAST_LIKENESS, None
    for index, other in enumerate(others[start : start + _MOST_COMPARED], start):
        theirs = other.translate(_ONLY_WORDS).split()
        if shared := len(words.intersection(theirs)):
            likeness = 2 * shared / (len(words) + len(theirs)) + 0.01 * (index == place)
            if likeness > best:
                best, found = likeness, index
    return found
