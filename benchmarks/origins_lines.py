"""How often `explain FILE:LINE` names the origin of a fault that has no repair yet.

python benchmarks/origins_lines.py CLONE ...

A case is a repair that has a `Fixes:` trailer and changes one line of source code. That line is traced as it stood just
before the repair. Give projects that the suspects' weights were not learned from.
"""

import argparse
import random

from benchmarks.origins_accuracy import TRAILER, Answer, deleted_lines, git, print_calibration, summary
from config.rules import Rules
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.origins.hunks import is_source
from harvester.origins.lookup import suspects_of_line
from harvester.records import GitScope
from workers.pipeline.scan import cache_dir


def cases_of(clone):
    """Yield the commit before each repair, the path and number of the faulty line, and the hashes that it states."""
    for record in git(clone, "log", "-z", "--no-merges", "--min-parents=1", "--format=%H %P %B").split("\0"):
        if stated := tuple(TRAILER.findall(record)):
            commit, parent, _ = record.split(" ", 2)
            lines = [(path, number) for path, numbers in deleted_lines(clone, commit).items() for number in numbers]
            if len(lines) == 1 and is_source(lines[0][0]):
                yield parent, *lines[0], stated


def answers(clone, sample_size):
    repository, cases = open_repository(clone, cache_dir()), list(cases_of(clone))
    history = read_history(repository, GitScope(), Rules())
    for *line, stated in random.Random(1).sample(cases, min(sample_size, len(cases))):
        suspects = suspects_of_line(repository, *line, Rules(), history.tree, changes=history.changes)
        yield Answer([found.commit.startswith(stated) for found in suspects], [found.chance for found in suspects])


TINY = {"runs": ["{repository} --sample 2"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", nargs="+")
    parser.add_argument("--sample", type=int, default=100, help="how many lines of each project are traced")
    arguments = parser.parse_args()
    if not (pooled := [answer for clone in arguments.clones for answer in answers(clone, arguments.sample)]):
        parser.error("No repair in these clones has a `Fixes:` trailer and changes one line.")
    print(summary(pooled))
    print_calibration(pooled)
