"""Word weights learned from histories whose authors label their own commits, by training/classifier_weights.py."""

from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import NamedTuple

from harvester.counting.corrective.words import spellings

WEIGHTS_FILE = "weights.tsv"
PLACES = ("opening", "subject")


class _Weights(NamedTuple):
    """What a word adds to the log-odds of a repair."""

    opening: dict[str, float]  # besides, as the first word
    subject: dict[str, float]  # anywhere in the subject


@cache
def _weights() -> _Weights:
    """By every spelling, which is far quicker than finding the stem of every word."""
    weights = _Weights({}, {})
    for line in resources.files(__package__).joinpath(WEIGHTS_FILE).read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            root, opening, subject = line.split("\t")
            for word in spellings(root):
                weights.opening[word], weights.subject[word] = float(opening), float(subject)
    return weights


def word_weight(word: str) -> float:
    return _weights().subject.get(word, 0.0)


def opening_weight(word: str) -> float:
    return _weights().opening.get(word, 0.0)


def subject_weight(words: Sequence[str]) -> float:
    """The first word's weight as an opening, and each different word's own."""
    opening, subject = _weights()
    return sum(filter(None, map(subject.get, dict.fromkeys(words))), opening.get(words[0], 0.0))
