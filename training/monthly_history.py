"""Write a `series,month,faults` table from Git repositories, for the forecast's priors to be learned and tested on.

usage: python training/monthly_history.py NAME=GIT_DIR ... > more.csv

A series is `NAME:line:unit`, as in monthly.csv. The line is `main`, or a release branch's own commits until three
months after its last. The unit is `changes` (commits that are not merges) or `fixes` (those with a fix keyword).
"""

import csv
import re
import subprocess
import sys
from collections import Counter

from config.periods import Period, day_of

RELEASE_BRANCH = re.compile(r"(rel_|v|(release|stable|branch)[-/]v?|maint(enance)?/v?)?\d+([._]\d+)?(\.x|-stable)?")
FIX = re.compile(r"\b(fix(e[sd])?|bugs?|bugfix)\b", re.IGNORECASE)
FEWEST_EVENTS, FEWEST_MONTHS, MOST_BRANCHES = 30, 10, 12


def git(folder, *arguments):
    done = subprocess.run(["git", "--git-dir", folder, *arguments], stdout=subprocess.PIPE, check=True)
    return done.stdout.decode(errors="replace").split("\n")[:-1]


def commits(folder, *revisions):
    """(month, whether it is a fix) for each commit."""
    rows = (line.partition(" ") for line in git(folder, "log", "--no-merges", "--format=%ct %s", *revisions, "--"))
    return [(Period.MONTH.number(day_of(int(time))), bool(FIX.search(subject))) for time, _, subject in rows]


def lines(folder):
    """(name, commits, months) of the main line and of an even sample of the release branches that lived."""
    main = commits(folder, "HEAD")
    unfinished = max(main)[0]
    yield "main", main, range(min(main)[0], unfinished)
    lived = []
    for branch in filter(RELEASE_BRANCH.fullmatch, git(folder, "branch", "--format=%(refname:lstrip=2)")):
        own = commits(folder, f"refs/heads/{branch}", "^HEAD")
        if len(own) >= FEWEST_EVENTS:
            months = range(min(own)[0], min(max(own)[0] + 4, unfinished))
            if len(months) >= FEWEST_MONTHS:
                lived.append((branch, own, months))
    yield from lived[:: len(lived) // MOST_BRANCHES + 1]


def main():
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["series", "month", "faults"])
    for name, _, folder in (argument.partition("=") for argument in sys.argv[1:]):
        for line, found, months in lines(folder):
            for unit in ("changes", "fixes"):
                tally = Counter(month for month, is_fix in found if is_fix or unit == "changes")
                if tally.total() >= FEWEST_EVENTS and len(months) >= FEWEST_MONTHS:
                    table.writerows([f"{name}:{line}:{unit}", Period.MONTH.label(n), tally[n]] for n in months)


TINY = {"runs": ["project={repository}/.git"]}

if __name__ == "__main__":
    main()
