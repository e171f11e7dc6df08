"""What stuck remotes cost, with the default limits: python benchmarks/service_stuck.py

Times `faultcast sync` against remotes that say nothing, and a healthy project's webhook among stuck projects.
"""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from urllib.parse import urlsplit

from tests.support.cli import FAULTCAST
from tests.support.forges import FakeGitHub
from tests.support.relay import Relay
from tests.support.servers import wait_until
from tests.support.service import Hosted, deploy, faults_counted, started

PROJECTS, PUSHES, PAUSE_SECONDS = 20, 5, 15
SILENT = ("git", "ssh", "https", "tracker")
SET_UPS = {"Alone": 0, "Apart": 1}  # and how many workers each has
STALL_SECONDS = None  # the default
FAILURE_TARGET, COMMENT_TARGET = 120, 30


def seconds_to_fail(folder, kind, stall_seconds):
    with FakeGitHub() as forge, Relay() as silent:
        project = Hosted(forge, folder, counts=[3])
        key, scheme = ("api_url", "http") if kind == "tracker" else ("git_url", kind)
        project.settings[key] = f"{scheme}://127.0.0.1:{silent.port}/stuck"
        with deploy(folder / "sync", [project], stall_seconds=stall_seconds) as site:
            began, environment = time.monotonic(), site.environment | {"GIT_SSH_COMMAND": "ssh -F none"}
            done = subprocess.run(
                [*FAULTCAST, "sync"], cwd=site.folder, env=environment, capture_output=True, text=True
            )
        assert done.returncode == 1, done.stderr
        assert silent.accepted, done.stderr
        return time.monotonic() - began, done.stderr.splitlines()[-1]


def seconds_to_comment(folder, workers):
    """Half of the projects fail once, at once, and from then on their remote says nothing."""
    with FakeGitHub() as forge, Relay(urlsplit(forge.url).port) as relay:
        hosted = [Hosted(forge, folder, f"project-{n:02}") for n in range(PROJECTS)]
        stuck, healthy = hosted[: PROJECTS // 2], hosted[-1]
        for project in stuck:
            project.settings["git_url"] = f"http://127.0.0.1:{relay.port}/acme/{project.name}.git"
        with started(folder / "service", hosted, workers) as service:
            service.settle(600)
            for project in stuck:
                project.tracker.git = None
                service.post(project.hook("push"))
            wait_until(lambda: all(service.work()[project.name].failures for project in stuck), "the failures", 300)
            relay.allowance = 0
            [comment], times = healthy.comments(), []
            for count in range(141, 141 + PUSHES):
                for project in stuck:
                    service.post(project.hook("push"))
                time.sleep(PAUSE_SECONDS)
                assert relay.waiting
                hook, began = healthy.push(), time.monotonic()
                service.post(hook)
                wait_until(lambda count=count: faults_counted(comment) == count, "the edit", 600)
                times.append(time.monotonic() - began)
            return max(times)


def main():
    kinds, met = SILENT, []
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(len(kinds)) as pool:
        failures = pool.map(seconds_to_fail, [Path(scratch, kind) for kind in kinds], kinds, repeat(STALL_SECONDS))
        for kind, (seconds, message) in zip(kinds, failures, strict=True):
            met.append(seconds <= FAILURE_TARGET)
            print(f"Silent {kind}: failed after {seconds:.0f} s (target: {FAILURE_TARGET})\n  {message}", flush=True)
        for name, workers in SET_UPS.items():
            met.append((seconds := seconds_to_comment(Path(scratch, name), workers)) <= COMMENT_TARGET)
            print(
                f"{name}: the slowest of {PUSHES} comments took {seconds:.1f} s (target: {COMMENT_TARGET})", flush=True
            )
    return 0 if all(met) else 1


TINY = {
    "set": {
        "PROJECTS": 2,
        "PUSHES": 1,
        "SILENT": ("git",),
        "SET_UPS": {"Alone": 0},
        "STALL_SECONDS": 1,
        "PAUSE_SECONDS": 4,
    },
    "may_miss": True,
}

if __name__ == "__main__":
    sys.exit(main())
