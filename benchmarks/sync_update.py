"""How long each step of a sync takes after one push to a project of 20,000 commits and three milestones.

The code is already loaded, as in a worker. Git is fetched over HTTP from a fake GitHub in this process, whose own work
is in the figures. Needs the `test` extra.
"""

import os
import random
import statistics
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from config.loading import load_settings
from tests.support.forges import FakeGitHub
from tests.support.repos import Repo
from tests.support.sites import Site, days_ago
from workers.store.database import open_database
from workers.sync.context import Context
from workers.sync.steps import STEPS

COMMITS, ISSUES, PUSHES = 20_000, 2000, 5


def build(site: Site) -> None:
    chance, now, commits = random.Random(1), int(time.time()), []
    milestones = [site.repo.add_milestone(f"1.{n}", due=days_ago(-30 * (n + 1))) for n in range(3)]
    site.repo.fill(issues=ISSUES)
    for number in range(ISSUES - 100, ISSUES):  # the first has enough faults of its own
        site.repo.issues[number].milestone = milestones[0]
    for n in range(COMMITS):
        closes = f"\n\nFixes #{n // 10 + 1}" if n % 10 == 0 else ""
        path = f"src/part{chance.randrange(8)}/file{chance.randrange(40)}.py"
        commits.append((now - (COMMITS - n) * 8000, f"{chance.choice(['Fix', 'Add'])} case {n}{closes}", path))
    site.git.load(commits)
    site.configure(git_url=None, target={"rate": 50})


def timed(context: Context, step: str) -> tuple[float, float]:
    """Seconds on the clock, and of processor time with Git's."""
    began, used = time.perf_counter(), sum(os.times()[:4])
    STEPS[step](context, "widget")
    return time.perf_counter() - began, sum(os.times()[:4]) - used


def main(folder: Path) -> None:
    with FakeGitHub() as forge:
        site = Site(folder, forge, Repo(folder / "widget"))
        build(site)
        settings = load_settings(site.config)
        with closing(open_database(settings)) as database:
            context, updates = Context(settings, database), []
            first, quiet = ([timed(context, step) for step in STEPS] for _ in range(2))
            for push in range(PUSHES):
                site.git.load([(int(time.time()), f"Fix new fault {push}", "src/part0/file0.py")])
                updates.append([timed(context, step) for step in STEPS])
        assert site.counted()[-1] == f"Fix new fault {PUSHES - 1}"
    update = [tuple(map(statistics.median, zip(*runs, strict=True))) for runs in zip(*updates, strict=True)]
    for name, steps in (("first sync", first), ("nothing new", quiet), (f"one push (median of {PUSHES})", update)):
        parts = ", ".join(f"{step} {wall:.2f}" for step, (wall, _) in zip(STEPS, steps, strict=True))
        wall, processor = map(sum, zip(*steps, strict=True))
        print(f"{name}: {wall:.2f} s ({parts}); {processor:.2f} s of processor time")


TINY = {"set": {"COMMITS": 200, "ISSUES": 120, "PUSHES": 1}}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
