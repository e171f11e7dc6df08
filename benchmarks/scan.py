"""A whole `faultcast scan --no-origins` process against one pass of `git log`.

python benchmarks/scan.py REPOSITORY            cold and repeated scans, memory, and --help
python benchmarks/scan.py REPOSITORY --peers P  also Perceval and PyDriller, as installed for the Python at P
python benchmarks/scan.py --growth              generated histories of up to 1,000,000 commits

For the peers: python3 -m venv peers && peers/bin/pip install perceval pydriller
"""

import argparse
import contextlib
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

FAULTCAST = str(Path(sys.executable).with_name("faultcast"))
GROWTH_SIZES = (10_000, 100_000, 1_000_000)
PERCEVAL = """
import sys, tempfile
from perceval.backends.core.git import Git
with tempfile.TemporaryDirectory() as folder:
    for commit in Git(sys.argv[1], folder + "/clone").fetch():
        [file["file"] for file in commit["data"]["files"]]
"""
PYDRILLER = """
import sys
from pydriller import Repository
for commit in Repository(sys.argv[1]).traverse_commits():
    commit.msg, [file.new_path for file in commit.modified_files]
"""


def start(command, cache=""):
    # An installed program has its bytecode, so let the first run write it.
    env = os.environ | {"FAULTCAST_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def seconds(command, cache=""):
    began = time.perf_counter()
    if start(command, cache).wait():
        sys.exit(f"Failed: {command}")
    return time.perf_counter() - began


def megabytes(command, cache):
    """The peak memory of the process and its git children together, with shared pages counted once. Linux only."""
    process, peak = start(command, cache), 0
    while process.poll() is None:
        peak = max(peak, tree_kilobytes(process.pid))
        time.sleep(0.02)
    return peak / 1024


def tree_kilobytes(pid, parent_command=None):
    with contextlib.suppress(OSError, IndexError):
        command = Path(f"/proc/{pid}/cmdline").read_bytes()
        if command == parent_command:  # until a child starts its own program, it shows its parent's memory as its own
            return 0
        own = int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
        children = [
            child for file in Path(f"/proc/{pid}/task").glob("*/children") for child in file.read_text().split()
        ]
        return own + sum(tree_kilobytes(child, command) for child in children)
    return 0


def measure(repository, rounds):
    """Each round's seconds for git, a cold scan and a repeat, taken in turns, and the cold scan's memory."""
    scan = [FAULTCAST, "scan", repository, "--no-origins"]
    log = ["git", "-C", repository, "log", "--no-renames", "--name-only"]
    with tempfile.TemporaryDirectory() as cache:
        memory = megabytes(scan, cache)
    rows = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as cache:
            rows.append((seconds(log), seconds(scan, cache), seconds(scan, cache)))
    return rows, memory


def on_repository(repository, rounds, peers):
    rows, memory = measure(repository, rounds)
    git, cold, repeat = map(statistics.median, zip(*rows, strict=True))
    low, high = np.quantile([row[1] / row[0] for row in rows], [0.25, 0.75])
    print(f"git log     {git:6.2f} s")
    print(f"cold scan   {cold:6.2f} s  {cold / git:6.2f} times git (target on git/git: 1.4)")
    print(f"            half of the rounds gave {low:.2f} to {high:.2f}")
    print(f"repeat      {repeat:6.2f} s  {repeat / git:6.2f} times git (target on git/git: 0.5)")
    print(f"memory      {memory:6.0f} MB (target on git/git: 400)")
    print(f"--help      {statistics.median(seconds([FAULTCAST, '--help']) for _ in range(9)):6.2f} s (target: 0.4)")
    if peers:
        with tempfile.TemporaryDirectory() as clone:  # PyDriller writes to the repository's configuration
            subprocess.run(["git", "clone", "-q", "--single-branch", repository, clone], check=True)
            for name, program in (("Perceval", PERCEVAL), ("PyDriller", PYDRILLER)):
                taken = seconds([peers, "-c", program, clone])
                print(f"{name:11} {taken:6.2f} s  {taken / git:6.2f} times git")


def generate(folder, commits):
    """Twenty years of fixes, one in ten of them merged as a pull request."""
    subprocess.run(["git", "init", "-q", "--bare", "-b", "main", folder], check=True)
    chance = random.Random(1)
    with subprocess.Popen(
        ["git", "-C", folder, "fast-import", "--quiet"], stdin=subprocess.PIPE, text=True
    ) as importer:
        for n in range(1, commits + 1):
            is_merge = n % 10 == 0
            message = f"Merge pull request #{n} from a/b\n\nFix case {n}" if is_merge else f"Fix case {n}\n\nFixes #{n}"
            stamp = 1_100_000_000 + n * 630_000_000 // commits
            path = "/".join(f"{part}{chance.randrange(10)}" for part in ("src/m", "p", "f"))
            importer.stdin.write(
                f"commit refs/heads/main\nmark :{n}\ncommitter A <a@example.com> {stamp} +0000\n"
                f"data {len(message)}\n{message}\n"
                + (f"from :{n - 2}\nmerge :{n - 1}\n" if is_merge else "")
                + f"M 644 inline {path}.c\ndata {len(str(n))}\n{n}\n"
            )


def on_growth():
    print("  commits   git log   cold scan   repeat   memory   cold per 1,000   memory per 1,000")
    for commits in GROWTH_SIZES:
        with tempfile.TemporaryDirectory() as folder:
            generate(folder, commits)
            [(git, cold, repeat)], memory = measure(folder, rounds=1)
        print(
            f"{commits:9,} {git:7.1f} s {cold:9.1f} s {repeat:6.1f} s {memory:5.0f} MB"
            f" {1000 * cold / commits:14.3f} s {1000 * memory / commits:15.2f} MB",
            flush=True,
        )
    print("Target: the last two columns do not rise.")


TINY = {"runs": ["{repository} --rounds 1", "--growth"], "set": {"GROWTH_SIZES": (50,)}}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("repository", nargs="?")
    choice.add_argument("--growth", action="store_true")
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--peers", metavar="PYTHON")
    arguments = parser.parse_args()
    if arguments.growth:
        on_growth()
    else:
        on_repository(arguments.repository, arguments.rounds, arguments.peers)
