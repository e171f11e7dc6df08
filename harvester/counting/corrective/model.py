"""Word weights learned from histories whose authors label their own commits. benchmarks/train_classifier.py fits them."""

import math
from functools import cache
from importlib import resources
from typing import NamedTuple

from harvester.counting.corrective.words import split_words, stem, without_area

WEIGHTS_FILE = "weights.tsv"


class Weights(NamedTuple):
    """Log-odds of a repair, by where a word stands. The subject's words are stems."""

    opening: dict[str, float]
    subject: dict[str, float]
    body: dict[str, float]


@cache
def load_weights() -> Weights:
    columns: tuple[dict[str, float], ...] = ({}, {}, {})
    for line in resources.files(__package__).joinpath(WEIGHTS_FILE).read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            word, *cells = line.split("\t")
            for column, cell in zip(columns, cells, strict=True):
                if cell != "0":
                    column[word] = float(cell)
    return Weights(*columns)


def subject_stems(subject: str) -> dict[str, str]:
    """Map each stem to a word that has it, in the subject's order."""
    return {stem(word): word for word in split_words(without_area(subject))}


def body_scale(distinct_words: int) -> float:
    """What one word of a body counts for, so that a long body does not drown the subject."""
    return 3 / math.sqrt(distinct_words + 9)
