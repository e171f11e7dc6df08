"""How many API requests a CI job makes, with and without its cache, counted by a fake of each tracker."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.forges import FORGES
from tests.support.repos import Repo
from tests.support.sites import Site, month

SIZES = ((300, 1), (3_000, 1), (3_000, 10), (3_000, 20))  # issues and requests together, and open milestones


def measure(tracker, folder, items, milestones):
    with FORGES[tracker]() as forge:
        site = Site(folder, forge, Repo(folder / "widget"))
        site.git.fill([30, 24, 19, 15, 11, 8, 6, 4], start=month(-8))
        site.repo.fill(issues=items // 2, requests=items // 2)
        for number in range(milestones):
            site.repo.add_milestone(f"1.{number}")

        def job(*, has_news, has_cache):
            if has_news:
                site.git.commit("Fix one more fault", f"{month(-1)}-28")
            if not has_cache:
                site.lose_database()
            site.sync()
            return len(forge.log)

        site.sync()
        first = len(forge.log)
        later = [job(has_news=news, has_cache=cache) for cache in (False, True) for news in (False, True)]
        return [first, *later]


TINY = {"set": {"SIZES": ((20, 1),)}}

if __name__ == "__main__":
    print("tracker  items  milestones  first run  no cache: quiet, news  cached: quiet, news")
    for tracker in FORGES:
        for items, milestones in SIZES:
            with tempfile.TemporaryDirectory() as scratch:
                counts = measure(tracker, Path(scratch), items, milestones)
            print(f"{tracker:8}{items:6}{milestones:12}" + "{:11}{:17}{:6}{:15}{:6}".format(*counts), flush=True)
