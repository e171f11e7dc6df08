"""Finds the phrases of vocabulary.toml in a text."""

import itertools
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from importlib import resources

from harvester.counting.corrective.words import split_words

_KINDS = tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
SUBJECT_WEIGHTS: dict[str, float] = {kind: entry.get("subject", 0.0) for kind, entry in _KINDS.items()}
BODY_WEIGHTS: dict[str, float] = {kind: entry.get("body", 0.0) for kind, entry in _KINDS.items()}

_DEFECT_KINDS = frozenset({"fix", "failure", "bug", "wrong", "trouble"})
# "Not a bug" denies a repair, whereas "do not crash" describes one.
_DENIABLE = frozenset({"fix", "bug"})
_DENIALS = frozenset(split_words("not no never without dont doesnt didnt isnt wont cant cannot nicht kein pas não"))
_FILLERS = frozenset(split_words("a an the any really actually yet be to un um"))
# A word after one of these is what the change is about ("parsing of comments"), and not what was changed.
_TOPIC_MARKS = frozenset(
    split_words("""of with when for on after before inside from if not dont causing handle preserve keep strip ignore
    parse show emit allow support skip render spurious""")
)
_PHRASE_ENDS = frozenset(
    split_words("""in of for on and from to with about around dans en em no fix fixes fixed issue issues error errors
    problem problems violations link links build typo comment comments formatting""")
)
# "KeyError" and "NullPointerException", but not "hasError".
_EXCEPTION = re.compile(r"[A-Z](?<!\w.)[A-Za-z]{1,40}(?:Exception|Error)s?\b")


def _spellings(word: str) -> Iterator[str]:
    for choice in word.split("|"):
        root, *endings = choice.split("/")
        yield from (root + ending for ending in ("", *endings))


def _listed(key: str) -> Iterator[tuple[str, str]]:
    for kind, entry in _KINDS.items():
        yield from ((item.strip(), kind) for item in entry.get(key, "").split(",") if item.strip())


def _expanded(key: str) -> dict[tuple[str, ...], str]:
    return {words: kind for item, kind in _listed(key) for words in itertools.product(*map(_spellings, item.split()))}


def _index_by_key_word() -> dict[str, list[tuple[int, int]]]:
    """For each word worth stopping at, where the phrases around it start and end, the longest first."""
    shapes = defaultdict(set)
    for phrase in _PHRASES:
        # Filed under its most telling word, a phrase does not stop the search at every "a" and "is".
        key = next((word for word in phrase if (word,) in _PHRASES), None) or max(phrase, key=len)
        shapes[key].add((-phrase.index(key), len(phrase) - phrase.index(key)))
    return {key: sorted(spans, key=lambda span: (span[0] - span[1], span)) for key, spans in shapes.items()}


_PHRASES = _expanded("phrases")
_OPENINGS = _expanded("openings")
_OPENING_WORDS = {words[0] for words in _OPENINGS}
_LONGEST_OPENING = max(map(len, _OPENINGS))
_SHAPES = _index_by_key_word()
_DEFECT_WORDS = frozenset(word for (word, *rest), kind in _PHRASES.items() if not rest and kind in _DEFECT_KINDS)
_DEFECT_WORDS |= {"work", "working"}  # as in "does not work"
_FRAGMENTS = dict(_listed("fragments"))
_FRAGMENT = re.compile(f"({'|'.join(sorted(_FRAGMENTS, key=len, reverse=True))})[а-яё]*")
_FRAGMENT_DENIALS = (" не ", "未", "不是")
_OTHER_SCRIPT = re.compile(r"[\u0400-\u04ff\u3040-\u9fff]")


def find_cues(text: str, words: list[str]) -> dict[str, str]:
    """Map each kind of phrase that the text holds to its first example. `words` are the text's own."""
    cues: dict[str, str] = {}
    taken = 0
    for index in itertools.compress(itertools.count(), map(_SHAPES.get, words)):
        for before, after in _SHAPES[words[index]]:
            start, end = index + before, index + after
            if start < taken or end > len(words):
                continue
            phrase = tuple(words[start:end])
            if (kind := _PHRASES.get(phrase)) and (kind := _in_context(kind, words, start, end)):
                cues.setdefault(kind, " ".join(phrase))
                taken = end
                break
    if ("Exception" in text or "Error" in text) and (name := _EXCEPTION.search(text)):
        cues.setdefault("exception", name[0])
    if _has_other_script(text):
        cues = _find_fragments(f" {text.lower()}") | cues
    return cues


def find_body_cues(body: str) -> dict[str, str]:
    """Any long text says "should" or "cannot" somewhere, so a body counts only if it may also name a defect."""
    words = split_words(body)
    if _DEFECT_WORDS.isdisjoint(words) and "Exception" not in body and not _has_other_script(body):
        return {}
    return find_cues(body, words)


def find_opening(words: list[str]) -> dict[str, str]:
    """The cue, if any, that these words start with."""
    if words and words[0] in _OPENING_WORDS:
        for length in range(_LONGEST_OPENING, 0, -1):
            if kind := _OPENINGS.get(tuple(words[:length])):
                return {kind: " ".join(words[:length])}
    return {}


def _has_other_script(text: str) -> bool:
    return not text.isascii() and _OTHER_SCRIPT.search(text) is not None


def _find_fragments(text: str) -> dict[str, str]:
    cues: dict[str, str] = {}
    for match in _FRAGMENT.finditer(text):
        kind = _FRAGMENTS[match[1]]
        is_denied = kind in _DENIABLE and text.endswith(_FRAGMENT_DENIALS, 0, match.start())
        cues.setdefault("denied" if is_denied else kind, match[0])
    return cues


def _in_context(kind: str, words: list[str], start: int, end: int) -> str | None:
    """The kind that the phrase has where it stands, if any."""
    if kind in _DENIABLE:
        before = [word for word in words[max(start - 3, 0) : start] if word not in _FILLERS]
        if before and before[-1] in _DENIALS:
            return "denied"
        if kind == "fix" and start > 2 and end < len(words) and words[end].isdigit():
            return "closing"
    if kind == "cosmetic_alone":
        is_last = end >= len(words) or words[end] in _PHRASE_ENDS or words[end].isdigit()
        is_changed = "in" in words[max(start - 2, 0) : start] or _TOPIC_MARKS.isdisjoint(words[:start])
        return "cosmetic" if is_last and is_changed else None
    return kind
