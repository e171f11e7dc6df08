"""Finds the commits that undo others, and those that undo them in turn."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from config.periods import SECONDS_PER_DAY
from harvester.containment.edits import Edits
from harvester.containment.history import RecentHistory
from harvester.containment.messages import SHORTEST_HASH

_IN_SUBJECT = re.compile(rb".*\b(?:revert|re-?appl|re-?land|undo|back(?:ed)? ?out|roll ?back)", re.IGNORECASE)
_IN_BODY = re.compile(rb"everts commit|\* Revert|\n\nRevert")
_SECOND_TRY = 180 * SECONDS_PER_DAY  # within which a reverted change may land again without saying so
_MOST_ROUNDS = 8
_NAMED_SHARE, _UNNAMED_SHARE = 0.5, 0.9  # of a commit's lines that its revert takes back


class Reverts:
    """A message only says which commits may be reverts, and their edits show what they undo.

    That is because a message may name a merge, a commit before its rebase, or a change of which little is taken back.
    """

    def __init__(self, history: RecentHistory, edits: Edits, copies: Mapping[str, Sequence[str]]) -> None:
        """`copies` gives for each commit the commits that bring it to some ref, itself included."""
        self._history = history
        self._edits = edits
        self._found: dict[tuple[str, str], list[str]] = defaultdict(list)
        worded = [sha for sha, c in history.commits.items() if _IN_SUBJECT.match(c.text) or _IN_BODY.search(c.text)]
        # A squash that mentions a revert far down its message may also remove much code for other reasons.
        self._must_name = {sha for sha in worded if not _IN_SUBJECT.match(history.message(sha).subject.encode())}
        reverts = self._search(copies, worded) if worded else []
        for round_ in range(_MOST_ROUNDS):
            if reverts:
                second_tries = self._soon_after(reverts) if round_ % 2 == 0 else ()
                reverts = self._search({sha: [sha] for sha in reverts}, [*worded, *second_tries])

    def of(self, sha: str, copy: str) -> list[str]:
        """The commits that undo a commit, where it came by way of this copy."""
        return self._found.get((sha, copy), [])

    def _soon_after(self, reverts: Sequence[str]) -> Iterator[str]:
        history = self._history
        times = sorted(history.commits[sha].time for sha in reverts)
        for sha, commit in history.commits.items():
            is_soon = bisect_right(times, commit.time) > bisect_left(times, commit.time - _SECOND_TRY)
            if is_soon and len(history.parents[sha]) == 1:
                yield sha

    def _search(self, copies: Mapping[str, Sequence[str]], candidates: Sequence[str]) -> list[str]:
        """Record which of the candidates are reverts of these commits, and return those."""
        edits = self._edits
        edits.read_files([*copies, *candidates])
        by_path: dict[str, list[str]] = defaultdict(list)
        for candidate in dict.fromkeys(candidates):
            for path in edits.files[candidate]:
                by_path[path].append(candidate)
        # A copy may be adapted, so that only its own lines are taken back, or a batch, of which only this change is.
        trials = [
            (sha, copy, target, other)
            for sha, carriers in copies.items()
            for copy in dict.fromkeys(carriers)
            for target in dict.fromkeys((sha, copy))
            for other in self._in_the_same_files(target, by_path)
            if self._may_follow(other, copy) and (target == sha or self._names(other, target))
        ]
        files = (
            (sha, path) for *_, target, other in trials for sha in (target, other) for path in edits.code_paths(target)
        )
        edits.read_edits((sha, path) for sha, path in files if path in edits.files[sha])
        found = []
        for sha, copy, target, other in trials:
            known = self._found[sha, copy]
            if other not in known and self._undoes(other, target) and self._history.descends(other, copy):
                known.append(other)
                found.append(other)
        return found

    def _may_follow(self, other: str, sha: str) -> bool:
        history = self._history
        return history.places[other] > history.places[sha] and not history.reached[other] & ~history.reached[sha]

    def _in_the_same_files(self, sha: str, by_path: Mapping[str, Sequence[str]]) -> list[str]:
        paths = self._edits.code_paths(sha)
        shared = Counter(other for path in paths for other in by_path.get(path, ()))
        return [other for other, count in shared.items() if 2 * count >= len(paths)]

    def _undoes(self, other: str, sha: str) -> bool:
        edits, is_named = self._edits, self._names(other, sha)
        made = edits.placed_lines(sha)
        if not made or (other in self._must_name and not is_named):  # a change to a binary file has no lines
            return is_named
        placed = edits.is_small(sha)
        taken_back = sum(
            path in edits.files[other] and -line in edits.lines_in(other, path, placed) for path, line in made
        )
        return taken_back >= (_NAMED_SHARE if is_named else _UNNAMED_SHARE) * len(made) or (
            is_named and self._is_plain_revert(other, sha)
        )

    def _names(self, other: str, sha: str) -> bool:
        named = self._history.message(other).reverts
        marks = set(self._history.marks(sha)) if named else set()
        return any((kind, name[:SHORTEST_HASH] if kind == "hash" else name) in marks for kind, name in named)

    def _is_plain_revert(self, other: str, sha: str) -> bool:
        """Git's own wording is believed even where the code had changed so much that the lines differ."""
        history = self._history
        is_worded = history.message(other).subject.startswith(('Revert "', 'Reapply "'))
        return is_worded and f"This reverts commit {sha}".encode() in history.commits[other].text
