"""Score the shipped chances of repair on repositories, against what the year after each change repaired.

usage: python benchmarks/risk.py [--hindsight] REPOSITORY ...

Scored are the changes since 2018 that came two years after the first and a year before the last. `auc` is the chance
that a change which caused a repair ranks above one which did not, `fifth` is the share of such changes in the riskiest
fifth, and `stated` is the AUC for origins that the project states, where it has twenty. Each is followed by the figure
for lines alone. `calibration` is the largest gap between the chances and the outcomes in a tenth of all changes.
--hindsight scans each repository again as it stood halfway, and gives how far the chances then differ.

These should be repositories that the weights were not learned from. training/risk.py scores the others.
The manual's figures come from aiohttp, ESLint, go-redis, gunicorn, helix, helm, htop, httpx, Leaflet, pgx, rollup,
RuboCop, sway, traefik, urql and video.js.
"""

import argparse
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.stats import rankdata

from analytics.risk.evidence import YEAR, ChangeHistory, gather_evidence
from analytics.risk.model import ProjectRisk, learned_model
from config.periods import SECONDS_PER_DAY, day_of, midnight
from config.rules import Rules
from harvester.origins.records import Evidence
from harvester.records import GitScope
from workers.pipeline.risk import change_history
from workers.pipeline.scan import ScanRequest, scan

FIRST_DAY = midnight(date(2018, 1, 1)) / SECONDS_PER_DAY
FEWEST_REPAIRED = 20


@dataclass(frozen=True)
class Project:
    source: str
    history: ChangeHistory
    evidence: dict
    scored: np.ndarray  # places in the history
    is_stated_origin: np.ndarray


@dataclass(frozen=True)
class Score:
    source: str
    figures: dict  # each is the model's, then that of lines alone
    chances: np.ndarray
    repaired: np.ndarray


def read_project(source, until=None):
    request = ScanRequest(
        source=source, scope=GitScope(until=until), paths=(), period=None, rules=Rules(), origins=True
    )
    scanned = scan(request)
    history = change_history(scanned.entries, scanned.tracing, scanned.history.tree)
    counted = {entry.key for entry in scanned.entries if entry.counted}
    stated = {
        repair.origin.change
        for repair in scanned.tracing.repairs
        if repair.origin and repair.origin.evidence is Evidence.STATED
        if repair.time - repair.origin.time <= YEAR * SECONDS_PER_DAY
    }
    days = history.days
    is_in_span = (days >= max(FIRST_DAY, days[0] + 2 * YEAR)) & (days <= days[-1] - YEAR)
    scored = np.flatnonzero(is_in_span * history.column(lambda change: change.commit in counted))
    is_stated = history.column(lambda change: change.commit in stated) > 0
    return Project(source, history, gather_evidence(history), scored, is_stated)


def auc(values, truth):
    hits = truth.sum()
    return (rankdata(values)[truth].sum() - hits * (hits + 1) / 2) / hits / (~truth).sum()


def fifth(values, truth):
    return truth[np.argsort(-values, kind="stable")[: len(values) // 5]].sum() / truth.sum()


def score(project, model):
    history, places = project.history, project.scored
    chances = ProjectRisk(history, model, project.evidence).chances(places)
    repaired, stated = np.isfinite(history.first_repaired[places]), project.is_stated_origin[places]
    figures = {
        name: (measure(chances, truth), measure(history.lines[places], truth))
        for name, measure, truth in (("auc", auc, repaired), ("fifth", fifth, repaired), ("stated", auc, stated))
        if truth.sum() >= FEWEST_REPAIRED
    }
    return Score(project.source, figures, chances, repaired)


def hindsight(project):
    """Return how far the chances of two months' changes move, on average, when all later history is hidden."""
    history = project.history
    middle = history.changes[project.scored[len(project.scored) // 2]].time
    then = read_project(project.source, day_of(middle)).history
    places = {change.commit: place for place, change in enumerate(history.changes)}
    recent = [n for n in np.flatnonzero(then.days >= then.days[-1] - YEAR / 6) if then.changes[n].commit in places]
    same = [places[then.changes[n].commit] for n in recent]
    known = ProjectRisk(then, learned_model()).chances(np.array(recent))
    return np.abs(known - ProjectRisk(history, learned_model()).chances(np.array(same))).mean()


def print_scores(scores):
    def line(figures):
        return "  ".join(f"{name} {own:.3f} ({lines:.3f})" for name, (own, lines) in figures.items())

    for one in scores:
        print(f"{one.source:48} {line(one.figures) or 'too few repairs'}")
    found = {name: [one.figures[name] for one in scores if name in one.figures] for name in ("auc", "fifth", "stated")}
    chances, repaired = (np.concatenate([getattr(one, name) for one in scores]) for name in ("chances", "repaired"))
    gap = max(abs(chances[part].mean() - repaired[part].mean()) for part in np.array_split(np.argsort(chances), 10))
    print(f"\n{len(scores)} repositories ({len(found['stated'])} with stated origins), {len(chances):,} changes")
    print(f"mean  {line({name: np.mean(rows, axis=0) for name, rows in found.items() if rows})}  calibration {gap:.3f}")
    print("Targets: auc 0.015 above lines alone, fifth 0.50, calibration 0.04, hindsight 0.01.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    parser.add_argument("--hindsight", action="store_true")
    arguments = parser.parse_args()
    projects = list(map(read_project, arguments.repositories))
    print_scores([score(project, learned_model()) for project in projects])
    if arguments.hindsight:
        moved = list(map(hindsight, projects))
        print(f"hindsight {np.mean(moved):.4f}, and at most {max(moved):.4f} in one repository")


TINY = {"runs": ["--hindsight {repository}"]}

if __name__ == "__main__":
    main()
