"""Reads as much of the history as can bear on some changes, and finds the refs that reach each commit."""

import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY, midnight
from harvester.containment.answers import RefSet
from harvester.containment.messages import SHORTEST_HASH, Mark, Message, read_message
from harvester.git.graph import Graph
from harvester.git.repository import Repository
from harvester.git.tags import read_tags
from harvester.origins.ancestry import Ancestry

_OLDEST_CHANGES = 24  # whose common ancestor is tried as the end of the history
HEAD_START = 180 * SECONDS_PER_DAY  # by which another branch may have had a change before it was written
_FORMAT = "--format=%H %P%n%T %ct %at %ae%n%B%x00"


class LoggedCommit(NamedTuple):
    time: int
    author_time: int
    authorship: str  # the author and the moment of writing, which a cherry-pick keeps
    tree: str
    text: bytes


class RecentHistory:
    """The commits under some refs and changes, down to an ancestor that all the changes share."""

    def __init__(self, repository: Repository, tips: Sequence[str | None], changes: Sequence[str]) -> None:
        self.commits: dict[str, LoggedCommit] = {}  # each comes before its parents
        self.parents: Graph = {}
        starts = list(dict.fromkeys([*filter(None, tips), *changes]))
        self._read(repository, starts, _common_ancestor(repository, changes))
        if not all(sha in self.commits for sha in changes):  # the dates misled us about which are the oldest
            self._read(repository, starts, None)
        graph = {sha: tuple(filter(self.commits.__contains__, parents)) for sha, parents in self.parents.items()}
        self._graph = graph
        self.descended = _refs_reaching(graph, tips)
        self.twins = twins = self._earlier_commits_with_the_same_tree()
        graph = graph | {sha: (*graph[sha], twin) for sha, twin in twins.items()}
        self.reached = _refs_reaching(graph, tips) if twins else self.descended
        self._ancestry = Ancestry(graph, graph)
        self.places = self._ancestry.places  # each commit has a higher one than its parents
        self._messages: dict[str, Message] = {}
        self._by_start: dict[str, list[str]] = defaultdict(list)
        for sha in self.commits:
            self._by_start[sha[:SHORTEST_HASH]].append(sha)

    def message(self, sha: str) -> Message:
        if sha not in self._messages:
            self._messages[sha] = read_message(self.commits[sha].text.decode(errors="replace"))
        return self._messages[sha]

    def named(self, abbreviation: str) -> str | None:
        alike = self._by_start.get(abbreviation[:SHORTEST_HASH], ())
        return next((sha for sha in alike if sha.startswith(abbreviation)), None)

    def is_earlier_on_its_branch(self, earlier: str, commit: str) -> bool:
        """Whether one commit is a true ancestor of the other. A commit with the same tree may well be its copy."""
        return self.descends(commit, earlier) and (not self.twins or self._by_parents.descends(commit, earlier))

    @cached_property
    def _by_parents(self) -> Ancestry:
        return Ancestry(self._graph, self._graph)

    def descends(self, commit: str, ancestor: str) -> bool:
        """Whether a commit has all that the other has, by its parents or by having the tree of one that does."""
        return not self.reached[commit] & ~self.reached[ancestor] and self._ancestry.descends(commit, ancestor)

    def marks(self, sha: str, *, of_parts: bool = False) -> Iterator[Mark]:
        """What other commits' messages may call this one. With `of_parts`, a batch goes by each change's names too."""
        message = self.message(sha)
        yield "hash", sha[:SHORTEST_HASH]
        if of_parts or len(message.copies) == 1:
            yield from (("hash", name[:SHORTEST_HASH]) for name in message.copies)
        is_batch = len(message.requests) > 2 and not of_parts
        yield from (("request", number) for number in message.requests[-1 if is_batch else 0 :])
        yield "authorship", f"{self.commits[sha].authorship} {message.title or message.subject}"
        if message.title:
            yield "title", message.title

    def _read(self, repository: Repository, starts: Sequence[str], end: str | None) -> None:
        options = ("--date-order", "--no-commit-header", "--encoding=UTF-8", _FORMAT, "--stdin")
        listing = repository.git.run("rev-list", *options, lines=[*starts, *([f"{end}^!"] if end else [])])
        self.commits, self.parents = {}, {}
        for record in listing.split(b"\0\n")[:-1]:
            hashes, fields, text = record.split(b"\n", 2)
            sha, *parents = map(sys.intern, hashes.decode().split())
            tree, time, authorship = fields.decode(errors="replace").split(" ", 2)
            written = _seconds(authorship.partition(" ")[0])
            self.commits[sha] = LoggedCommit(_seconds(time), written, authorship, tree, text)
            self.parents[sha] = tuple(parents)

    def _earlier_commits_with_the_same_tree(self) -> dict[str, str]:
        """A squash of a whole branch has the files of that branch's last commit, and so holds all that it held."""
        latest: dict[str, str] = {}
        twins = {}
        for sha, commit in reversed(self.commits.items()):
            twin, parents = latest.get(commit.tree), self.parents[sha]
            if twin and len(parents) == 1 and twin != parents[0]:
                twins[sha] = twin
            latest[commit.tree] = sha
        return twins


def tips_of(repository: Repository, refs: Sequence[str], until: date | None) -> list[str | None]:
    """The commit at which each ref stood on a day, or None if it had not begun."""
    known = repository.refs
    made = {tag.name: tag.commit for tag in read_tags(repository, until)}

    def tip(ref: str) -> str | None:
        if (name := ref.removeprefix("refs/tags/")) in known.tags and ref not in known.branches:
            return made.get(name)
        if not until:
            return repository.resolve(ref)
        last_second = f"--min-age={midnight(until) + SECONDS_PER_DAY - 1}"
        return repository.git.text("rev-list", "-n1", "--first-parent", last_second, repository.resolve(ref)) or None

    return list(map(tip, refs))


def _common_ancestor(repository: Repository, changes: Sequence[str]) -> str | None:
    git = repository.git
    dated = git.text("rev-list", "--no-walk", "--timestamp", "--stdin", lines=changes).split()  # newest first
    shared = git.ask("merge-base", "--octopus", *dated[1::2][-_OLDEST_CHANGES:])
    before = f"--min-age={max(int(dated[-2]) - HEAD_START, 0)}"
    return shared and git.text("rev-list", "-n1", "--first-parent", before, shared)


def _refs_reaching(graph: Graph, tips: Sequence[str | None]) -> Mapping[str, RefSet]:
    reached = dict.fromkeys(graph, 0)
    for place, tip in enumerate(tips):
        if tip and tip in reached:
            reached[tip] |= 1 << place
    for sha, parents in graph.items():
        refs = reached[sha]
        for parent in parents:
            reached[parent] = reached[parent] | refs if reached[parent] else refs  # most commits share one number
    return reached


def _seconds(text: str) -> int:
    return int(text) if text.isdecimal() else 0
