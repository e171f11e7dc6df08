"""The pipeline for one repository, with no tracker and no store."""

import os
import shlex
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from analytics.assessment.series import IntervalSeries, Series
from config.paths import refuse_link_loop
from config.periods import SECONDS_PER_DAY, Period, midnight, today
from config.rules import Rules
from harvester.counting.ledger import build_ledger
from harvester.counting.path_notes import path_notes
from harvester.git.history import read_history
from harvester.git.repository import Repository, open_repository
from harvester.git.runner import Progress
from harvester.origins.records import Tracing
from harvester.origins.scope import main_branch_of, trace_scope
from harvester.records import CountingRuling, GitScope, History, LedgerEntry
from workers.pipeline.outline import is_release_line


@dataclass(frozen=True, kw_only=True)
class ScanRequest:
    source: str
    scope: GitScope
    paths: tuple[str, ...]
    period: Period | None  # None: counts are by month, and times between faults are in days
    intervals: bool = False  # assess the times between faults instead of their counts
    origins: bool = False  # trace each repair
    rules: Rules
    repeated_flags: tuple[str, ...] = ()  # the user's, such as those for the rules, which a suggested command keeps


@dataclass(frozen=True)
class Scan:
    request: ScanRequest
    repository: Repository
    history: History
    entries: list[LedgerEntry]
    tracing: Tracing | None = None

    @property
    def scope_name(self) -> str:
        return self.request.scope.describe(self.history.ref, self.request.paths)

    @property
    def notes(self) -> tuple[str, ...]:
        history, request = self.history, self.request
        notes = [*history.notes, *path_notes(history.changes, self.entries, request.rules, history.tree, request.paths)]
        notes += self.tracing.notes if self.tracing else ()
        if (folder := self.repository.subfolder) and not self.request.paths:
            notes.append(f"This is the whole repository. For the folder alone, add --path {shlex.quote(folder)}")
        if not self.entries:
            notes.append("This scope holds no changes. Check --ref, --since, --not and --until.")
        elif all(entry.ruling is CountingRuling.OUTSIDE_PATHS for entry in self.entries):
            notes.append("No change touches the chosen paths. They start at the top of the repository, as in src/app.")
        elif not any(entry.counted for entry in self.entries):
            notes.append("No change was counted as a fault. `faultcast faults` gives the reason for each.")
        return tuple(notes)

    def narrowed_to(self, scope: GitScope) -> "Scan":
        """The ledger of another scope, under the same rules."""
        return _scan_opened(self.repository, replace(self.request, scope=scope, origins=False), None)

    def series(self, period: Period | None = None) -> Series:
        from workers.pipeline.period_counts import count_by_period  # `faultcast faults` needs no statistics

        series = count_by_period(
            self.entries,
            period or self.request.period or Period.MONTH,
            start=self.history.start,
            until=self.request.scope.until,
            last_commit=self.history.last_commit,
        )
        is_line = is_release_line(self.repository, self.request.scope, self.repository.default_branch())
        return replace(series, is_release_line=is_line)

    def intervals(self, unit: Period) -> IntervalSeries:
        """The times between faults, from the start of the scope."""
        known = [entry for entry in self.entries if entry.ruling is not CountingRuling.OUTSIDE_PATHS]
        if not known:
            return IntervalSeries(intervals=(), counted=self.series())
        start = midnight(self.history.start) if self.history.start else known[0].time
        end = midnight(self.request.scope.until or today()) + SECONDS_PER_DAY
        times = [start, *(entry.time for entry in known if entry.counted), end]
        *intervals, tail = ((after - before) / SECONDS_PER_DAY / unit.days for before, after in pairwise(times))
        return IntervalSeries(intervals=intervals, tail=tail, counted=self.series())


def cache_dir() -> Path:
    from platformdirs import user_cache_path

    return refuse_link_loop(Path(os.environ.get("FAULTCAST_CACHE_DIR") or user_cache_path("faultcast")))


def scan(request: ScanRequest, progress: Progress | None = None) -> Scan:
    repository = open_repository(request.source, cache_dir(), progress=progress)
    return _scan_opened(repository, request, progress)


def _scan_opened(repository: Repository, request: ScanRequest, progress: Progress | None) -> Scan:
    repository.listings = [] if request.origins else None
    history = read_history(repository, request.scope, request.rules, progress=progress)
    entries = build_ledger(history.changes, request.rules, paths=request.paths, tree=history.tree)
    if not request.origins:
        return Scan(request, repository, history, entries)
    main = main_branch_of(repository, request.scope, repository.default_branch())
    tracing = trace_scope(
        repository,
        request.scope,
        entries,
        request.rules,
        history.tree,
        paths=request.paths,
        main_branch=main,
        progress=progress,
    )
    return Scan(request, repository, history, entries, tracing)
