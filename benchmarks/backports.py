"""How well the worklist foresees what maintainers backport, with each project left out of the shared learning.

python -m benchmarks.backports CLONE:MAIN:LINE,LINE ... [--shipped] [--keep FOLDER]

A line is stopped 60 days after its fork, and the main branch runs on for 150 days. The right changes of those days are
the ones that the line really took. `--shipped` uses the shipped prior, for projects that it was not learned from.
"""

import argparse
import statistics
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from analytics.backports.ranking import Habits, Prior, Ranking, learned_prior
from benchmarks.backports_replay import Replay, replays
from training.backports import learn_prior

FOLDS = 3  # each third of the projects is scored with a prior from the other two
BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01)


def forecasts(replay: Replay, habits: Habits, prior: Prior) -> list[tuple[float, bool]]:
    """Return the chance of each scored change and whether it was taken, in the worklist's order."""
    ranking = Ranking(habits, prior)
    scored = [change for change in replay.history.changes if change.commit in replay.was_taken]
    rows = sorted(((c.is_security, ranking.chance(c).now, c.commit) for c in scored), reverse=True)
    return [(chance, replay.was_taken[commit]) for _, chance, commit in rows]


def average_precision(hits: Sequence[bool]) -> float:
    places = [place for place, hit in enumerate(hits, 1) if hit]
    return statistics.mean(found / place for found, place in enumerate(places, 1))


def report(by_project: dict[str, list[list[tuple[float, bool]]]]) -> None:
    scores = {}
    for project, lines in by_project.items():
        each = [average_precision([hit for _, hit in line]) for line in lines]
        scores[project] = statistics.mean(each)
        shares = (
            f"{statistics.mean(c for c, _ in line):.2f} stated, {statistics.mean(h for _, h in line):.2f} taken"
            for line in lines
        )
        print(
            f"{project:32} {scores[project]:.2f}  ",
            "; ".join(f"{ap:.2f} ({share})" for ap, share in zip(each, shares, strict=True)),
        )
    print(f"Mean average precision {statistics.mean(scores.values()):.3f} on {len(scores)} projects (target: 0.60)")
    rows = [row for lines in by_project.values() for line in lines for row in line]
    for low, high in pairwise(BANDS):
        if band := [row for row in rows if low <= row[0] < high]:
            stated, taken = (statistics.mean(column) for column in zip(*band, strict=True))
            print(f"Stated {stated:.2f}, taken {taken:.2f}, of {len(band):,} changes (target: within 0.10)")


TINY = {"runs": ["{repository}:main:1.2.x {other_repository}:main:1.2.x"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("projects", nargs="+", metavar="CLONE:MAIN:LINE,LINE")
    parser.add_argument("--shipped", action="store_true")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep what is read from Git here")
    arguments = parser.parse_args()
    replayed = [(replay, Habits(replay.history)) for replay in replays(arguments.projects, arguments.keep)]
    projects = sorted({replay.project for replay, _ in replayed})
    results = defaultdict(list)
    for fold in filter(None, (projects[start::FOLDS] for start in range(FOLDS))):
        others = [(replay, habits) for replay, habits in replayed if replay.project not in fold]
        prior = learned_prior() if arguments.shipped else learn_prior(others)
        for replay, habits in (pair for pair in replayed if pair[0].project in fold):
            if any(replay.was_taken.values()):
                results[replay.project].append(forecasts(replay, habits, prior))
            else:
                print(f"{replay.project} {replay.history.line.name} took none of these changes, so it is not scored.")
    report(results)
