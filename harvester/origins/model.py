"""Turns clues into chances, by a conditional logit over the suspects and "none of these".

`training/origins.py` learns the weights from the origins that other projects state in their commit messages.
"""

import json
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import repeat
from math import exp, log, sqrt
from operator import mul
from pathlib import Path
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY
from harvester.origins.clues import Clue, Clues
from harvester.origins.patches import Patch

WEIGHTS_FILE = Path(__file__).with_name("weights.json")
NONE_OF_THESE = ""  # stands in the place of a commit

Features = dict[str, dict[str, float]]  # by commit, then by name; what is left out is 0

_TIDYING = re.compile(
    r"lint|format|style|typo|spell|whitespace|renam|clean ?up|cosmetic|warning|prettier|rubocop|clippy|pep ?8|const\b"
)
_YOUNGEST_DAYS = 30  # added to every age, since a day or a week makes little difference
_FEW_LINES = 5
_WROTE = frozenset((Clue.TOKENS, Clue.CHANGED))
_WROTE_AT_OR_NEAR = _WROTE | {Clue.NEAR, Clue.MOVED, Clue.EARLIER_FORM}
# The clues also vote, as the lines do in plain SZZ, so that a suspect is compared with its rivals.
_VOTES = {
    Clue.TOKENS: 1,
    Clue.RESTORED: 1,
    Clue.CHANGED: 0.5,
    Clue.MOVED: 0.3,
    Clue.CARRIED: 0.3,
    Clue.GUARDED: 0.3,
    Clue.ABOVE: 0.1,
    Clue.BELOW: 0.1,
    Clue.NEAR: 0.03,
    Clue.FUNCTION: 0.03,
}
_FEW_VOTES = 0.02  # as a share of all


class Model(NamedTuple):
    weights: dict[str, float]  # by feature
    # Clues come together, so their sum is too sure of itself. The first suspect's log odds are scaled and shifted.
    scale: float = 1
    shift: float = 0


def features_of(clues: Clues, patches: Mapping[str, Patch], times: Mapping[str, int], repaired: int) -> Features:
    """List all that the model knows. Each kind of `Clue` is a feature too: the root of its weight for each hunk."""
    ages = {sha: log(max(repaired - times[sha], 0) / SECONDS_PER_DAY + _YOUNGEST_DAYS) for sha in clues.against}
    youngest_first = sorted(ages, key=times.__getitem__, reverse=True)
    writers = [sha for sha in youngest_first if not _WROTE.isdisjoint(clues.against[sha])]
    newest_neighbour = next((sha for sha in youngest_first if Clue.NEAR in clues.against[sha]), None)
    votes = {
        sha: sum(map(mul, map(_VOTES.get, found, repeat(0)), found.values())) for sha, found in clues.against.items()
    }
    few_votes = _FEW_VOTES * sum(votes.values()) or 1
    features: Features = {}
    for rank, sha in enumerate(youngest_first, 1):
        patch, found = patches[sha], clues.against[sha]
        written = sum(patch.lines) + _FEW_LINES
        features[sha] = {kind: sqrt(weight / clues.hunks) for kind, weight in found.items()} | {
            "log of its share of the votes": log(1 + votes[sha] / few_votes),
            "wrote any changed token": Clue.TOKENS in found,
            "wrote any line at or near the repair": not _WROTE_AT_OR_NEAR.isdisjoint(found),
            "wrote any line nearby": Clue.NEAR in found,
            "another wrote the changed lines": bool(writers) and sha not in writers,
            "is the newest neighbour": sha == newest_neighbour,
            "is only a recent change to the file": len(found) == 1 and Clue.FILE in found,
            "share of the repaired files": len(clues.paths.intersection(patch.paths)) / len(clues.paths),
            "log of its age": ages[sha],
            "log of its rank by age": log(rank),
            "log of its files": log(1 + len(patch.paths)),
            "log of its lines": log(written),
            "log of its lines, if it wrote the changed ones": log(written) if sha in writers else 0,
            "log of its conditions": log(1 + patch.conditions),
            "share of new code": written / (written + patch.replaced),
            "says that it tidies": _says_it_tidies(patch.subject),
        }
    features[NONE_OF_THESE] = {
        "none of these": 1,
        "none of these, by the age of the code": ages[(writers or youngest_first)[0]] if ages else 0,
    }
    return features


def chances_of(features: Features, model: Model) -> dict[str, float]:
    """Return each suspect's chance, likeliest first. They fall short of 1 by the chance that it is none of them."""
    weight = model.weights.__getitem__
    odds = {sha: exp(sum(map(mul, map(weight, row), row.values()))) for sha, row in features.items()}
    if not (ranked := sorted(filter(None, odds), key=odds.__getitem__, reverse=True)):
        return {}
    leading = odds.pop(ranked[0])
    others = sum(odds.values())
    first = 1 / (1 + exp(-model.shift) * (others / leading) ** model.scale)
    return {ranked[0]: first} | {sha: min((1 - first) * odds[sha] / others, first) for sha in ranked[1:]}


@cache
def shipped_model() -> Model:
    return Model(**json.loads(WEIGHTS_FILE.read_text()))


@lru_cache(maxsize=1 << 12)
def _says_it_tidies(subject: str) -> bool:
    return bool(_TIDYING.search(subject.lower()))
