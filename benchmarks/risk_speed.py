"""Measure what the review list costs, in CPU time, against a scan of the same repository.

usage: python benchmarks/risk_speed.py REPOSITORY ...

`faultcast risk` is timed after a scan has filled the cache, against a repeat scan. The assessment that a report holds
is timed in this process, against a scan with an empty cache.
"""

import argparse
import gc
import os
import resource
import subprocess
import sys
import tempfile
import time

from config.periods import day_of
from config.rules import Rules
from harvester.records import GitScope
from harvester.releases.shipped import read_shipped
from workers.pipeline.risk import risk_for_report
from workers.pipeline.scan import ScanRequest, scan

ROUNDS = 2


def command_seconds(*arguments):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-m", "faultcast", *arguments], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def assessment_seconds(source):
    scanned = scan(ScanRequest(source=source, scope=GitScope(), paths=(), period=None, rules=Rules(), origins=True))
    history, series = scanned.history, scanned.series()
    shipped, until = read_shipped(scanned.repository, history, None), day_of(history.last_commit)
    before = time.process_time()
    risk_for_report(scanned.entries, scanned.tracing, shipped, series, tree=history.tree, until=until, commit_url=str)
    return time.process_time() - before


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    gc.set_threshold(200_000)  # as the command line does
    for source in parser.parse_args().repositories:
        with tempfile.TemporaryDirectory() as cache:
            os.environ["FAULTCAST_CACHE_DIR"] = cache
            cold = command_seconds("scan", source)
            repeat, risk = (min(command_seconds(name, source) for _ in range(ROUNDS)) for name in ("scan", "risk"))
            added = assessment_seconds(source)
        print(
            f"{source}: risk {risk:.2f} s, {risk / repeat:.2f} of a repeat scan (target 1.5); "
            f"assessment {added:.2f} s, {added / (cold - added):.3f} of a cold scan (target 0.1)"
        )


TINY = {"runs": ["{repository}"], "set": {"ROUNDS": 1}}

if __name__ == "__main__":
    main()
