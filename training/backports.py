"""Learns what projects backport in common, and writes analytics/backports/prior.json.

python -m training.backports CLONE:MAIN:LINE,LINE ... [--write] [--keep FOLDER]

docs/backports.md names the projects and lines. Each project's weights are the shared ones plus a departure of its own,
and both are fitted at once, so that no large project's habits pass for everyone's.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from analytics.backports import ranking
from analytics.backports.ranking import Example, Habits, Prior, spread_of
from analytics.backports.regression import fit_weights, log_odds
from benchmarks.backports_replay import Replay, replays

# The spread of the shared weights around zero. Paths and labels mean nothing in another project.
SHARED_SPREADS = {"fact": 1.0, "prefix": 0.7, "opening": 0.4, "subject": 0.3, "body": 0.8, "trailer": 0.3, "note": 0.5}
FEWEST_PROJECTS = 4  # that must use a word
MOST_IMPORTANCE = 1500  # of one project's examples together
SMALLEST_WEIGHT = 0.02
# No clone has a tracker's labels, and few projects use the rest, so these weights are a judgement, and not learned.
ASSUMED = {
    "fact:asks for a backport": 3.0,
    "fact:a label asks for a backport": 4.0,
    "fact:names an advisory": 2.0,
    "fact:subject names a weakness": 1.5,
    "label:bug": 0.7,
    "label:regression": 1.5,
    "label:enhancement": -1.0,
    "label:feature": -1.0,
    "note:bugfix": 1.0,
    "note:featur": -1.0,
}


def examples_of(replay: Replay, habits: Habits) -> Iterator[Example]:
    """Yield what was known on the day, and what the line went on to do."""
    line = replay.history.line
    yield from (example for example in habits.examples if example.change.commit not in replay.was_taken)
    for change in replay.history.changes:
        if change.commit in replay.was_taken:
            yield Example(change, line, habits.features(change, line), replay.was_taken[change.commit], 1.0)


def learn_prior(lines: Sequence[tuple[Replay, Habits]]) -> Prior:
    by_project: dict[str, dict[tuple[str, int], tuple[Example, Habits]]] = defaultdict(dict)
    for replay, habits in lines:
        for example in examples_of(replay, habits):
            by_project[replay.project][example.change.commit, example.line.forked] = example, habits
    users = defaultdict(set)
    for project, examples in by_project.items():
        for name in {name for example, _ in examples.values() for name in example.features}:
            users[name].add(project)
    enough = min(FEWEST_PROJECTS, len(by_project))
    shared = {name for name, projects in users.items() if _group(name) in SHARED_SPREADS and len(projects) >= enough}
    shared |= ASSUMED.keys() | {name for name in users if _group(name) == "fact"}

    rows, outcomes, importance, elsewhere = [], [], [], []
    for project, examples in by_project.items():
        share = min(MOST_IMPORTANCE / sum(example.importance for example, _ in examples.values()), 1)
        for example, habits in examples.values():
            features = example.features.items()
            own = {f"{name}\0{project}": value for name, value in features if _group(name) != "body"}
            rows.append({name: value for name, value in features if name in shared} | own)
            outcomes.append(example.was_taken)
            importance.append(example.importance * share)
            elsewhere.append(habits.other_lines_features(example.change, example.line))
    weights = fit_weights(rows, outcomes, importance, ASSUMED, _spread)
    later = [{"all else": log_odds(row, weights)} | others for row, others in zip(rows, elsewhere, strict=True)]
    other_lines = fit_weights(
        later, outcomes, importance, {"all else": 1}, lambda name: 1e-6 if name == "all else" else 1
    )
    del other_lines["all else"]
    kept = {name: weights[name] for name in sorted(shared) if abs(weights[name]) >= SMALLEST_WEIGHT}
    return Prior(_rounded(kept), _rounded(other_lines))


def _group(feature: str) -> str:
    return feature.partition(":")[0]


def _spread(feature: str) -> float:
    name, is_own, _ = feature.partition("\0")
    return spread_of(name) if is_own else 3.0 if name == "fact:level" else SHARED_SPREADS.get(_group(name), 1.0)


def _rounded(weights: dict[str, float]) -> dict[str, float]:
    return {name: round(weight, 2) for name, weight in weights.items()}


TINY = {"runs": ["{repository}:main:1.2.x {other_repository}:main:1.2.x --write"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("projects", nargs="+", metavar="CLONE:MAIN:LINE,LINE")
    parser.add_argument("--write", action="store_true", help="replace the prior that is shipped")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep what is read from Git here")
    arguments = parser.parse_args()
    prior = learn_prior([(replay, Habits(replay.history)) for replay in replays(arguments.projects, arguments.keep)])
    facts = {name: weight for name, weight in prior.weights.items() if _group(name) == "fact"}
    print(*(f"{weight:6.2f}  {name}" for name, weight in (facts | dict(prior.other_lines)).items()), sep="\n")
    if arguments.write:
        Path(ranking.__file__).with_name("prior.json").write_text(json.dumps(vars(prior), indent=0) + "\n")
