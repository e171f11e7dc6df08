"""Finds the phrases of vocabulary.toml in a text."""

import itertools
import re
import tomllib
from collections.abc import Iterator
from importlib import resources

from harvester.counting.corrective.words import split_words

_KINDS = tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
SUBJECT_WEIGHTS: dict[str, float] = {kind: entry["subject"] for kind, entry in _KINDS.items()}
BODY_WEIGHTS: dict[str, float] = {kind: entry["body"] for kind, entry in _KINDS.items()}

# "Not a bug" denies a repair, whereas "do not crash" describes one.
_DENIABLE = frozenset({"fix", "bug"})
_DENIALS = frozenset(split_words("not no never without dont doesnt didnt isnt wont cant cannot nicht kein pas não"))
_FILLERS = frozenset(split_words("a an the any really actually yet be to un um"))
# A word after one of these is what the change is about ("parsing of comments"), and not what was changed.
_TOPIC_MARKS = frozenset(split_words("of with when for on after before inside from if"))
_PHRASE_ENDS = frozenset(
    split_words("""in of for on and from to with about around dans en em no fix fixes fixed issue issues error errors
    problem problems violations link links build typo comment comments formatting""")
)
# "KeyError" and "NullPointerException", but not "hasError".
_EXCEPTION = re.compile(r"\b[A-Z][A-Za-z]{1,40}(?:Exception|Error)s?\b")


def _spellings(word: str) -> Iterator[str]:
    for choice in word.split("|"):
        root, *endings = choice.split("/")
        yield from (root + ending for ending in ("", *endings))


def _listed(key: str) -> Iterator[tuple[str, str]]:
    for kind, entry in _KINDS.items():
        yield from ((item.strip(), kind) for item in entry.get(key, "").split(",") if item.strip())


_PHRASES = {
    words: kind for phrase, kind in _listed("phrases") for words in itertools.product(*map(_spellings, phrase.split()))
}
# For each word that starts a phrase, the lengths to try, longest first.
_LENGTHS: dict[str, list[int]] = {}
for _first, _length in sorted({(words[0], len(words)) for words in _PHRASES}, reverse=True):
    _LENGTHS.setdefault(_first, []).append(_length)
_FRAGMENTS = dict(_listed("fragments"))
_FRAGMENT = re.compile(rf"(\bне |未|不是)?({'|'.join(sorted(_FRAGMENTS, key=len, reverse=True))})([а-яё]*)")


def find_cues(text: str, words: list[str]) -> dict[str, str]:
    """Map each kind of phrase that the text holds to its first example. `words` are the text's own."""
    cues: dict[str, str] = {}
    end = 0
    for start in [index for index, word in enumerate(words) if word in _LENGTHS]:
        if start < end:
            continue
        for length in _LENGTHS[words[start]]:
            phrase = tuple(words[start : start + length])
            if (kind := _PHRASES.get(phrase)) and (kind := _in_context(kind, words, start, start + length)):
                cues.setdefault(kind, " ".join(phrase))
                end = start + length
                break
    if ("Exception" in text or "Error" in text) and (name := _EXCEPTION.search(text)):
        cues.setdefault("exception", name[0])
    if not text.isascii():
        for fragment, word in _find_fragments(text.lower()):
            cues.setdefault(_FRAGMENTS[fragment], word)
    return cues


def _find_fragments(text: str) -> Iterator[tuple[str, str]]:
    for match in _FRAGMENT.finditer(text):
        denial, fragment, ending = match.groups()
        if not (denial and _FRAGMENTS[fragment] in _DENIABLE):
            yield fragment, fragment + ending


def _in_context(kind: str, words: list[str], start: int, end: int) -> str | None:
    """The kind that the phrase has where it stands, if any."""
    if kind in _DENIABLE:
        before = [word for word in words[max(start - 3, 0) : start] if word not in _FILLERS]
        return "neutral" if before and before[-1] in _DENIALS else kind
    if kind == "cosmetic_alone":
        is_last = end >= len(words) or words[end] in _PHRASE_ENDS or words[end].isdigit()
        return "cosmetic" if is_last and _TOPIC_MARKS.isdisjoint(words[max(start - 2, 0) : start]) else None
    return kind
