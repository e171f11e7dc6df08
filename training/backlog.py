"""Score the backlog forecast on real milestones, with each project left out of the learning of its prior.

usage: python training/backlog.py MILESTONES.csv [--write | --shipped]

The table holds `project,milestone,opened,closed`. Every 16 weeks, each milestone that has 5 open bugs and closed 3 in
the last 8 weeks is forecast from its project's bugs as they were then known. --write instead learns from all the
projects and replaces prior.json, and --shipped scores that file as it is.
"""

import argparse
import csv
import json
import math
from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from analytics.forecasting.backlog.bugs import Bug
from analytics.forecasting.backlog.forecast import forecast_backlog
from analytics.forecasting.backlog.hazard import Exposure
from analytics.forecasting.backlog.prior import BacklogPrior, learned_prior
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.stays import Stays

PRIOR_FILE = Path(__file__).resolve().parents[1] / "analytics/forecasting/backlog/prior.json"
AHEAD, RECENT = 42, 56
FIRST_CUT, LAST_CUT = date(2010, 1, 1), date(2018, 4, 1)
LAST_SURE_END = date(2018, 8, 1)  # the data stops five months later
SCORED_EVERY, LEARNED_EVERY = 112, 56


@dataclass(frozen=True)
class Case:
    """A milestone on one day, and what became of it."""

    milestone: str
    now: int
    later: int
    days_to_clear: float
    days_to_end: float


def read_projects(table):
    projects = defaultdict(list)
    with Path(table).open(newline="") as rows:
        for row in csv.DictReader(rows):
            opened, closed = date.fromisoformat(row["opened"]), date.fromisoformat(row["closed"])
            projects[row["project"]].append(Bug(milestone=row["milestone"], opened=opened, left=closed))
    return projects


def whole_milestones(bugs):
    """Day 0 is the last day of the data."""
    end, milestones = max(bug.left for bug in bugs), defaultdict(list)
    for bug in bugs:
        milestones[bug.milestone].append(bug)
    return end, {name: Stays.of(own, end) for name, own in milestones.items()}


def cases_by_cut(bugs, every, fewest_open, fewest_closed):
    end, milestones = whole_milestones(bugs)
    for offset in range(0, (LAST_CUT - FIRST_CUT).days + 1, every):
        cut, cases = FIRST_CUT + timedelta(offset), []
        day = (cut - end).days
        for name, stays in milestones.items():
            closed = np.sum((stays.left <= day) & (stays.left > day - RECENT))
            if closed < fewest_closed or stays.left.max() > (LAST_SURE_END - end).days:
                continue
            now, later = stays.open_on(np.array([day, day + AHEAD]))
            if now >= fewest_open:
                exits = np.unique(stays.left[stays.left > day])
                cases.append(Case(name, now, later, exits[stays.open_on(exits) == 0][0] - day, exits[-1] - day))
        if cases:
            yield cut, cases


class Lessons:
    """What each project has to teach, gathered once so that any of them can be left out."""

    def __init__(self, projects):
        self.exposures, self.cases = {}, {}
        for name, bugs in projects.items():
            parts = [Exposure.of(s, since=s.work_began, memory=1e7) for s in whole_milestones(bugs)[1].values()]
            total, weight = sum(parts, Exposure.none()), len(bugs) ** -0.5  # or two large projects would be the prior
            self.exposures[name] = Exposure(total.exits * weight, total.days * weight)
            self.cases[name] = list(cases_by_cut(bugs, LEARNED_EVERY, 1, 1))
        self.rows = {name: self._regression_rows(name, bugs) for name, bugs in projects.items()}

    def _rates(self, without):
        total = sum((seen for name, seen in self.exposures.items() if name != without), Exposure.none())
        return tuple((total.exits / total.days).round(5).tolist())

    def _regression_rows(self, name, bugs):
        prior = BacklogPrior(closing_rates=self._rates(name))
        rows = []
        for cut, cases in self.cases[name]:
            project = ProjectBugs(bugs, cut, prior=prior)
            for case in cases:
                ages = project.stays(case.milestone).still_open.ages
                features = project.model(case.milestone, None).flows.wrap_up_features(ages)
                rows.append([*features, math.log(case.days_to_end + 3)])
        return rows

    def prior(self, without=None):
        rows = np.array([row for name, own in self.rows.items() if name != without for row in own])
        features, outcome = rows[:, :-1], rows[:, -1]
        weights = np.linalg.lstsq(features, outcome)[0]
        return BacklogPrior(
            closing_rates=self._rates(without),
            wrap_up_weights=tuple(weights.round(3).tolist()),
            wrap_up_spread=round(float(np.std(outcome - features @ weights)), 3),
        )


def forecasts(bugs, prior):
    for cut, cases in cases_by_cut(bugs, SCORED_EVERY, 5, 3):
        known = [replace(bug, left=bug.left if bug.left <= cut else None) for bug in bugs if bug.opened <= cut]
        project = ProjectBugs(known, cut, prior=prior)
        for case in cases:
            backlog = forecast_backlog(project, case.milestone, cut + timedelta(AHEAD))
            days = [(day - cut).days if day else math.inf for day in asdict(backlog.clear).values()]
            yield case.now, case.later, case.days_to_clear, backlog.chance, *asdict(backlog.open_at_due).values(), *days


def print_scores(rows):
    now, later, days, chance, low, median, high, first, middle, last = np.array(rows).T
    error = np.abs(median - later).sum() / np.abs(now - later).sum()
    print(f"open  forecasts {len(now)}  error {error:.3f}  coverage {np.mean((low <= later) & (later <= high)):.3f}")
    error = np.abs(np.log((np.minimum(middle, 730) + 3) / (days + 3))).mean()
    coverage, width = np.mean((first <= days) & (days <= last)), np.median((last + 3) / (first + 3))
    print(f"date  error {error:.3f}  coverage {coverage:.3f}  width {width:.1f}  unbounded {np.isinf(last).mean():.2f}")
    print(f"clear in six weeks  stated {chance.mean():.3f}  happened {np.mean(days <= AHEAD):.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--shipped", action="store_true")
    arguments = parser.parse_args()
    projects = read_projects(arguments.table)
    if arguments.write:
        PRIOR_FILE.write_text(json.dumps(asdict(Lessons(projects).prior()), indent=2) + "\n")
        return
    prior = (lambda _: learned_prior()) if arguments.shipped else Lessons(projects).prior
    print_scores([row for name, bugs in projects.items() for row in forecasts(bugs, prior(name))])


TINY = {"runs": ["{milestones}", "{milestones} --write"]}

if __name__ == "__main__":
    main()
