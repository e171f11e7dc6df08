"""How often the lines alone name the change that a `Fixes:` trailer states, against R-SZZ by `git blame`.

python benchmarks/origins_accuracy.py OVS RDMA_CORE DPDK    clones of openvswitch/ovs, linux-rdma/rdma-core, DPDK/dpdk

A case is a change to product code with a trailer that names another change. No answer is a miss. R-SZZ blames the
lines of code that the commits with trailers delete, and takes the most recent writer. It is slow, so it gets a sample.
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import sys

TRAILER = re.compile(r"^Fixes: ([0-9a-f]{7,40})\b", re.MULTILINE)
NO_CODE = re.compile(r"\s*(?:$|//|/\*|\*(?:\s|/|$)|# )")
NOT_PRODUCT = ("no product code", "empty")


def git(repository, *arguments):
    return subprocess.run(["git", "-C", repository, *arguments], capture_output=True).stdout.decode(errors="replace")


def cases_of(repository, ledger, home):
    """For each row that has them, its commits with trailers and the changes that those name."""
    by_start = {sha[:7]: sha for sha in home}
    stated = {}
    for record in git(repository, "log", "-z", "--format=%H %B").split("\0"):
        named = [name for name in TRAILER.findall(record) if by_start.get(name[:7], "").startswith(name)]
        stated[record.partition(" ")[0]] = {home[by_start[name[:7]]] for name in named}
    for row in ledger:
        commits = {sha: changes for sha in row["commits"] if (changes := stated[sha] - {home[sha]})}
        if commits and not row["reason"].startswith(NOT_PRODUCT):
            yield row, list(commits), set().union(*commits.values())


def deleted_lines(repository, commit):
    path, number, lines = None, 0, {}
    for line in git(repository, "diff-tree", "-p", "-U0", "-w", "-M", commit).split("\n"):
        if line.startswith(("--- a/", "--- /dev/null")):
            path = line[6:].rstrip("\t")
        elif header := re.match(r"@@ -(\d+)", line):
            number = int(header[1])
        elif line.startswith("-"):
            if not NO_CODE.match(line[1:]):
                lines.setdefault(path, []).append(number)
            number += 1
    return lines


def r_szz(repository, commits, home):
    writers = []
    for commit in commits:
        for path, numbers in deleted_lines(repository, commit).items():
            ranges = (f"-L{number},{number}" for number in numbers)
            blamed = git(repository, "blame", "-w", "--incremental", *ranges, f"{commit}^", "--", path)
            writers += re.findall(
                r"^(\w{40}) \d+ \d+ \d+\n(?:author.*\n|committer.*\n)*?committer-time (\d+)", blamed, re.M
            )
    earlier = [(int(time), sha) for sha, time in writers if home.get(sha) != home[commits[0]]]
    return max(earlier)[1] if earlier else None


def score(repository, sample_size):
    command = [sys.executable, "-m", "faultcast", "faults", repository, "--origins", "--format", "json"]
    ledger = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    home = {sha: row["commits"][0] for row in ledger for sha in row["commits"]}
    cases = list(cases_of(repository, ledger, home))

    def ours(chosen):
        return statistics.mean(home.get((row["origin"] or {}).get("traced")) in truth for row, _, truth in chosen)

    sample = random.Random(1).sample(cases, min(sample_size, len(cases)))
    line = f"{repository}: {ours(cases):.3f} of {len(cases):,} repairs"
    if sample:
        peer = statistics.mean(home.get(r_szz(repository, commits, home)) in truth for _, commits, truth in sample)
        line += f"; on a sample of {len(sample):,}, {ours(sample):.3f} against R-SZZ's {peer:.3f}"
    print(line, flush=True)
    return ours(cases)


TINY = {"runs": ["{repository} --sample 5"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    parser.add_argument("--sample", type=int, default=300, help="how many repairs R-SZZ gets")
    arguments = parser.parse_args()
    mean = statistics.mean([score(repository, arguments.sample) for repository in arguments.repositories])
    print(f"Mean {mean:.3f} (target: 0.62 or more, and above R-SZZ on each)")
