"""How often the suspects name the origin that a repair's own author stated, in many small projects.

python benchmarks/origins_stated.py CASES [--clones PATH]

CASES is a CSV file of `repository,fix,origins`, with full hashes. PATH is that of each clone, with `{owner}` and
`{name}` in it; by default the clones lie beside CASES, as OWNER/NAME. Each repair is traced as `faultcast explain`
would trace it with no cache. No answer is a miss. The weights were learned from none of these projects, and suspects
never look at the message.
"""

import argparse
import csv
import re
import tempfile
from pathlib import Path

from benchmarks.origins_accuracy import Answer, print_calibration, summary
from config.rules import Rules
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.origins.lookup import trace_change
from harvester.records import GitScope


def answer(case, clones):
    owner, _, name = case["repository"].partition("/")
    with tempfile.TemporaryDirectory() as cache:
        repository = open_repository(clones.format(owner=owner, name=name), Path(cache))
        history = read_history(repository, GitScope(ref=case["fix"]), Rules())
        repair = trace_change(repository, [case["fix"]], Rules(), history.tree, changes=history.changes)
    stated = re.findall(r"[0-9a-f]{40,64}", case["origins"])
    return Answer([found.commit in stated for found in repair.suspects], [found.chance for found in repair.suspects])


TINY = {"runs": ["{stated_origins}"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--clones", metavar="PATH")
    arguments = parser.parse_args()
    clones = arguments.clones or str(arguments.cases.parent / "{owner}" / "{name}")
    answers = [answer(case, clones) for case in csv.DictReader(arguments.cases.read_text().splitlines())]
    print(f"{summary(answers)} (targets: 0.70 and 0.80)")
    print_calibration(answers)
