"""Decides each repair's origin: the commit that it states, or else its first suspect."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from harvester.origins.cache import Finding
from harvester.origins.reading import HistoryReader
from harvester.origins.records import Evidence, Origin, Repair, Suspect, Untraced
from harvester.origins.statements import SHORTEST_HASH
from harvester.records import Change, LedgerEntry


class OriginFinder:
    def __init__(self, reader: HistoryReader, changes: Sequence[Change | LedgerEntry], keys: Iterable[str]) -> None:
        """`changes` say when each commit landed. An origin names its change only if that is among the `keys`."""
        self._reader = reader
        self._homes = {sha: change for change in changes for sha in change.commits}
        self._keys = set(keys)
        known = (change for change in reversed(changes) if change.commits[0] in reader.ancestry.places)
        self._stated = StatedCommits(reader, {change.request: change.commits[0] for change in known if change.request})

    def find(self, entry: LedgerEntry, finding: Finding) -> tuple[Repair, bool | None]:
        """Return the repair, and whether its first suspect is the change that it states. None: it states nothing."""
        suspects = self.suspects(finding)
        traced = suspects[0].commit if suspects else None
        named = map(self._brought_in, self._stated.by(entry.commits))
        stated = [sha for sha in named if sha not in entry.commits]
        agreeing = [sha for sha in stated if traced and self._change(sha) == self._change(traced)]
        if not (commit := next(iter(agreeing or stated), traced)):
            return Repair(entry.key, entry.time, entry.paths, None, self._why_untraced(entry, finding)), None
        key, evidence = self._change(commit), Evidence.STATED if stated else suspects[0].evidence
        origin = Origin(commit, key if key in self._keys else None, self._landed(commit), evidence, traced)
        return Repair(entry.key, entry.time, entry.paths, origin, None, suspects), bool(agreeing) if stated else None

    def suspects(self, finding: Finding) -> tuple[Suspect, ...]:
        patches, evidence = self._reader.patches, (Evidence.NEIGHBOURS, Evidence.LINES)
        return tuple(
            Suspect(sha, patches[sha].subject, self._landed(sha), chance, reasons, evidence[wrote_the_lines])
            for sha, chance, reasons, wrote_the_lines in finding[0]
        )

    def _why_untraced(self, entry: LedgerEntry, finding: Finding) -> Untraced:
        if finding[1]:
            return Untraced.UNREADABLE
        wrote_code = any(any(self._reader.patches[sha].lines) for sha in entry.commits)
        return Untraced.NEW_FILES if wrote_code else Untraced.NO_CODE

    def _brought_in(self, sha: str) -> str:
        """A merge that names no request is no change, so the last commit of its branch stands for it."""
        while sha not in self._homes and len(parents := self._reader.ancestry.graph[sha]) > 1:
            sha = parents[1]
        return sha

    def _change(self, sha: str) -> str:
        return self._homes[sha].commits[0] if sha in self._homes else sha

    def _landed(self, sha: str) -> int:
        return self._homes[sha].time if sha in self._homes else self._reader.times[sha]


class StatedCommits:
    """Finds the commits that statements name.

    A hash may be that of a commit before a rebase, or of its original on another branch. So subjects count too.
    """

    def __init__(self, reader: HistoryReader, requests: Mapping[int, str]) -> None:
        self._reader = reader
        self._places = reader.ancestry.places
        self._requests = requests

    def by(self, commits: Iterable[str]) -> Iterator[str]:
        for sha in commits:
            for name, subject in self._reader.patches[sha].statements:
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
        return _grouped(
            (name[:SHORTEST_HASH], sha) for sha, _, originals in self._reader.messages for name in originals
        )

    @cached_property
    def _by_subject(self) -> dict[str, list[str]]:
        return _grouped((subject, sha) for sha, subject, _ in self._reader.messages)


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for key, sha in pairs:
        groups[key].append(sha)
    return groups
