"""How many API requests `faultcast sync` makes, counted by a fake of each tracker.

Needs the `test` extra. Exits with 1 if a budget is exceeded.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.forges import FORGES
from tests.support.repos import Repo
from tests.support.sites import Site, month

ITEMS, MILESTONES = 20_000, 10
FIRST_BUDGET, QUIET_BUDGET = 1.2, 6


def measure(tracker: str, folder: Path) -> bool:
    with FORGES[tracker]() as forge:
        site = Site(folder, forge, Repo(folder / "widget"))
        site.git.fill([30, 24, 19, 15, 11, 8, 6, 4], start=month(-8))
        site.repo.fill(issues=ITEMS // 2, requests=ITEMS // 2)
        site.configure(rules={"convention": "issues"})
        site.repo.add_milestone("1.0")
        site.sync()
        assert len(site.counted()) == ITEMS // 2
        first = len(forge.log)

        for number in range(1, MILESTONES):
            site.repo.add_milestone(f"1.{number}")
        site.sync()
        assert len(site.repo.tracking_issues()) == MILESTONES
        quiet = []
        for _ in range(3):
            site.sync()
            assert not forge.writes
            quiet.append(len(forge.charged))

    per_hundred = 100 * first / ITEMS
    print(
        f"{tracker}: first sync of {ITEMS:,} issues and requests, writes included: {first} requests, "
        f"{per_hundred:.2f} per 100 items (target: at most {FIRST_BUDGET})\n"
        f"{tracker}: unchanged, with {MILESTONES} milestones: {quiet} charged (target: at most {QUIET_BUDGET})"
    )
    return per_hundred <= FIRST_BUDGET and max(quiet) <= QUIET_BUDGET


TINY = {"set": {"ITEMS": 40, "MILESTONES": 2}, "may_miss": True}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept = [measure(tracker, Path(scratch, tracker)) for tracker in FORGES]
    sys.exit(0 if all(kept) else 1)
