"""Decides one repair's origin, from its statements and the votes of its lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

from harvester.origins.ancestry import Ancestry
from harvester.origins.patches import Patch
from harvester.origins.records import Evidence, Origin, Repair, Suspect, Untraced
from harvester.origins.statements import SHORTEST_HASH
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
        self._names = _StatedCommits(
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
        return Repair(entry.key, entry.time, entry.paths, origin, None, self._suspects(entry, votes, traced)), bool(
            agreeing
        ) if stated else None

    def _suspects(self, entry: LedgerEntry, votes: Votes, first: str | None) -> tuple[Suspect, ...]:
        writers = [sha for sha in votes.shares if sha != UNREADABLE and self._change(sha) != entry.key]
        writers.sort(key=lambda sha: (sha != first, -votes.shares[sha]))
        total = sum(votes.shares.values())
        return tuple(
            Suspect(
                sha,
                self._patches[sha].subject,
                self._landed(sha),
                votes.shares[sha] / total,
                ("It wrote lines that the repair changes." if sha in votes.touched else "It wrote the code nearby.",),
                Evidence.LINES if sha in votes.touched else Evidence.NEIGHBOURS,
            )
            for sha in writers[:5]
        )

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


class _StatedCommits:
    """A hash may be that of a commit before a rebase, or of its original on another branch. So subjects count too."""

    def __init__(self, ancestry: Ancestry, patches: Mapping[str, Patch], requests: Mapping[int, str]) -> None:
        self._places = ancestry.places
        self._patches = patches
        self._requests = requests

    def stated_by(self, commits: Iterable[str]) -> Iterator[str]:
        for sha in commits:
            for name, subject in self._patches[sha].statements:
                earlier = (found for found in self._find(name, subject) if self._places[found] < self._places[sha])
                if origin := next(earlier, None):
                    yield origin

    def _find(self, name: str, subject: str) -> Iterator[str]:
        if name.startswith("#"):
            if merged := self._requests.get(int(name[1:])):
                yield merged
        elif name:
            yield from (sha for sha in self._by_start.get(name[:SHORTEST_HASH], ()) if sha.startswith(name))
            yield from self._copies.get(name[:SHORTEST_HASH], ())
        if subject:
            yield from reversed(self._by_subject.get(subject, ()))

    @cached_property
    def _by_start(self) -> dict[str, list[str]]:
        return _grouped((sha[:SHORTEST_HASH], sha) for sha in self._places)

    @cached_property
    def _copies(self) -> dict[str, list[str]]:
        return _grouped((name[:SHORTEST_HASH], sha) for sha in self._places for name in self._patches[sha].copy_of)

    @cached_property
    def _by_subject(self) -> dict[str, list[str]]:
        return _grouped((self._patches[sha].subject, sha) for sha in self._places)


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for key, sha in pairs:
        groups[key].append(sha)
    return groups
