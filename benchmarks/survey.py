"""What a scan leaves out of each repository, and its components, hotspots, notes and suggestion, for reading.

python benchmarks/survey.py REPOSITORY [REPOSITORY ...]

It has no score. The rules were adjusted on 32 projects in C, Go, Rust, Java, JavaScript, Python and Erlang, among them
etcd, Tokio, Spring, Socket.IO and CouchDB.
"""

import argparse
from collections import Counter

from analytics.assessment.questions import Questions
from config.periods import day_of
from config.rules import Rules
from harvester.counting.paths import PathRules
from harvester.git.repository import open_repository
from harvester.records import CountingRuling, GitScope
from workers.pipeline.scan import ScanRequest, cache_dir, scan
from workers.pipeline.scan_report import ScanSource


def survey(source):
    # A copy may be months old, so the survey ends with its last commit.
    last_commit = open_repository(source, cache_dir()).git.text("rev-list", "--timestamp", "-n1", "HEAD").split()[0]
    scope = GitScope(until=day_of(int(last_commit)))
    scanned = scan(ScanRequest(source=source, scope=scope, paths=(), period=None, rules=Rules()))
    report, tree = ScanSource(scanned).report_on_counts(Questions(models=())), scanned.history.tree
    rule = PathRules(Rules(), tree=tree).rule
    left_out = Counter(
        found
        for change, entry in zip(scanned.history.changes, scanned.entries, strict=True)
        if entry.ruling is CountingRuling.NOT_PRODUCT
        for found in set(map(rule, change.paths))
    )
    lines = {
        "left out": [f"{glob} {count} ({kind})" for (kind, glob), count in left_out.most_common(8)],
        "imported": [*tree.libraries, *tree.submodules][:8],
        "unshipped": [*tree.harnesses, *tree.developer_scripts][:12],
        "components": [f"{part.name} {part.share:.0%} {part.verdict or ''}".strip() for part in report.components],
        "hotspots": [f"{spot.path} {spot.faults}" for spot in report.hotspots[:6]],
        "notes": report.notes,
        "suggestion": [report.suggestion.command.replace(source, "…")] if report.suggestion else [],
    }
    print(f"{report.title}: {report.tally.counted:,} of {report.tally.examined:,} changes count, {report.verdict}")
    for label, items in lines.items():
        if items:
            print(f"  {label:11} {'; '.join(items)}", flush=True)


TINY = {"runs": ["{repository}"]}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("repositories", nargs="+", metavar="REPOSITORY")
    for repository in parser.parse_args().repositories:
        survey(repository)
