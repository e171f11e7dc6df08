"""Finds the commits that bring a change to another branch, by what their messages say and by what they edit."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from harvester.containment.answers import Answer, Evidence, RefSet
from harvester.containment.edits import Edits
from harvester.containment.history import HEAD_START, RecentHistory
from harvester.containment.messages import Mark

_MOST_NAMESAKES = 50  # a title or number that more commits share says nothing about any of them
_NEARLY_ALL, _MOST, _SOME = 0.9, 0.7, 0.3  # shares of a change's lines

_SAID = {
    "hash": Evidence.TRAILER,
    "authorship": Evidence.TRAILER,
    "request": Evidence.REQUEST,
    "quote": Evidence.QUOTED,
    "title": Evidence.SUBJECT,
}


class Copy(NamedTuple):
    commit: str
    answer: Answer
    evidence: Evidence


class CopyFinder:
    """Reads all that it will need for these commits when it is made, in a few calls of Git."""

    def __init__(self, history: RecentHistory, edits: Edits, commits: Sequence[str]) -> None:
        self._history = history
        self._edits = edits
        elsewhere = self._commits_elsewhere(commits)
        self._by_mark: dict[Mark, list[str]] = defaultdict(list)
        self._by_quote: dict[Mark, list[str]] = defaultdict(list)
        for sha in dict.fromkeys([*elsewhere, *commits]):
            for mark in history.marks(sha, of_parts=True):
                self._by_mark[mark].append(sha)
            for mark in history.message(sha).quotes:
                self._by_quote[mark].append(sha)
        self._namesakes = {sha: self._find_namesakes(sha) for sha in commits}
        plain = [sha for sha in elsewhere if len(history.parents[sha]) == 1]
        edits.read_files([*commits, *plain, *(sha for found in self._namesakes.values() for sha in found)])
        self._by_path: dict[str, list[str]] = defaultdict(list)  # oldest first
        for sha in plain:
            for path in edits.files[sha]:
                self._by_path[path].append(sha)
        edits.read_edits(self._files_to_compare(commits))
        self._by_line: dict[tuple[str, bool], dict[int, list[str]]] = {}

    def copies(self, sha: str) -> list[Copy]:
        said = (self._judge(sha, other, kinds) for other, kinds in self._namesakes[sha].items())
        return [*filter(None, said), *self._by_code(sha)]

    def _commits_elsewhere(self, commits: Sequence[str]) -> list[str]:
        """The commits that are in a ref which lacks one of these, and are late enough to copy it. Oldest first."""
        history = self._history
        waiting = sorted(commits, key=self._earliest_copy, reverse=True)
        in_all, found = -1, []
        for sha in sorted(history.commits, key=lambda sha: (self._time(sha), history.places[sha])):
            while waiting and self._earliest_copy(waiting[-1]) <= self._time(sha):
                in_all &= history.descended[waiting.pop()]
            if history.reached[sha] & ~in_all:
                found.append(sha)
        return found

    def _time(self, sha: str) -> int:
        return self._history.commits[sha].time

    def _earliest_copy(self, sha: str) -> int:
        commit = self._history.commits[sha]
        return min(commit.time, commit.author_time) - HEAD_START

    def _is_elsewhere(self, sha: str, other: str) -> bool:
        reached = self._history.reached
        return bool(reached[other] & ~self._history.descended[sha]) and self._time(other) >= self._earliest_copy(sha)

    def _may_copy(self, sha: str, other: str) -> bool:
        return self._is_elsewhere(sha, other) and not self._history.is_earlier_on_its_branch(other, sha)

    def _find_namesakes(self, sha: str) -> dict[str, set[str]]:
        """The commits whose messages tie them to this one, each with the kinds of mark that they share."""
        history = self._history
        found: dict[str, set[str]] = defaultdict(set)
        for mark in history.marks(sha):
            for kind, others in ((mark[0], self._by_mark[mark]), ("quote", self._by_quote.get(mark, []))):
                for other in others if len(others) <= _MOST_NAMESAKES else ():
                    if self._may_copy(sha, other):
                        found[other].add(kind)
        return found

    def _files_to_compare(self, commits: Sequence[str]) -> Iterator[tuple[str, str]]:
        earliest: dict[str, int] = {}  # for each file, the time from which others' edits to it matter
        for sha in commits:
            namesakes, start = self._namesakes[sha], self._earliest_copy(sha)
            shared = [
                path
                for path in self._edits.code_paths(sha)
                if any(other != sha for other in self._since(path, start)[-2:])
            ]
            if shared or namesakes:
                yield from ((sha, path) for path in self._edits.code_paths(sha))
            earliest |= {path: min(start, earliest.get(path, start)) for path in shared}
            yield from ((other, path) for other in namesakes for path in self._counterparts(sha, other))
        yield from ((sha, path) for path, start in earliest.items() for sha in self._since(path, start))

    def _since(self, path: str, start: int) -> list[str]:
        commits = self._by_path.get(path, [])
        return commits[bisect_left(commits, start, key=self._time) :]

    def _counterparts(self, sha: str, other: str) -> list[str]:
        """The other commit's files that have the names of this one's, or all its code if the files were renamed."""
        return self._shared_files(sha, other) or self._edits.code_paths(other)

    def _shared_files(self, sha: str, other: str) -> list[str]:
        names = {path.rpartition("/")[2] for path in self._edits.code_paths(sha)}
        return [path for path in self._edits.files[other] if path.rpartition("/")[2] in names]

    def _judge(self, sha: str, other: str, kinds: set[str]) -> Copy | None:
        """Only a hash is taken at its word. Any other tie needs the files or the lines to bear it out."""
        if "hash" in kinds:
            return Copy(other, Answer.YES, Evidence.TRAILER)
        own, message = self._edits.lines(sha), self._history.message(other)
        share = len(own & self._edits.lines(other, self._counterparts(sha, other))) / max(len(own), 1)
        if not (share or self._shared_files(sha, other)) or self._copies_a_rival(sha, other, kinds):
            return None
        if kinds == {"title"} and message.copies and not share:
            return None
        evidence = next(evidence for kind, evidence in _SAID.items() if kind in kinds)
        is_own_request = not {*self._history.message(sha).requests[-1:]}.isdisjoint(message.requests[:-1])
        is_announced = message.is_backport and (is_own_request or kinds != {"request"})
        if share >= _SOME or is_announced or "authorship" in kinds or {"request", "title"} <= kinds:
            return Copy(other, Answer.YES, evidence)
        return Copy(other, Answer.UNSURE, evidence) if share or kinds != {"request"} else None

    def _copies_a_rival(self, sha: str, other: str, kinds: set[str]) -> bool:
        """Whether the other commit is more closely tied to a different change on this one's branch."""
        if "quote" in kinds or "authorship" in kinds:
            return False
        history, message = self._history, self._history.message(other)
        rivals = [rival for name in message.copies if (rival := history.named(name))]
        if kinds == {"title"}:
            twins = self._by_title[history.message(sha).title]
            ties = {mark for mark in history.marks(other) if mark[0] != "title"}
            rivals += [twin for twin in twins[:_MOST_NAMESAKES] if not ties.isdisjoint(history.marks(twin))]
        return any(
            history.is_earlier_on_its_branch(rival, sha) != history.is_earlier_on_its_branch(sha, rival)
            and len(history.parents[rival]) == len(history.parents[sha])  # or one may be a merge of the other
            for rival in rivals
        )

    @cached_property
    def _by_title(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for sha in self._history.commits:
            found[self._history.message(sha).title].append(sha)
        return found

    def _by_code(self, sha: str) -> Iterator[Copy]:
        """The commits after which a branch has had all of this one's lines added and removed, by one or by several."""
        wanted, is_small = self._edits.placed_lines(sha), self._edits.is_small(sha)
        brought: dict[str, set[tuple[str, int]]] = defaultdict(set)
        for path, line in wanted:
            for other in self._writers(path, is_small).get(line, ()):
                brought[other].add((path, line))
        history, most = self._history, _MOST * len(wanted)
        brought = {other: lines for other, lines in brought.items() if self._is_elsewhere(sha, other)}
        if len(set().union(*brought.values())) < most:
            return
        so_far: dict[RefSet, set[tuple[str, int]]] = defaultdict(set)  # by the refs that have those lines
        for other in sorted(filter(partial(self._may_copy, sha), brought), key=history.places.__getitem__):
            lines, refs = brought[other], history.reached[other]
            before = set().union(*(more for holders, more in so_far.items() if not refs & ~holders))
            so_far[refs] |= lines
            if len(lines) == len(wanted) and self._is_nothing_more(other, sha):
                yield Copy(other, Answer.YES, Evidence.SAME_EDIT)
            elif len(lines) >= most or not lines <= before:
                if len(lines | before) >= _NEARLY_ALL * len(wanted):
                    yield Copy(other, Answer.YES, Evidence.CODE)
                elif len(lines | before) >= most:
                    yield Copy(other, Answer.UNSURE, Evidence.PARTLY)

    def _is_nothing_more(self, other: str, sha: str) -> bool:
        edits = self._edits
        return edits.code_paths(sha) == edits.code_paths(other) and edits.lines(sha) == edits.lines(other)

    def _writers(self, path: str, placed: bool) -> dict[int, list[str]]:
        """For each line, the commits elsewhere that add it to this file or remove it."""
        if (path, placed) not in self._by_line:
            found = self._by_line[path, placed] = defaultdict(list)
            for sha in self._by_path.get(path, ()):
                for line in self._edits.lines_in(sha, path, placed):
                    found[line].append(sha)
        return self._by_line[path, placed]
