"""What earlier scans read of a repository.

A hash fixes a commit and all its ancestors, so nothing here goes stale: after a force push the old commits are
merely out of reach.
"""

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, filterfalse, islice

from harvester.counting.commit_summary import CommitSummariser, CommitSummary
from harvester.git.cache_file import CacheFile, source_digest
from harvester.git.commits import parse_commits, read_commits
from harvester.git.graph import Graph
from harvester.git.listing import CommitListing
from harvester.git.repository import Repository
from harvester.git.runner import Progress

_TIPS_KEPT = 64
_NEWEST = 20_000  # commits for a second git process, since the newest have the largest trees
_COMMITS_IN_PART = 4000

_as_commit = partial(tuple.__new__, CommitSummary)  # `CommitSummary._make` without a call in Python for each row


class CommitCache:
    def __init__(self, repository: Repository, summariser: CommitSummariser) -> None:
        self._git = repository.git
        self._new_listing = partial(CommitListing, repository.git, repository.listings)
        self._summariser = summariser
        name = hashlib.sha256(os.fsencode(repository.git_dir) + summariser.settings.encode()).hexdigest()[:24]
        self._file = CacheFile(repository.cache_dir / "commits" / name, code_version())
        self._tips: list[str] = []  # commits whose whole ancestry is in the graph
        self._graph: Graph = {}
        self._commits: dict[str, CommitSummary] = {}
        self._begun: CommitListing | None = None
        for tips, graph, hashes, columns in self._file:
            self._add(tips, graph, zip(hashes, map(_as_commit, zip(*columns, strict=True)), strict=True))

    @contextlib.contextmanager
    def read_ahead(self, tip: str, progress: Progress | None = None) -> Iterator[None]:
        """Where all commits under `tip` will be wanted, read them while the graph is found.

        One process lists the newest while another walks on from there. What they leave is for `commits` to read.
        """
        if tip in self._graph:
            yield
            return
        newest = self._list_parents([tip], f"--max-count={_NEWEST}")
        with contextlib.closing(self._new_listing()) as self._begun:
            self._begun.start([sha for sha in newest if sha not in self._commits])
            self._store([], newest, {})
            if edge := self._unknown(*newest.values()):
                edge = self._walk(self._begun, edge, progress)
            self._store([tip], self._list_parents(edge) if edge else {}, {})
            yield

    def graph(self, tips: Sequence[str]) -> Graph:
        """A graph that holds these commits and all their ancestors."""
        if new := [tip for tip in tips if tip not in self._graph]:
            self._store(new, self._list_parents(new), {})
        return self._graph

    def commits(self, hashes: Iterable[str], progress: Progress | None) -> dict[str, CommitSummary]:
        """A table that holds these commits of the graph."""
        if wanted := set(filterfalse(self._commits.__contains__, hashes)):
            new = [sha for sha in self._graph if sha in wanted]  # by date, the order in which git unpacks quickest
            listing, self._begun = self._begun or self._new_listing(), None
            commits = chain.from_iterable(map(self._summariser.summarise, read_commits(listing, new, progress)))
            while part := dict(islice(commits, _COMMITS_IN_PART)):
                self._store([], {}, part)
        return self._commits

    def save(self) -> None:
        self._file.save()

    def _list_parents(self, tips: Iterable[str], *options: str) -> Graph:
        wanted = self._short_of_known(tips)
        listing = self._git.text("rev-list", "--parents", "--ignore-missing", *options, "--stdin", lines=wanted)
        rows = (tuple(map(sys.intern, line.split())) for line in listing.splitlines())
        return {row[0]: row[1:] for row in rows}

    def _short_of_known(self, tips: Iterable[str]) -> list[str]:
        return [*tips, *(f"^{tip}" for tip in self._tips)]

    def _walk(self, listing: CommitListing, edge: set[str], progress: Progress | None) -> set[str]:
        """Read on from these commits, and return those from which the graph has yet to be listed."""
        for output in listing.walk(self._short_of_known(edge)):
            listed = list(parse_commits(output))
            graph = {commit.sha: tuple(map(sys.intern, commit.parents.split())) for commit in listed}
            self._store([], graph, dict(self._summariser.summarise(listed)))
            edge = self._unknown(edge, *graph.values())
            if progress:
                progress("Listing commits", len(self._commits), None)
        return edge

    def _unknown(self, *groups: Iterable[str]) -> set[str]:
        return set(filterfalse(self._graph.__contains__, chain(*groups)))

    def _store(self, tips: list[str], graph: Graph, commits: dict[str, CommitSummary]) -> None:
        if self._graph:  # git lists known commits again, as it does once it has pruned the tips that we knew
            graph = {sha: parents for sha, parents in graph.items() if sha not in self._graph}
        self._file.append((tips, graph, list(commits), list(zip(*commits.values(), strict=True))))
        self._add(tips, graph, commits.items())

    def _add(self, tips: list[str], graph: Graph, commits: Iterable[tuple[str, CommitSummary]]) -> None:
        self._tips = [*tips, *self._tips][:_TIPS_KEPT]
        self._graph |= graph
        self._commits.update(commits)


def code_version() -> str:
    """Return a digest of all the code and data that a cached commit depends on."""
    return source_digest("git/*.py", "counting/**/*.*", "trackers/closing.py", "trackers/*/dialect.py")
