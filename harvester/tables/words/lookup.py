"""Looks up what a header or a cell means, in any case and in many languages."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from enum import StrEnum, auto
from functools import lru_cache
from importlib.resources import files
from itertools import islice

_LONGEST = 120  # longer text is prose, and its start says all that is needed

HEADERS, CELLS, ROLES = (
    tomllib.loads(files("harvester.tables.words").joinpath(name).read_text(encoding="utf-8"))
    for name in ("headers.toml", "cells.toml", "roles.toml")
)


class IssueType(StrEnum):
    """The lists under [types] in cells.toml, in their order."""

    BUG = auto()
    FAULT = auto()
    WISH = auto()
    WORK = auto()
    NEUTRAL = auto()


class IssueState(StrEnum):
    """The lists under [states] in cells.toml."""

    DISMISSED = auto()
    CLOSED = auto()
    OPEN = auto()
    NEUTRAL = auto()


def fold(text: str) -> str:
    """The text without case, accents or full-width forms."""
    if text.isascii():
        return text.lower()
    bare = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return unicodedata.normalize("NFC", bare).casefold()


class _Lexicon:
    """Finds the lists that hold a word or a phrase."""

    def __init__(self, lists: Mapping[str, str]) -> None:
        self.entries: dict[str, list[str]] = {}
        self._phrases: set[str] = set()
        for name, text in lists.items():
            for entry in fold(text).split():
                letters = entry if entry.isalpha() else re.sub(r"[^\w#%*]", "", entry)
                self.entries.setdefault(letters, []).append(name)
                if "-" in entry:
                    self._phrases.add(letters)

    def find(self, word: str, *, as_phrase: bool = False) -> list[str]:
        """Return the lists that hold the word. A phrase must be listed as one, or `defect*` would match it."""
        stems = (word[:length] + "*" for length in range(len(word), 1, -1))
        if as_phrase:
            stems = (stem for stem in islice(stems, 3) if stem in self._phrases)
        spellings = (word, *stems)
        return next((self.entries[spelling] for spelling in spellings if spelling in self.entries), [])


_MEANINGS, _TOPICS, _UNITS = _Lexicon(HEADERS["meanings"]), _Lexicon(HEADERS["topics"]), _Lexicon(HEADERS["units"])
_TYPES, _STATES, _MILESTONES = _Lexicon(CELLS["types"]), _Lexicon(CELLS["states"]), _Lexicon(CELLS["milestones"])
_LIFETIMES = _Lexicon(CELLS["lifetimes"])
_REASON = re.compile(r"[()\[\]（）:：,;/]|\s[-–—]\s")
_IDIOMS = {f" {idiom} ": f" {word} " for word, idioms in HEADERS["idioms"].items() for idiom in idioms}
_UNSPACED = [word for lexicon in (_MEANINGS, _UNITS, _TYPES) for word in lexicon.entries if "\u3040" <= word < "\ua000"]
_UNSPACED_WORD = re.compile("|".join(sorted(_UNSPACED, key=len, reverse=True)))


def split_words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST])
    return re.findall(r"[^\W\d_]+|[#%]", _UNSPACED_WORD.sub(r" \g<0> ", fold(spaced)))


def _header_words(text: str) -> list[str]:
    spaced = f" {' '.join(split_words(text))} "
    for idiom, word in _IDIOMS.items():
        spaced = spaced.replace(idiom, word)
    return spaced.split()


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> frozenset[str]:
    """The lists under [meanings] that hold the words of a header or label, and `unknown` for any other word."""
    words = _header_words(text)
    each = (_MEANINGS.find(word) or ["time" if _UNITS.find(word) else "unknown"] for word in words)
    phrase = _MEANINGS.find("".join(words), as_phrase=True) if sum(map(len, words)) > 3 else []
    return frozenset(phrase or [name for names in each for name in names]) - {"filler"}


def header_meanings(names: Sequence[str]) -> list[frozenset[str]]:
    """The meaning of each header, which a known export may settle."""
    keys = ["".join(split_words(name)) for name in names]
    export: dict[str, str] = next((known for known in HEADERS["exports"].values() if known.keys() <= set(keys)), {})
    return [frozenset(export.get(key, "").split()) or meaning_of(name) for key, name in zip(keys, names, strict=True)]


def is_known(text: str) -> bool:
    """Whether the text means something, and has no word that we do not know."""
    meaning = meaning_of(text)
    return bool(meaning) and "unknown" not in meaning


def topics_of(text: str) -> set[str]:
    words = _header_words(text)
    whole = _TOPICS.find("".join(words)) if len(words) > 1 else []
    return {*whole, *(name for word in words for name in _TOPICS.find(word))}


def unit_of(text: str) -> str | None:
    """The unit of time that a header or suffix names."""
    if re.search(r"(^|[(\[_,] ?)s[)\]]?$", text):  # elsewhere a lone s is a plural
        return "second"
    return next((unit for word in split_words(text) for unit in _UNITS.find(word)), None)


@lru_cache(maxsize=4096)
def type_of(text: str) -> IssueType | None:
    """Return the type of issue that a cell names, or None if it is not understood."""
    words = split_words(text)
    if len(words) > 1 and state_of(text) is IssueState.DISMISSED:  # `not a bug`
        return IssueType.WORK
    found = _TYPES.find("".join(words), as_phrase=True) or [name for word in words for name in _TYPES.find(word)]
    return next((kind for kind in IssueType if kind in found), None if text.strip("- ") else IssueType.NEUTRAL)


@lru_cache(maxsize=4096)
def state_of(text: str) -> IssueState | None:
    """Return what a status or resolution says, or None if it is not understood.

    A reason may follow it, as in `Won't Fix (Obsolete)`. That matters only in the likes of `Closed (duplicate)`.
    """
    if state := _state_of_phrase(text):
        return state
    state, *reasons = [_state_of_phrase(part) for part in _REASON.split(text[:_LONGEST]) if split_words(part)] or [None]
    return IssueState.DISMISSED if state is not IssueState.OPEN and IssueState.DISMISSED in reasons else state


def is_placeholder(name: str) -> bool:
    """Whether a milestone's name, such as `---` or `Unscheduled`, says that there is none."""
    return not any(map(str.isalnum, name)) or "unset" in _milestone_word(name)


def is_waiting_list(name: str) -> bool:
    """Whether a milestone, such as `Backlog`, holds what is not planned yet."""
    return "waiting" in _milestone_word(name)


def _milestone_word(name: str) -> list[str]:
    return [] if any(map(str.isdigit, name)) else _MILESTONES.find("".join(split_words(name)))


def is_running(text: str) -> bool | None:
    """Whether a word beside a lifetime says that it is still running. None if it is not understood."""
    if found := _LIFETIMES.find("".join(split_words(text))):
        return found == ["running"]
    return None if state_of(text) in (None, IssueState.NEUTRAL) else state_of(text) is IssueState.OPEN


def is_yes(text: str) -> bool:
    return text.lower() in ("true", "yes", "1")


def _state_of_phrase(text: str) -> IssueState | None:
    first, *rest = split_words(text) or ["none"]
    is_qualified = IssueState.CLOSED in _STATES.find(first)
    found = (is_qualified and _STATES.find("".join(rest))) or _STATES.find("".join([first, *rest]))
    return IssueState(found[0]) if found else None
