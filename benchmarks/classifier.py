"""How well, and how quickly, the classifier tells repairs from other changes.

    python benchmarks/classifier.py FOLDER

FOLDER holds the labelled sets, as docs/benchmarks.md describes them. Exits 1 if a target is missed.
"""

import argparse
import json
import re
import statistics
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from config.rules import Rules
from harvester.counting.corrective.classifier import Classifier

Row = dict[str, Any]

INDEPENDENT_SETS = ("levin", "trautsch", "linux", "zeng_subset", "herzig")
PEERS_SETS = ("ccp_train", "ccp_valid", "ccp_test")
TUNING_PERCENT = 45
TRACKER_KEY = re.compile(r"\b[A-Z][A-Z0-9]+-\d+\b")
KEYWORD = re.compile(r"\b(?:fix(?:e[sd]|ing)?|bugs?|bugfix)\b", re.IGNORECASE)

judge = Classifier(Rules()).judge
METHODS: dict[str, Callable[[Row], bool]] = {
    "faultcast": lambda row: judge(row["message"], row.get("paths", ())).corrective,
    "peer (ccp)": lambda row: bool(row["ccp"]),
    "keywords": lambda row: bool(KEYWORD.search(row["message"])),
}


class Score(NamedTuple):
    precision: float
    recall: float
    f1: float
    count_ratio: float


def is_held_out(name: str, row: Row) -> bool:
    """Whether tuning never saw this row. The commits of one ticket stay on one side."""
    if name == "ccp_train":
        return False
    key = TRACKER_KEY.search(row["message"][:200])
    return zlib.crc32((key[0] if key else row["message"]).encode(errors="replace")) % 100 >= TUNING_PERCENT


def score(rows: list[Row], method: Callable[[Row], bool]) -> Score:
    chosen = [row for row in rows if method(row)]
    hits, true = sum(row["is_fix"] for row in chosen), sum(row["is_fix"] for row in rows)
    return Score(hits / max(len(chosen), 1), hits / true, 2 * hits / (len(chosen) + true), len(chosen) / true)


def print_table(title: str, sets: dict[str, list[Row]]) -> dict[str, list[Score]]:
    scores = {name: [score(rows, method) for method in METHODS.values()] for name, rows in sets.items() if rows}
    print(f"\n{title:20}" + "".join(f"{method:>28}" for method in METHODS))
    print(f"{'':14}{'rows':>6}" + f"{'prec.':>10}{'rec.':>6}{'F1':>6}{'count':>6}" * len(METHODS))
    for name, results in scores.items():
        cells = "".join("    " + "".join(f"{value:6.2f}" for value in result) for result in results)
        print(f"{name:14}{len(sets[name]):6}{cells}")
    means = (statistics.mean(scores[name][index].f1 for name in INDEPENDENT_SETS) for index in range(len(METHODS)))
    print(f"{'mean F1 of the five':20}" + "".join(f"{mean:22.3f}{'':6}" for mean in means).rstrip())
    return scores


def seconds_for(messages: list[str]) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        for message in messages:
            judge(message)
        times.append(time.process_time() - start)
    return min(times)


def check(name: str, value: float, sign: str, target: float, style: str = ".3f") -> bool:
    met = value >= target if sign == "≥" else value <= target
    print(f"{name:52}{value:>10{style}}   target {sign} {target:,g}   {'met' if met else 'MISSED'}")
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    try:
        files = {name: (folder / f"{name}.jsonl").read_bytes() for name in INDEPENDENT_SETS + PEERS_SETS}
    except OSError as error:
        sys.exit(f"Cannot read {error.filename}: {error.strerror}. Name the folder of labelled sets.")
    sets = {name: [json.loads(line) for line in content.splitlines()] for name, content in files.items()}

    print("`count` is the number of repairs predicted, over the true number.")
    for title, side in (("Tuning rows", False), ("Held-out rows", True)):
        print_table(title, {name: [r for r in rows if is_held_out(name, r) == side] for name, rows in sets.items()})
    scores = print_table("Whole sets", sets)

    ours = [scores[name][0].f1 for name in INDEPENDENT_SETS]
    leads = [scores[name][0].f1 - scores[name][1].f1 for name in INDEPENDENT_SETS]
    everything = [row["message"] for rows in sets.values() for row in rows]
    long = [row["message"] for row in sets["linux"]] * 10
    huge = [(unit * 10_000_000)[:10_000_000] for unit in ("a", "fix ", "\n", "A-1 ", "a: ", "(", "修复", "✨")]
    print()
    results = [
        check("Mean F1 of the five", statistics.mean(ours), "≥", 0.63),
        check("Least lead over the peer on any of them", min(leads), "≥", -0.02),
        check("F1 on ccp_test", scores["ccp_test"][0].f1, "≥", 0.82),
        check("Messages a CPU second, all sets", len(everything) / seconds_for(everything), "≥", 20_000, ",.0f"),
        check("Messages a CPU second, long ones (linux)", len(long) / seconds_for(long), "≥", 20_000, ",.0f"),
        check("Milliseconds for the slowest 10 MB message", 1000 * max(seconds_for([m]) for m in huge), "≤", 100),
    ]
    sys.exit(not all(results))


TINY = {"runs": ["{labelled_commits}"], "may_miss": True}

if __name__ == "__main__":
    main()
