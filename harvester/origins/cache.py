"""Keeps what earlier scans worked out. It is kept by commit hash, so a force push only changes which of it is used."""

import hashlib
import os
from collections.abc import Mapping
from functools import partial
from typing import Any

from harvester.git.cache_file import CacheFile, source_digest
from harvester.git.graph import Graph
from harvester.git.repository import Repository
from harvester.origins.patches import Patch

Case = tuple[tuple[str, ...], tuple[str, ...]]  # a repair's commits, and those of its files that are not evidence
Ranked = tuple[str, float, tuple[str, ...], bool]  # a suspect, its chance, its reasons, and if it touched the lines
Finding = tuple[tuple[Ranked, ...], bool]  # the suspects, and whether any of the repaired code was unreadable

_SOURCES = ("origins/*.py", "origins/*.json", "counting/references.py", "git/cache_file.py", "git/files.py")

_as_patch = partial(tuple.__new__, Patch)  # `Patch._make` without a call in Python for each row


class TraceCache:
    def __init__(self, repository: Repository, variant: str = "") -> None:
        """Each `variant` has its own file, so that readings under different rules do not displace each other."""
        name = hashlib.sha256(os.fsencode(repository.git_dir)).hexdigest()[:24] + variant
        self._file = CacheFile(repository.cache_dir / "origins" / name, source_digest(*_SOURCES))
        self.graph: Graph = {}  # with each commit, all its ancestors
        self.times: dict[str, int] = {}
        self.patches: dict[str, Patch] = {}
        self.findings: dict[Case, Finding] = {}
        for part in self._file:
            self._take_in(*part)

    def add_commits(self, graph: Graph, times: Mapping[str, int]) -> None:
        self._add(graph, times, {}, {})

    def add_patches(self, patches: Mapping[str, Patch]) -> None:
        self._add({}, {}, dict(zip(patches, map(tuple, patches.values()), strict=True)), {})

    def add_findings(self, findings: Mapping[Case, Finding]) -> None:
        self._add({}, {}, {}, findings)

    def forget(self, commits: set[str]) -> None:
        """Drop these patches, and all findings, since any later line may rest on them."""
        kept = {sha: tuple(patch) for sha, patch in self.patches.items() if sha not in commits}
        self._file.clear()
        self.patches.clear()
        self.findings.clear()
        self._add(self.graph, self.times, kept, {})

    def save(self) -> None:
        self._file.save()

    def _add(self, *part: Any) -> None:
        self._file.append(part)
        self._take_in(*part)

    def _take_in(
        self, graph: Graph, times: Mapping[str, int], rows: Mapping[str, Any], findings: Mapping[Case, Finding]
    ) -> None:
        self.graph |= graph
        self.times |= times
        self.patches.update(zip(rows, map(_as_patch, rows.values()), strict=True))
        self.findings |= findings
