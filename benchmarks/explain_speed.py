"""What an answer of `faultcast explain` costs, against a scan.

python benchmarks/explain_speed.py CLONE

The repairs are a random sample of the latest. The answers after a scan start from the cache as that scan left it.
Times are of the processors, with Git's.
"""

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

RECENT_REPAIRS = 500


def timed(cache, *arguments):
    """Return the seconds that a command takes, and its JSON."""
    before = sum(os.times()[2:4])
    command = [sys.executable, "-m", "faultcast", *arguments, "--format", "json"]
    environment = os.environ | {"FAULTCAST_CACHE_DIR": str(cache)}
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    return sum(os.times()[2:4]) - before, json.loads(done.stdout)


def measure(clone, sample, folder):
    scanned = folder / "scanned"
    cold_scan, repeat_scan = (timed(scanned, "scan", clone)[0] for _ in range(2))
    _, rows = timed(scanned, "faults", clone, "--convention", "corrective")
    repairs = [row["commits"][0] for row in rows if row["counted"]][-RECENT_REPAIRS:]
    chosen = random.Random(1).sample(repairs, min(sample, len(repairs)))
    warm = [timed(shutil.copytree(scanned, folder / commit), "explain", clone, commit) for commit in chosen]
    cold_time, cold_answer = timed(folder / "empty", "explain", clone, chosen[0])
    times = [seconds for seconds, _ in warm]
    median = statistics.median(times)
    print(f"After a scan: {median:.2f} s, {median / repeat_scan:.2f} of a repeat scan's {repeat_scan:.2f} s")
    print(f"The slowest of {len(times)}: {max(times):.2f} s, {max(times) / repeat_scan:.2f} of a repeat scan")
    print(f"With no cache: {cold_time:.2f} s, {cold_time / cold_scan:.2f} of a first scan's {cold_scan:.2f} s")
    print(f"The answer with no cache is {'the same' if cold_answer == warm[0][1] else 'DIFFERENT'}.")


TINY = {"runs": ["{repository} --sample 1"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clone")
    parser.add_argument("--sample", type=int, default=7)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(arguments.clone, arguments.sample, Path(scratch))
