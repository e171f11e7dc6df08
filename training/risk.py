"""Learn the weights of a change's risk from repositories, and score them on each repository left out of the learning.

usage: python training/risk.py [--write] REPOSITORY ...

The weights are those of a logistic regression in which each project has a level of its own for every two years, so
they say what sets a change apart from its neighbours. The mean and the spread of those levels are what a young
project borrows. --write replaces analytics/risk/model.json with what all the repositories teach.

The shipped weights come from black, caddy, Ecto, fastify, flask, fmt, fzf, GORM, headscale, hyper, jsoup, libuv,
marked, memcached, preact, puma, pytest, rdma-core, runc, sidekiq, SvelteKit, tmux, tokio, Twig, urllib3 and ZooKeeper.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from analytics.risk.evidence import YEAR
from analytics.risk.model import ProjectRisk, RiskModel
from benchmarks.risk import print_scores, read_project, score

MODEL = Path(__file__).resolve().parents[1] / "analytics/risk/model.json"
YEARS, YEARS_A_LEVEL = 12, 2
FULL_SAY = 1500  # changes; a busier project counts for no more than this
WEEKS_APART = 3  # a sample of weeks is enough for the drift
RIDGE, LEVEL_RIDGE = 1.0, 0.1


def has_outcome(history):
    """Choose the recent changes whose year has passed."""
    age = history.days[-1] - history.days
    return (age >= YEAR) & (age < (YEARS + 1) * YEAR)


def examples(project):
    """Return the evidence, the outcome and the period of each change to learn from."""
    age, kept = project.history.days[-1] - project.history.days, has_outcome(project.history)
    evidence = np.column_stack(list(project.evidence.values()))[kept]
    periods = np.unique((age[kept] - YEAR) // (YEARS_A_LEVEL * YEAR), return_inverse=True)[1]
    return evidence, np.isfinite(project.history.first_repaired[kept]), periods


def learn(projects):
    model = learn_weights(projects)
    return replace(model, drift=learn_drift(projects, model))


def learn_drift(projects, model):
    """Return the shift in log-odds at which the chances, as they were known on landing, add up to the outcomes."""
    log_odds, repaired = [], []
    for project in projects:
        history = project.history
        places = np.flatnonzero(has_outcome(history) & (history.days // 7 % WEEKS_APART == 0))
        log_odds += logit(ProjectRisk(history, model, project.evidence).chances(places)).tolist()
        repaired += np.isfinite(history.first_repaired[places]).tolist()
    return round(brentq(lambda drift: expit(np.add(log_odds, drift)).sum() - sum(repaired), -5, 5), 2)


def learn_weights(projects):
    """Fit the weights and the levels together by Newton's method."""
    parts = [examples(project) for project in projects]
    evidence, repaired, _ = (np.concatenate(column) for column in zip(*parts, strict=True))
    offsets = np.cumsum([0, *(periods.max() + 1 for _, _, periods in parts)])
    group = np.concatenate([periods + offset for (_, _, periods), offset in zip(parts, offsets, strict=False)])
    say = np.concatenate([np.full(len(outcomes), min(1, FULL_SAY / len(outcomes))) for _, outcomes, _ in parts])
    middle, start = evidence.mean(axis=0), np.log(repaired.mean())
    centred, weights, levels = evidence - middle, np.zeros(len(middle)), np.full(offsets[-1], start)
    for _ in range(10):
        chances = expit(centred @ weights + levels[group])
        errors, variances = say * (repaired - chances), say * chances * (1 - chances)
        precision = np.bincount(group, variances) + LEVEL_RIDGE
        level_slope = np.bincount(group, errors) - LEVEL_RIDGE * (levels - start)
        cross = np.array([np.bincount(group, variances * column) for column in centred.T])
        curvature = (centred.T * variances) @ centred + RIDGE * np.eye(len(weights)) - (cross / precision) @ cross.T
        step = np.linalg.solve(curvature, centred.T @ errors - RIDGE * weights - cross @ (level_slope / precision))
        weights, levels = weights + step, levels + (level_slope - cross.T @ step) / precision
    level = np.average(levels, weights=precision)
    return RiskModel(
        weights=dict(zip(projects[0].evidence, weights.round(2).tolist(), strict=True)),
        level=round(float(level - middle @ weights.round(2)), 2),
        level_spread=max(round(float(np.average((levels - level) ** 2, weights=precision) ** 0.5), 2), 0.1),
        drift=0,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    if len(arguments.repositories) < 2:
        parser.error("Give two repositories or more, so that each can be left out.")
    projects = list(map(read_project, arguments.repositories))
    print_scores([score(own, learn([other for other in projects if other is not own])) for own in projects])
    print(learned := json.dumps(vars(learn(projects)), indent=2))
    if arguments.write:
        MODEL.write_text(learned + "\n")


TINY = {"runs": ["--write {repository} {other_repository}"]}

if __name__ == "__main__":
    main()
