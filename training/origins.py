"""Learns the weights that rank a repair's suspects, from the origins that projects state in their commit messages.

python training/origins.py CLONE ...            score each project with weights learned from the others
python training/origins.py CLONE ... --write    and write harvester/origins/weights.json, learned from all

docs/origins.md lists the projects of the shipped weights.
A case is a commit to product code that states its origin and is no revert. Its message is not among the evidence.
"""

import argparse
import json
import random
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logit

from benchmarks.origins_accuracy import Answer, print_calibration, summary
from config.rules import Rules
from harvester.counting.paths import PathRules
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.origins.cache import TraceCache
from harvester.origins.clues import Clue
from harvester.origins.finder import StatedCommits
from harvester.origins.model import FEW_VOTES, NONE_OF_THESE, WEIGHTS_FILE, Candidate, Model, chances_of
from harvester.origins.reading import open_history
from harvester.origins.suspects import candidates_of_case, clues_of
from harvester.records import GitScope
from workers.pipeline.scan import cache_dir

MOST_CASES = 1500  # of one project
MOST_SAY = 600  # a project with more cases counts as much as one with this many
PENALTY = 1.0  # on half the squares of the weights


class Example(NamedTuple):
    candidates: dict[str, Candidate]
    stated: set[str]


def examples_of(source):
    repository, rules = open_repository(source, cache_dir()), Rules()
    history = read_history(repository, GitScope(), rules)
    kind = PathRules(rules, (), history.tree).kind
    homes = {sha: change.commits for change in reversed(history.changes) for sha in change.commits}
    with open_history(repository, TraceCache(repository), list(homes), lambda path: not kind(path), None) as reader:
        reader.read(reader.ancestry.places)
        stated = StatedCommits(reader, {c.request: c.commits[0] for c in reversed(history.changes) if c.request})
        truths = {}
        for sha, own in homes.items():
            if reader.patches[sha].paths and not reader.patches[sha].is_revert:
                # A request stands for each of its commits.
                named = [homes[other] if homes.get(other, "-")[0] == other else [other] for other in stated.by([sha])]
                if truth := set().union(*named).difference(own):
                    truths[(sha,), ()] = truth
        cases = random.Random(1).sample(sorted(truths), min(len(truths), MOST_CASES))
        found = clues_of(reader, cases)
        return [Example(candidates_of_case(reader, case, clues), truths[case]) for case, clues in found]


def learn(projects):
    """Return the model under which the stated origins are likeliest. One that is no suspect is "none of these"."""
    examples = [example for project in projects for example in project]
    say = np.array([min(1, MOST_SAY / len(project)) for project in projects for _ in project])
    weights = learn_weights(examples, say)
    firsts = [
        (answer, own) for answer, own in zip(answers(examples, Model(*weights)), say, strict=True) if answer.chances
    ]
    odds = logit(np.clip([answer.chances[0] for answer, _ in firsts], 1e-9, 1 - 1e-9))
    signs, say = np.array([(1 if answer.is_right[0] else -1, own) for answer, own in firsts]).T

    def loss(line):
        return say @ np.logaddexp(0, -signs * (line[0] * odds + line[1])) + PENALTY * ((line - (1, 0)) ** 2).sum() / 2

    return Model(*weights, *minimize(loss, (1, 0)).x.round(2).tolist())


def learn_weights(examples, say):
    """Return the votes of the clues and the weights of the features. A vote is learned as its logarithm."""
    kinds = [kind for name, kind in vars(Clue).items() if name.isupper()]
    candidates = [candidate for example in examples for candidate in example.candidates.values()]
    names = list(dict.fromkeys(name for candidate in candidates for name in candidate.features))
    clues = np.array([[candidate.clues.get(kind, 0) for kind in kinds] for candidate in candidates], dtype=float)
    rows = np.array([[candidate.features.get(name, 0) for name in names] for candidate in candidates], dtype=float)
    is_stated = [
        stated.isdisjoint(own) if sha == NONE_OF_THESE else sha in stated for own, stated in examples for sha in own
    ]
    sizes = [len(example.candidates) for example in examples]
    starts, case, is_stated = np.cumsum([0, *sizes[:-1]]), np.repeat(np.arange(len(sizes)), sizes), np.array(is_stated)
    all_clues = np.add.reduceat(clues, starts)

    def loss(point):
        votes, weights = np.exp(point[: len(kinds)]), point[len(kinds) :]
        few = np.where(all_clues.any(axis=1), FEW_VOTES * all_clues @ votes, 1)
        own = clues @ votes
        scores = np.log1p(own / few[case]) + rows @ weights
        right = np.where(is_stated, scores, -np.inf)
        of_all, of_right = np.logaddexp.reduceat(scores, starts), np.logaddexp.reduceat(right, starts)
        excess = (np.exp(scores - of_all[case]) - np.exp(right - of_right[case])) * say[case]
        pull = excess / (few[case] + own)
        by_votes = pull @ clues - FEW_VOTES * (np.add.reduceat(pull * own, starts) / few) @ all_clues
        value = say @ (of_all - of_right) + PENALTY * point @ point / 2
        return value, np.concatenate([by_votes * votes, excess @ rows]) + PENALTY * point

    fit = minimize(loss, np.zeros(len(kinds) + len(names)), jac=True, method="BFGS", options={"gtol": 0.01})
    if not np.abs(fit.jac).max() < 0.1:
        raise SystemExit(f"The fit did not converge: {fit.message}")
    votes, weights = np.exp(fit.x[: len(kinds)]).round(2).tolist(), fit.x[len(kinds) :].round(3).tolist()
    return dict(zip(kinds, votes, strict=True)), dict(zip(names, weights, strict=True))


def answers(examples, model):
    for candidates, stated in examples:
        chances = chances_of(candidates, model)
        yield Answer([sha in stated for sha in chances], list(chances.values()))


TINY = {"runs": ["{repository} {other_repository} --write"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    projects = {clone: examples for clone in arguments.clones if (examples := examples_of(clone))}
    if len(projects) < 2:
        parser.error("At least two of the clones must have commits that state their origin.")
    pooled = []
    for clone, examples in projects.items():
        own = list(answers(examples, learn([other for other in projects.values() if other is not examples])))
        print(f"{clone}: {summary(own)}", flush=True)
        pooled += own
    print(f"All: {summary(pooled)}")
    print_calibration(pooled)
    if arguments.write:
        WEIGHTS_FILE.write_text(json.dumps(learn(list(projects.values()))._asdict(), indent=2) + "\n")
