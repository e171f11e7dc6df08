"""How often the suspects name the change that a `Fixes:` trailer states, against R-SZZ by `git blame`.

python benchmarks/origins_accuracy.py OVS RDMA_CORE DPDK    clones of openvswitch/ovs, linux-rdma/rdma-core, DPDK/dpdk

A case is a change to product code with a trailer that names another change. No answer is a miss. R-SZZ blames the
lines of code that the commits with trailers delete, and takes the most recent writer. It is slow, so it gets a sample.
Suspects never look at a repair's message. The shipped weights were learned from these projects among others, so give
`--others CLONE ...`: each project is then scored with weights learned from the other two and from those clones.
"""

import argparse
import os
import random
import re
import statistics
import subprocess
import tempfile
from typing import NamedTuple
from unittest import mock

from config.rules import Rules
from harvester.records import GitScope
from workers.pipeline.scan import ScanRequest, scan

TRAILER = re.compile(r"^Fixes: ([0-9a-f]{7,40})\b", re.MULTILINE)
NO_CODE = re.compile(r"\s*(?:$|//|/\*|\*(?:\s|/|$)|# )")
NOT_PRODUCT = ("no product code", "empty")


class Answer(NamedTuple):
    """For each suspect of one repair, likeliest first: whether it is the stated origin, and its chance."""

    is_right: list[bool]
    chances: list[float]


def share_right(answers, among):
    return statistics.mean(any(answer.is_right[:among]) for answer in answers)


def summary(answers):
    return (
        f"first {share_right(answers, 1):.3f}, first three {share_right(answers, 3):.3f}, of {len(answers):,} repairs"
    )


def print_calibration(answers):
    """Compare the first suspect's chance with how often it is right, in five groups of equal size."""
    ranked = sorted((answer for answer in answers if answer.chances), key=lambda answer: answer.chances[0])
    fifths = filter(None, (ranked[len(ranked) * n // 5 : len(ranked) * (n + 1) // 5] for n in range(5)))
    pairs = [(statistics.mean(answer.chances[0] for answer in fifth), share_right(fifth, 1)) for fifth in fifths]
    print("Chance, and share right:", "; ".join(f"{chance:.2f}, {right:.2f}" for chance, right in pairs))
    print(f"Largest gap {max((abs(chance - right) for chance, right in pairs), default=0):.3f} (target: within 0.10)")


def git(repository, *arguments):
    return subprocess.run(["git", "-C", repository, *arguments], capture_output=True).stdout.decode(errors="replace")


def cases_of(repository, ledger, home):
    """Yield each entry that has trailers, with its commits that hold them and the changes that they name."""
    by_start = {sha[:7]: sha for sha in home}
    stated = {}
    for record in git(repository, "log", "-z", "--format=%H %B").split("\0"):
        named = [name for name in TRAILER.findall(record) if by_start.get(name[:7], "").startswith(name)]
        stated[record.partition(" ")[0]] = {home[by_start[name[:7]]] for name in named}
    for entry in ledger:
        commits = {sha: changes for sha in entry.commits if (changes := stated[sha] - {home[sha]})}
        if commits and not entry.reason.startswith(NOT_PRODUCT):
            yield entry, list(commits), set().union(*commits.values())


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
    request = ScanRequest(source=repository, scope=GitScope(), paths=(), period=None, rules=Rules(), origins=True)
    scanned = scan(request)
    home = {sha: entry.commits[0] for entry in scanned.entries for sha in entry.commits}
    suspects = {repair.key: repair.suspects for repair in scanned.tracing.repairs}
    cases = list(cases_of(repository, scanned.entries, home))

    def answer(case):
        entry, _, truth = case
        found = suspects.get(entry.key, ())
        return Answer([home.get(suspect.commit) in truth for suspect in found], [suspect.chance for suspect in found])

    answers, sample = list(map(answer, cases)), random.Random(1).sample(cases, min(sample_size, len(cases)))
    line = f"{repository}: {summary(answers)}"
    if sample:
        ours = share_right(list(map(answer, sample)), 1)
        peer = statistics.mean(home.get(r_szz(repository, commits, home)) in truth for _, commits, truth in sample)
        line += f"; on a sample of {len(sample):,}, {ours:.3f} against R-SZZ's {peer:.3f}"
    print(line)
    print_calibration(answers)
    return share_right(answers, 1)


def score_left_out(repository, sample_size, examples):
    """Score a project with weights learned from the other projects' examples, and a cache of its own."""
    from training.origins import learn

    model = learn([found for clone, found in examples.items() if clone != repository])
    with (
        tempfile.TemporaryDirectory() as cache,
        mock.patch.dict(os.environ, FAULTCAST_CACHE_DIR=cache),
        mock.patch("harvester.origins.suspects.shipped_model", return_value=model),
    ):
        return score(repository, sample_size)


TINY = {"runs": ["{repository} --sample 5 --others {other_repository}"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+")
    parser.add_argument("--sample", type=int, default=300, help="how many repairs R-SZZ gets")
    parser.add_argument("--others", nargs="+", metavar="CLONE", help="learn from these, and leave each project out")
    arguments = parser.parse_args()
    if arguments.others:
        from training.origins import examples_of  # which imports this module

        examples = {clone: examples_of(clone) for clone in (*arguments.repositories, *arguments.others)}
        mean = statistics.mean([score_left_out(clone, arguments.sample, examples) for clone in arguments.repositories])
    else:
        mean = statistics.mean([score(clone, arguments.sample) for clone in arguments.repositories])
    print(f"Mean {mean:.3f} (target: 0.66 or more, and above R-SZZ on each)")
