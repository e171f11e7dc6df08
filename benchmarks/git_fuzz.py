"""Feeds damaged git output and messages to our parsers: python benchmarks/git_fuzz.py [SEED]

Half the cases repeat a few fragments thousands of times, which is what makes a regular expression stall.
"""

import random
import sys
import time

from config.rules import Rules
from harvester.counting.commit_summary import CommitSummariser
from harvester.git.commits import parse_commits
from harvester.trackers.closing import closed_by_request

CASES = 20_000
STALL_SECONDS = 0.5
WORDS = (
    "Merge pull request #|Merge branch '|Merged in |See merge request |a/b!|(#|)|Fixes #|Closes |issue |, | and |GH-"
    '|https://h/|/issues/|/-/|AB-|1|9999999999999|1.|v1.2|-rc|Revert "|This reverts commit |cherry picked from commit '
    "|abcdef0|Merged PR 1: |Merge #1|Squashed commit of the following:|commit |Fixes: |    |Bump | from | to "
    "|release |version |chore(deps): |fix: |[|]|<!--|```|src/|tests/|requirements|.txt|a|A"
    "|é|²|٣|修复| |\n|\r|\t|\0|\0/|/|.|-|_"
)
FRAGMENTS = [word.encode() for word in WORDS.split("|")] + [b"\xff", b"\xed\xa0\x80"]


def noise(chance):
    def few(most):
        return b"".join(chance.choices(FRAGMENTS, k=chance.randint(0, most)))

    return few(25) if chance.random() < 0.5 else few(2) + few(3) * chance.choice((50, 1500)) + few(2)


def main(seed=1):
    chance, summariser = random.Random(seed), CommitSummariser(Rules(), None)
    slowest = (0.0, b"")
    for _ in range(CASES):
        header = b"abc 1 Ada 1\n" if chance.random() < 0.8 else noise(chance)[:80]
        message, path = noise(chance), noise(chance)[:4096]
        output = b"/" + header + message + b"\0\n:1 1 a b M\0" + path + b"\0"
        began = time.process_time()
        list(summariser.summarise(list(parse_commits(output))))
        closed_by_request("", message.decode(errors="replace"), chance.choice(("github", "gitlab")), "a/b")
        slowest = max(slowest, (time.process_time() - began, output))
    print(f"{CASES:,} cases and no crash. The slowest took {slowest[0]:.3f} s (target: under {STALL_SECONDS})")
    if slowest[0] > STALL_SECONDS:
        sys.exit(f"It stalled on {slowest[1][:120]!r} ... {slowest[1][-120:]!r}")


TINY = {"set": {"CASES": 200}}

if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
