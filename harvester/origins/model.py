"""Turns clues into chances, by a conditional logit over the suspects and "none of these".

`training/origins.py` learns the weights from the origins that other projects state in their commit messages.
"""

import json
import math
import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from config.periods import SECONDS_PER_DAY
from harvester.origins.clues import Clues
from harvester.origins.patches import Patch

WEIGHTS_FILE = Path(__file__).with_name("weights.json")
NONE_OF_THESE = ""  # stands in the place of a commit

Features = dict[str, dict[str, float]]  # by name, then by commit; what is left out is 0

_TIDYING = re.compile(
    r"lint|format|style|typo|spell|whitespace|renam|clean ?up|cosmetic|warning|prettier|rubocop|clippy|pep ?8|const\b",
    re.IGNORECASE,
)
_REWORK = re.compile(r"refactor|rework|rewrit|simplif|optimi[sz]|convert|replace|\buse\b|switch|avoid", re.IGNORECASE)
_REPAIR = re.compile(r"\bfix", re.IGNORECASE)


def features_of(clues: Clues, patches: Mapping[str, Patch], age: Callable[[str], int], repair: list[Patch]) -> Features:
    """List all that the model knows. `age` gives the seconds from a commit to the repair."""
    suspects = {sha: patches[sha] for weights in clues.weights.values() for sha in weights}
    ages = {sha: max(age(sha), 0) / SECONDS_PER_DAY for sha in suspects}
    paths = {path for patch in repair for path in (*patch.paths, *patch.skipped)}
    features: Features = {}
    for kind, weights in list(clues.weights.items()):
        total = sum(weights.values())
        features[f"{kind}:any"] = dict.fromkeys(weights, 1.0)
        features[f"{kind}:share"] = {sha: w / total for sha, w in weights.items()}
        features[f"{kind}:root"] = {sha: math.sqrt(w / min(clues.hunks, 16)) for sha, w in weights.items()}
        features[f"{kind}:newest"] = {min(weights, key=ages.__getitem__): 1.0}
        features[f"none:{kind}"] = {NONE_OF_THESE: 1.0}
    for name, f in {
        "age": lambda s, p: math.log(ages[s] + 1),
        "age30": lambda s, p: math.log(ages[s] + 30),
        "lines": lambda s, p: math.log1p(sum(p.lines)),
        "lines2": lambda s, p: math.log1p(sum(p.lines)) ** 2 / 10,
        "replaced": lambda s, p: math.log1p(p.replaced),
        "newshare": lambda s, p: (sum(p.lines) + 5) / (sum(p.lines) + 5 + p.replaced),
        "files": lambda s, p: math.log1p(len(p.paths)),
        "tidy": lambda s, p: float(bool(_TIDYING.search(p.subject))),
        "rework": lambda s, p: float(bool(_REWORK.search(p.subject))),
        "fix": lambda s, p: float(bool(_REPAIR.search(p.subject))),
        "revert": lambda s, p: float(p.is_revert),
        "cover": lambda s, p: len(clues.paths.intersection(p.paths)) / len(clues.paths),
        "tests": lambda s, p: float(not paths.isdisjoint(p.skipped)),
        "jaccard": lambda s, p: len(clues.paths.intersection(p.paths)) / len(clues.paths.union(p.paths)),
        "conditions": lambda s, p: math.log1p(p.conditions),
        "new_names": lambda s, p: math.log1p(p.new_names),
        "novel": lambda s, p: p.new_names / (p.new_names + sum(p.lines) + 1),
    }.items():
        features[name] = {s: f(s, p) for s, p in suspects.items()}  # type: ignore[no-untyped-call]
    features["agerank"] = {s: math.log(r) for r, s in enumerate(sorted(ages, key=ages.__getitem__), 1)}
    features["none"] = {NONE_OF_THESE: 1.0}
    features["none:hunks"] = {NONE_OF_THESE: math.log(clues.hunks or 1)}
    features["none:suspects"] = {NONE_OF_THESE: math.log(len(suspects) or 1)}
    return features


def chances_of(features: Features, weights: Mapping[str, float]) -> dict[str, float]:
    """Return each suspect's chance, likeliest first. They fall short of 1 by the chance that it is none of them."""
    scores: dict[str, float] = {}
    for name, values in features.items():
        weight = weights.get(name, 0)
        for sha, value in values.items():
            scores[sha] = scores.get(sha, 0.0) + weight * value
    top = max(scores.values())
    odds = {sha: math.exp(score - top) for sha, score in scores.items()}
    total = sum(odds.values())
    return {sha: odds[sha] / total for sha in sorted(odds, key=lambda sha: (-odds[sha], sha)) if sha != NONE_OF_THESE}


@cache
def shipped_weights() -> dict[str, float]:
    weights: dict[str, float] = json.loads(WEIGHTS_FILE.read_text())
    return weights
