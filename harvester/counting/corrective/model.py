"""Word weights learned from histories whose authors label their own commits, by benchmarks/train_classifier.py."""

from functools import cache, lru_cache
from importlib import resources

from harvester.counting.corrective.words import stem

WEIGHTS_FILE = "weights.tsv"
PLACES = ("opening", "subject")


@cache
def _weights() -> dict[str, tuple[float, float]]:
    lines = resources.files(__package__).joinpath(WEIGHTS_FILE).read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {root: (float(opening), float(subject)) for root, opening, subject in rows}


@lru_cache(maxsize=1 << 16)
def word_weight(word: str) -> float:
    """What a word anywhere in the subject adds to the log-odds of a repair."""
    return _weights().get(stem(word), (0.0, 0.0))[1]


@lru_cache(maxsize=1 << 12)
def opening_weight(word: str) -> float:
    """What it adds besides, as the first word."""
    return _weights().get(stem(word), (0.0, 0.0))[0]
