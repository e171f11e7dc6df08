"""Whether `applies` and `needs` agree with a real `git cherry-pick`, and how long a worklist takes.

python -m benchmarks.backports_picks CLONE:MAIN:LINE,LINE ...

Each pick is made in a scratch clone. The first worklist after a scan of the main branch is timed against a repeat of
that scan, in processor time.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from typing import Any

IDENTITY = ("-c", "user.name=Benchmark", "-c", "user.email=benchmark@example.com")


def timed(*arguments: str) -> tuple[Any, float]:
    before = sum(os.times()[2:4])
    done = subprocess.run(
        [sys.executable, "-m", "faultcast", *arguments, "--format", "json"], capture_output=True, check=True
    )
    return json.loads(done.stdout), sum(os.times()[2:4]) - before


def really_applies(clone: str, tip: str, commits: list[str]) -> bool:
    git = ["git", "-C", clone, *IDENTITY]
    done = subprocess.run([*git, "cherry-pick", "-m", "1", *commits], capture_output=True)
    subprocess.run([*git, "cherry-pick", "--quit"], check=True)
    subprocess.run([*git, "reset", "--quiet", "--hard", tip], check=True)
    return not done.returncode


def try_line(source: str, branch: str, line: str) -> Counter[str]:
    scan = ("scan", source, "--ref", branch)  # a scan of the line would leave the finished worklist in the cache
    timed(*scan)
    worklist, seconds = timed("backports", source, "--ref", line, "--from", branch)
    _, scan_seconds = timed(*scan)
    tip = subprocess.check_output(["git", "-C", source, "rev-parse", f"{line}^{{commit}}"], text=True).strip()
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as clone:
        subprocess.run(["git", "clone", "--quiet", "--shared", "--no-checkout", source, clone], check=True)
        subprocess.run(["git", "-C", clone, "checkout", "--quiet", "--detach", tip], check=True)
        for one in (one for one in worklist["candidates"] if one["applies"] is not None):
            agrees = really_applies(clone, tip, [one["commit"]]) == one["applies"]
            counts.update(trials=1, agreed=agrees, conflicts=not one["applies"])
            if not agrees:
                print(f"  {one['commit']} was said {'' if one['applies'] else 'not '}to apply")
            if one["needs"]:
                counts.update(needs=1, sufficed=really_applies(clone, tip, [*one["needs"], one["commit"]]))
    print(f"{source} {line}: {dict(counts)}; {seconds:.1f} s, {seconds / scan_seconds:.1f} repeat scans (target: 3)")
    return counts


TINY = {"runs": ["{repository}:main:1.3.x"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("projects", nargs="+", metavar="CLONE:MAIN:LINE,LINE")
    total: Counter[str] = Counter()
    for project in parser.parse_args().projects:
        source, branch, lines = project.rsplit(":", 2)
        for line in lines.split(","):
            total += try_line(source, branch, line)
    print(f"`applies` agreed in {total['agreed']} of {total['trials']} trials (target: 98% of 500).")
    print(f"Of {total['conflicts']} conflicts, {total['needs']} had needs, which sufficed for {total['sufficed']}.")
