"""Traces one change or one line, without a scan of the whole history."""

from collections.abc import Sequence

from config.rules import Rules
from harvester.counting.paths import PathRules
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.records import Evidence, Repair, Suspect
from harvester.origins.tracer import Tracer
from harvester.records import Change, CountingRuling, LedgerEntry, SourceTree


def trace_change(
    repository: Repository,
    commits: Sequence[str],
    rules: Rules,
    tree: SourceTree,
    *,
    changes: Sequence[Change] = (),
    progress: Progress | None = None,
) -> Repair:
    """Return the origin and the suspects of any change, as if it were a repair."""
    kind = PathRules(rules, (), tree).kind
    time = int(repository.git.text("log", "-1", "--format=%ct", commits[0]))
    entry = LedgerEntry(commits[0], tuple(commits), time, "", CountingRuling.COUNTED, "")
    tracer = Tracer(repository, lambda path: not kind(path), lambda path: not kind(path), progress)
    return tracer.trace([entry], [entry], changes).repairs[0]


def suspects_of_line(
    repository: Repository,
    commit: str,
    path: str,
    line: int,
    rules: Rules,
    tree: SourceTree,
    *,
    changes: Sequence[Change] = (),
    progress: Progress | None = None,
) -> tuple[Suspect, ...]:
    """Return the commits that may have put a fault into a line, which is counted from 1."""
    sha = repository.git.text("blame", "--porcelain", f"-L{line},{line}", commit, "--", path).split()[0]
    time, _, subject = repository.git.text("log", "-1", "--format=%ct %s", sha).partition(" ")
    return (Suspect(sha, subject, int(time), 1.0, ("It last changed the line.",), Evidence.LINES),)
