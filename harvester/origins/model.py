"""Turns clues into chances, by a conditional logit over the suspects and "none of these".

`training/origins.py` learns the weights from the origins that other projects state in their commit messages.
"""

import json
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from math import exp, log, sqrt
from operator import mul
from pathlib import Path
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY
from harvester.origins.clues import Clue, Clues
from harvester.origins.patches import Patch

WEIGHTS_FILE = Path(__file__).with_name("weights.json")
NONE_OF_THESE = ""  # stands in the place of a commit
FEW_VOTES = 0.005  # the share of all votes that every candidate starts with

_TIDYING = re.compile(
    r"lint|format|style|typo|spell|whitespace|renam|clean ?up|cosmetic|warning|prettier|rubocop|clippy|pep ?8|const\b"
)
_WORD = re.compile(r"[A-Z]?[a-z]{3,}|[A-Z]{3,}")  # of `parse_header`, `parseHeader` or a sentence
_YOUNGEST_DAYS = 30  # added to every age, since a day or a week makes little difference
_SAME_PUSH_SECONDS = 30
_FEW_LINES = 5
_WROTE = frozenset((Clue.TOKENS, Clue.CHANGED))
_WROTE_AT_OR_NEAR = _WROTE | {Clue.NEAR, Clue.MOVED, Clue.EARLIER_FORM}


class Candidate(NamedTuple):
    """What the model knows of one suspect, or of "none of these". What is left out is 0."""

    clues: Mapping[str, float]  # by kind
    features: Mapping[str, float]  # by name


class Model(NamedTuple):
    votes: dict[str, float]  # by kind of clue
    weights: dict[str, float]  # by feature
    # Clues come together, so their sum is too sure of itself. The first suspect's log odds are scaled and shifted.
    scale: float = 1
    shift: float = 0


def candidates_of(
    clues: Clues, patches: Mapping[str, Patch], times: Mapping[str, int], repaired: int
) -> dict[str, Candidate]:
    """List all that the model knows, by commit."""
    ages = {sha: log(max(repaired - times[sha], 0) / SECONDS_PER_DAY + _YOUNGEST_DAYS) for sha in clues.against}
    youngest_first = sorted(ages, key=times.__getitem__, reverse=True)
    writers = [sha for sha in youngest_first if not _WROTE.isdisjoint(clues.against[sha])]
    words = _words(" ".join((b" ".join(clues.names).decode(), *clues.functions)))
    candidates = {}
    for rank, sha in enumerate(youngest_first, 1):
        patch, found = patches[sha], clues.against[sha]
        written = sum(patch.lines) + _FEW_LINES
        subject_words, says_it_tidies = _read_subject(patch.subject)
        features = {
            "wrote any changed token": Clue.TOKENS in found,
            "wrote any line at or near the repair": not _WROTE_AT_OR_NEAR.isdisjoint(found),
            "wrote any line nearby": Clue.NEAR in found,
            "deleted there what the repair puts back": Clue.DELETED in found and Clue.RESTORED in found,
            "root of the names that the repair puts back": sqrt(found.get(Clue.RESTORED, 0) / clues.hunks),
            "another wrote the changed lines": bool(writers) and sha not in writers,
            "is only a recent change to the file": len(found) == 1 and Clue.FILE in found,
            "wrote mostly in a repaired function": not clues.functions.isdisjoint(patch.functions),
            "share of the repaired files": len(clues.paths.intersection(patch.paths)) / len(clues.paths),
            "root of the repaired words in its subject": sqrt(len(words & subject_words)),
            "says that it tidies": says_it_tidies,
            "landed in one push with the repair": abs(repaired - times[sha]) < _SAME_PUSH_SECONDS,
            "log of its age": ages[sha],
            "log of its rank by age": log(rank),
            "log of its files": log(1 + len(patch.paths)),
            "log of its lines": log(written),
            "log of its conditions": log(1 + patch.conditions),
            "log of its new names": log(1 + patch.new_names),
            "share of new code": (new := written / (written + patch.replaced)),
            "share of new code, by its age": new * ages[sha],
        }
        candidates[sha] = Candidate(found, features)
    features = {
        "none of these": 1,
        "none of these, by the age of the code": ages[(writers or youngest_first)[0]] if ages else 0,
        "none of these, by the repair's hunks": log(clues.hunks or 1),
        "none of these, by the repair's names": log(1 + len(clues.names)),
    }
    return candidates | {NONE_OF_THESE: Candidate({}, features)}


def chances_of(candidates: Mapping[str, Candidate], model: Model) -> dict[str, float]:
    """Return each suspect's chance, likeliest first. They fall short of 1 by the chance that it is none of them.

    The clues vote, as the lines do in plain SZZ. A suspect's odds are its share of the votes, scaled by its features.
    """
    votes = {sha: _weighed(clues, model.votes) for sha, (clues, _) in candidates.items()}
    few_votes = FEW_VOTES * sum(votes.values()) or 1
    odds = {
        sha: (1 + votes[sha] / few_votes) * exp(_weighed(features, model.weights))
        for sha, (_, features) in candidates.items()
    }
    if not (ranked := sorted(filter(None, odds), key=odds.__getitem__, reverse=True)):
        return {}
    leading = odds.pop(ranked[0])
    others = sum(odds.values())
    first = 1 / (1 + exp(-model.shift) * (others / leading) ** model.scale)
    return {ranked[0]: first} | {sha: min((1 - first) * odds[sha] / others, first) for sha in ranked[1:]}


@cache
def shipped_model() -> Model:
    return Model(**json.loads(WEIGHTS_FILE.read_text()))


def _weighed(values: Mapping[str, float], weights: Mapping[str, float]) -> float:
    return float(sum(map(mul, map(weights.__getitem__, values), values.values())))


def _words(text: str) -> set[str]:
    return set(map(str.lower, _WORD.findall(text)))


@lru_cache(maxsize=1 << 12)
def _read_subject(subject: str) -> tuple[set[str], bool]:
    """Return the words of a subject, and whether it says that the commit only tidies."""
    return _words(subject), bool(_TIDYING.search(subject.lower()))
