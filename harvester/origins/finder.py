"""Decides one repair's origin, from its statements and the votes of its lines."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from harvester.origins.ancestry import Ancestry
from harvester.origins.patches import Patch
from harvester.origins.records import Evidence, Origin, Repair, Untraced
from harvester.origins.stated import Names
from harvester.origins.votes import UNREADABLE, Votes, suspicion
from harvester.records import Change, LedgerEntry


class OriginFinder:
    def __init__(
        self,
        ancestry: Ancestry,
        patches: Mapping[str, Patch],
        times: Mapping[str, int],
        earlier: Iterable[Change],
        entries: Sequence[LedgerEntry],
    ) -> None:
        self._ancestry = ancestry
        self._patches = patches
        self._times = times
        changes: list[Change | LedgerEntry] = [*earlier, *entries]
        self._homes = {sha: change for change in changes for sha in change.commits}
        self._keys = {entry.key for entry in entries}
        known = (change for change in reversed(changes) if change.commits[0] in ancestry.places)
        self._names = Names(
            ancestry, patches, {change.request: change.commits[0] for change in known if change.request}
        )

    def find(self, entry: LedgerEntry, votes: Votes) -> tuple[Repair, bool | None]:
        """The repair, and whether its lines agree with what it states. None: it states nothing."""
        traced = self._traced(entry, votes)
        named = map(self._brought_in, self._names.stated_by(entry.commits))
        stated = [sha for sha in named if self._change(sha) != entry.key]
        agreeing = [sha for sha in stated if traced and self._change(sha) == self._change(traced)]
        if not (commit := next(chain(agreeing, stated), traced)):
            return Repair(entry.key, entry.time, entry.paths, None, self._why_untraced(entry, votes)), None
        evidence = Evidence.STATED if stated else Evidence.LINES if commit in votes.touched else Evidence.NEIGHBOURS
        key = self._change(commit)
        origin = Origin(commit, key if key in self._keys else None, self._landed(commit), evidence, traced)
        return Repair(entry.key, entry.time, entry.paths, origin), bool(agreeing) if stated else None

    def _traced(self, entry: LedgerEntry, votes: Votes) -> str | None:
        # A request's later commits often mend its earlier ones, which is no fault of the product.
        writers = [sha for sha in votes.shares if sha != UNREADABLE and self._change(sha) != entry.key]
        if not writers:
            return None
        return votes.winner(
            writers, lambda sha: suspicion(self._patches[sha], entry.time - self._landed(sha)), self._change
        )

    def _why_untraced(self, entry: LedgerEntry, votes: Votes) -> Untraced:
        if UNREADABLE in votes.shares:
            return Untraced.UNREADABLE
        wrote_code = any(any(self._patches[sha].lines) for sha in entry.commits)
        return Untraced.NEW_FILES if wrote_code else Untraced.NO_CODE

    def _brought_in(self, sha: str) -> str:
        """A merge that names no request is no change, so the last commit of its branch stands for it."""
        while sha not in self._homes and len(parents := self._ancestry.graph[sha]) > 1:
            sha = parents[1]
        return sha

    def _change(self, sha: str) -> str:
        return self._homes[sha].commits[0] if sha in self._homes else sha

    def _landed(self, sha: str) -> int:
        return self._homes[sha].time if sha in self._homes else self._times[sha]
