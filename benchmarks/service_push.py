"""From `git push` to the edited comment on a repository of 20,000 commits, with default settings."""

import tempfile
import time
from pathlib import Path

from tests.support.forges import FakeGitHub
from tests.support.servers import wait_until
from tests.support.service import Hosted, started

PUSHES = 5
SET_UPS = {"serve alone": 0, "apart": 1}  # and how many workers each has
MONTHLY = [round(1040 * 0.95**month) for month in range(66)]  # 20,000 and a few


def seconds_to_comment(service, project):
    service.settle(300)
    [comment] = project.comments()
    before, start = comment.body, time.monotonic()
    assert service.post(project.push()) == 202
    wait_until(lambda: comment.body != before, "the edit")
    return time.monotonic() - start


def main():
    print(f"{sum(MONTHLY):,} commits, the wait for a burst included (target: under 10 s)")
    for title, workers in SET_UPS.items():
        with tempfile.TemporaryDirectory() as folder, FakeGitHub() as forge:
            project = Hosted(forge, Path(folder), counts=MONTHLY, is_live=True)
            with started(Path(folder, "service"), [project], workers) as service:
                times = [seconds_to_comment(service, project) for _ in range(PUSHES)]
        print(f"  {title}: slowest {max(times):.1f} s of {', '.join(f'{seconds:.1f}' for seconds in times)}")


TINY = {"set": {"PUSHES": 1, "MONTHLY": (9, 6, 4), "SET_UPS": {"serve alone": 0}}}

if __name__ == "__main__":
    main()
