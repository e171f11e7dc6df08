"""Score a young release line's forecast with and without the project's earlier lines.

usage: python benchmarks/young_lines.py REPOSITORY:BRANCH ...

BRANCH is the repository's newest stable branch. It and the latest branches named like it are each cut after one to six
months, and their next three months are forecast from what was known then, under both conventions.

The manual's figures come from five of the repositories of monthly.csv, on which the weight was chosen, and from
openvswitch/ovs, redmine/redmine, linux-rdma/rdma-core and phoenixframework/phoenix.
"""

import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import stats

from analytics.forecasting.counts.earlier_lines import lean_on_earlier_lines
from analytics.forecasting.counts.forecast import forecast
from config.periods import Period, day_of
from config.rules import Convention, Rules
from harvester.counting.ledger import build_ledger
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import GitScope
from harvester.releases.records import EarlierLine
from harvester.releases.stable_branches import earlier_branches
from workers.pipeline.earlier_lines import beside_earlier_lines
from workers.pipeline.period_counts import count_by_period
from workers.pipeline.scan import cache_dir

HORIZON, AGES, MOST_LINES = 3, range(1, 7), 16
MONTH = Period.MONTH


def score_lines(ledgers, last_month):
    """For each line, a row for each age: the errors without and with the earlier lines, and whether each range held."""
    for place, ledger in enumerate(ledgers):
        earlier = [EarlierLine(old[0].time, tuple(e.time for e in old if e.counted)) for old in ledgers[place + 1 :]]
        counts = count_by_period(ledger, MONTH, until=MONTH.last_day(last_month))
        rows = []
        for age in (age for age in AGES if age + HORIZON <= len(counts.whole)):
            series = beside_earlier_lines(replace(counts, counts=counts.counts[:age]), earlier)
            own, actual = forecast(series, HORIZON), sum(counts.whole[age : age + HORIZON])
            both = own, lean_on_earlier_lines(own, series)
            if both[1].earlier_lines:
                rows.append([abs(f.median - actual) for f in both] + [f.low <= actual <= f.high for f in both])
        if rows:
            yield np.array(rows, dtype=float)


def report(name, lines):
    errors, rows = np.array([line[:, :2].sum(axis=0) for line in lines]), np.concatenate(lines)
    by_line, pooled = stats.gmean((errors[:, 1] + 1) / (errors[:, 0] + 1)), errors[:, 1].sum() / errors[:, 0].sum()
    print(
        f"{name:40} {len(lines):3} series  error over its own {by_line:.2f} (pooled {pooled:.2f})"
        f"  coverage {rows[:, 2].mean():.2f} -> {rows[:, 3].mean():.2f}"
    )


def main():
    scores = defaultdict(list)
    for source, _, newest in (argument.rpartition(":") for argument in sys.argv[1:]):
        repository = open_repository(source, cache_dir())
        main_line = repository.default_branch()
        last_month = MONTH.number(day_of(read_history(repository, GitScope(), Rules()).last_commit)) - 1
        branches = [newest, *earlier_branches(newest, repository.refs.branches)][:MOST_LINES]
        lines = [read_history(repository, GitScope(ref=name, exclude=(main_line,)), Rules()) for name in branches]
        for rules in (Rules(convention=Convention.PAPER), Rules(convention=Convention.CORRECTIVE)):
            ledgers = [build_ledger(line.changes, rules, tree=line.tree) for line in lines if line.changes]
            scores[source] += score_lines(ledgers, last_month)
        report(source, scores[source])
    report("all (target 0.90)", [line for lines in scores.values() for line in lines])


TINY = {"runs": ["{repository}:1.3.x"]}

if __name__ == "__main__":
    main()
