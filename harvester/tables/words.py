"""What the words in a table mean, in any case and in many languages."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from enum import Flag, auto
from functools import lru_cache
from importlib.resources import files

_LONGEST = 120  # longer text is prose, and its start says all that is needed


class Meaning(Flag):
    """The lists of the same names in vocabulary.toml."""

    NONE = 0
    FAULT = auto()
    ONE = auto()
    COUNT = auto()
    NUMBER = auto()
    ID = auto()
    NEW = auto()
    LATER = auto()
    CUMULATIVE = auto()
    TOTAL = auto()
    AVERAGE = auto()
    INTERVAL = auto()
    TIME = auto()
    DATE = auto()
    PERIOD = auto()
    YEAR = auto()
    MONTH = auto()
    WEEK = auto()
    DAY = auto()
    SERIES = auto()
    TITLE = auto()
    TYPE = auto()
    STATUS = auto()
    SEVERITY = auto()
    TAIL = auto()
    FILLER = auto()
    UNKNOWN = auto()

    MEASURE = FAULT | COUNT | NEW | CUMULATIVE | TOTAL
    CALENDAR = DATE | PERIOD | YEAR | MONTH | WEEK | DAY


def fold(text: str) -> str:
    """The text without case, accents or full-width forms."""
    if text.isascii():
        return text.lower()
    bare = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return unicodedata.normalize("NFC", bare).casefold()


class _Lexicon:
    """Finds the lists that hold a word."""

    def __init__(self, lists: Mapping[str, str]) -> None:
        self.entries: dict[str, list[str]] = {}
        for name, text in lists.items():
            for word in fold(text).split():
                self.entries.setdefault(word, []).append(name)

    def find(self, word: str) -> list[str]:
        spellings = (word, *(word[:length] + "*" for length in range(len(word), 2, -1)))
        return next((self.entries[spelling] for spelling in spellings if spelling in self.entries), [])


def _month_names(months: list[str]) -> dict[str, int]:
    found: dict[str, set[int]] = {}
    for number, names in enumerate(months, 1):
        for name in fold(names).split():
            for length in range(min(3, len(name)), len(name) + 1):
                found.setdefault(name[:length], set()).add(number)
    return {name: min(numbers) for name, numbers in found.items() if len(numbers) == 1}


_VOCABULARY = tomllib.loads(files("harvester.tables").joinpath("vocabulary.toml").read_text(encoding="utf-8"))
_MEANINGS = _Lexicon(_VOCABULARY["meanings"])
_UNITS = _Lexicon(_VOCABULARY["units"])
_WORK = _Lexicon({name: _VOCABULARY["cells"][name] for name in ("bug", "other_work")})
_DISMISSED = {fold(phrase).replace(" ", "") for phrase in _VOCABULARY["cells"]["dismissed"]}
_UNSPACED = [word for lexicon in (_MEANINGS, _UNITS, _WORK) for word in lexicon.entries if "\u3040" <= word < "\ua000"]
_UNSPACED_WORD = re.compile("|".join(sorted(_UNSPACED, key=len, reverse=True)))

MONTHS = _month_names(_VOCABULARY["calendar"]["months"])
DATE_PADDING = frozenset(fold(_VOCABULARY["calendar"]["padding"]).split())


def split_words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST])
    return re.findall(r"[^\W\d_]+|[#%]", _UNSPACED_WORD.sub(r" \g<0> ", fold(spaced)))


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning:
    """All that the words of a header or label mean."""
    meaning = Meaning.NONE
    for word in split_words(text):
        names = _MEANINGS.find(word) or ["time" if _UNITS.find(word) else "unknown"]
        for name in names:
            meaning |= Meaning[name.upper()]
    return meaning & ~Meaning.FILLER


def is_known(text: str) -> bool:
    """Whether the text means something, and has no word that we do not know."""
    meaning = meaning_of(text)
    return bool(meaning) and Meaning.UNKNOWN not in meaning


def unit_of(text: str) -> str | None:
    """The unit of time that a header or suffix names."""
    if re.search(r"(^|[(\[_,] ?)s[)\]]?$", text):  # elsewhere a lone s is a plural
        return "second"
    return next((unit for word in split_words(text) for unit in _UNITS.find(word)), None)


def is_bug(work_type: str) -> bool:
    return any("bug" in _WORK.find(word) for word in split_words(work_type))


def is_other_work(work_type: str) -> bool:
    return not is_bug(work_type) and any(_WORK.find(word) for word in split_words(work_type))


def is_dismissed(outcome: str) -> bool:
    """Whether a status or resolution says that the report is a duplicate, or no fault to be mended."""
    return "".join(split_words(outcome)) in _DISMISSED
