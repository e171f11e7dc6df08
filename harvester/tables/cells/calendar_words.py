"""The words of a date in each language: the commonest from our own list, and the rest from Babel's CLDR data."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from harvester.tables.words.lookup import CELLS, fold

_PADDING = frozenset(fold(CELLS["calendar"]["padding"]).split())


@dataclass(frozen=True, eq=False)
class DateWords:
    months: Mapping[str, int]
    weekdays: frozenset[str]
    halves: Mapping[str, str]  # of the day: `am` or `pm`

    def knows(self, word: str) -> bool:
        return word in self.months or word in self.weekdays or word in self.halves or word in _PADDING


def _common() -> DateWords:
    found: dict[str, set[int]] = {}
    for number, names in enumerate(CELLS["calendar"]["months"], 1):
        for name in fold(names).split():
            for length in 3, 4, len(name):
                found.setdefault(name[:length], set()).add(number)
    return DateWords({name: min(numbers) for name, numbers in found.items() if len(numbers) == 1}, frozenset(), {})


COMMON = _common()


@cache
def _of_language(code: str) -> DateWords:
    from babel import Locale

    def words(name: str) -> list[str]:
        return re.findall(r"[^\W\d_]+", fold(name).replace(".", ""))

    locale = Locale.parse(code)
    styles = [(context, width) for context in ("format", "stand-alone") for width in ("abbreviated", "wide")]
    named = [(at, name) for c, w in styles for at, name in locale.months[c][w].items() if not name[0].isdigit()]
    months = {word: at for at, name in named for word in words(name)[-1:]}
    weekdays = {word for c, w in styles for name in locale.days[c][w].values() for word in words(name)}
    names = locale.day_periods["format"]["abbreviated"]
    halves = {word: half for half in ("am", "pm") for word in words(names.get(half, "")) if word not in _PADDING}
    return DateWords(months, frozenset(weekdays), halves)


def language_of(words: Iterable[str]) -> DateWords | None:
    """Return the first language that has all these words, since `lis` is November in Polish but October in Croatian."""
    wanted = set(words)
    if all(map(COMMON.knows, wanted)):
        return COMMON
    languages = map(_of_language, CELLS["calendar"]["languages"].split())
    return next((language for language in languages if all(map(language.knows, wanted))), None)
