"""Score the forecast of all open work on real milestones, as training/backlog.py scores that of the bugs.

usage: python benchmarks/backlog_all_work.py ISSUES.csv [--from-jira FOLDER]

The table holds `project,milestone,opened,closed,type`. --from-jira first writes it from a folder of Jira's JSON, one
resolved issue to a file. Every 16 weeks, each milestone that has 5 open issues, not all of them bugs, and closed 3 in
the last 8 weeks is forecast from its project's issues as they were then known. Beside the shipped forecast stand two
others of the same outcomes: that of the bugs alone, and one that takes every issue for a bug.
"""

import argparse
import csv
import json
import math
from collections import defaultdict
from dataclasses import astuple, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from analytics.forecasting.backlog.bugs import Bug
from analytics.forecasting.backlog.forecast import forecast_backlog
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import LIKELY
from training.backlog import AHEAD, SCORED_EVERY, cases_by_cut, print_scores


def write_table(folder, table):
    with table.open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["project", "milestone", "opened", "closed", "type"])
        for path in sorted(folder.rglob("*-*.json")):
            issue = json.loads(path.read_bytes())["fields"]
            for version in issue.get("fixVersions", ()) if issue.get("resolutiondate") else ():
                opened, closed = issue["created"][:10], issue["resolutiondate"][:10]
                # Jira resets the date when an old issue is edited and closed again, often years after it shipped.
                closed = min(closed, version.get("releaseDate", closed))
                if opened <= closed:
                    rows.writerow(
                        [issue["project"]["key"], version["name"], opened, closed, issue["issuetype"]["name"]]
                    )


def read_projects(table):
    projects = defaultdict(list)
    with table.open(newline="") as rows:
        for row in csv.DictReader(rows):
            opened, closed = date.fromisoformat(row["opened"]), date.fromisoformat(row["closed"])
            issue = Bug(milestone=row["milestone"], opened=opened, left=closed, is_bug=row["type"] == "Bug")
            projects[row["project"]].append(issue)
    return projects


def forecasts(issues):
    """Yield each method's name with a row for `print_scores`."""
    for cut, cases in cases_by_cut(issues, SCORED_EVERY, 5, 3):
        known = [replace(one, left=one.left if one.left <= cut else None) for one in issues if one.opened <= cut]
        project, as_bugs = ProjectBugs(known, cut), ProjectBugs([replace(one, is_bug=True) for one in known], cut)
        for case in cases:
            backlog = forecast_backlog(project, case.milestone, cut + timedelta(AHEAD))
            if backlog.all_work is None:
                continue
            methods = {
                "all open work": backlog.all_work,
                "the bugs alone": backlog,
                "every issue as a bug": forecast_backlog(as_bugs, case.milestone, backlog.due),
            }
            for name, found in methods.items():
                days = [(day - cut).days if day else math.inf for day in astuple(found.clear)]
                yield name, (case.now, case.later, case.days_to_clear, found.chance, *astuple(found.open_at_due), *days)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("--from-jira", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.from_jira:
        write_table(arguments.from_jira, arguments.table)
    by_method = defaultdict(list)
    for issues in read_projects(arguments.table).values():
        for name, row in forecasts(issues):
            by_method[name].append(row)
    for name, rows in by_method.items():
        print(name)
        print_scores(rows)
        _, _, days, chance, *_ = np.array(rows).T
        likely, happened = chance >= LIKELY, days <= AHEAD
        brier = np.mean((chance - happened) ** 2)
        print(f"Brier score {brier:.3f}  called likely {likely.sum()}  of which missed {np.sum(likely & ~happened)}\n")


TINY = {"runs": ["{typed_milestones}"]}

if __name__ == "__main__":
    main()
