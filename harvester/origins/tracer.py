"""Gives each repair in a ledger its origin: what the project states, else what the lines show."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.ancestry import Ancestry
from harvester.origins.blame import replay
from harvester.origins.cache import TraceCache
from harvester.origins.finder import OriginFinder
from harvester.origins.ignored import ignored_commits
from harvester.origins.notes import unread_notes
from harvester.origins.objects import borrow_objects
from harvester.origins.patches import Patch
from harvester.origins.reading import update_graph, update_patches
from harvester.origins.records import Tracing, WrittenCode
from harvester.origins.votes import Votes
from harvester.records import Change, LedgerEntry


class Tracer:
    """It reads only the commits of a ledger and their ancestors, so nothing later can bear on an answer."""

    def __init__(
        self,
        repository: Repository,
        is_product: Callable[[str], bool],
        is_chosen: Callable[[str], bool],
        progress: Progress | None,
    ) -> None:
        """Lines are followed through all product code, and those in the chosen part of it are evidence."""
        self._repository = repository
        self._is_product = is_product
        self._is_chosen = is_chosen
        self._progress = progress
        self._cache = TraceCache(repository)
        self._patches = self._cache.patches

    def trace(
        self, entries: Sequence[LedgerEntry], repairs: Sequence[LedgerEntry], earlier: Iterable[Change]
    ) -> Tracing:
        """`earlier` are changes from before the ledger begins, where an origin may also lie."""
        if not entries:
            return Tracing([], [], 0, 0)
        commits = [sha for entry in reversed(entries) for sha in entry.commits]
        repairing = {sha for entry in repairs for sha in entry.commits}
        ancestry, download_error = self._read(commits, repairing)
        finder = OriginFinder(ancestry, self._patches, self._cache.times, earlier, entries)
        found = [finder.find(entry, self._votes(entry)) for entry in repairs]
        notes = unread_notes(self._patches, commits, repairing, self._is_chosen, download_error)
        return Tracing(
            writings=[
                WrittenCode(entry.key, entry.time, lines) for entry in entries if (lines := self._written(entry))
            ],
            repairs=[repair for repair, _ in found],
            stated=sum(agrees is not None for _, agrees in found),
            agreed=sum(agrees is True for _, agrees in found),
            notes=tuple(notes),
            download_failed=download_error is not None,
        )

    def patches_of(self, changes: Sequence[Change]) -> Mapping[str, Patch]:
        """A table that holds these changes' commits, and those of every ledger that has been traced."""
        commits = [sha for change in reversed(changes) for sha in change.commits]
        if not all(map(self._patches.__contains__, commits)):
            self._read(commits, set())
        return self._patches

    def _read(self, commits: Sequence[str], repairing: set[str]) -> tuple[Ancestry, str | None]:
        """Bring the cache up to these commits, which come newest first. Also says why a download failed."""
        cache = self._cache
        try:
            with borrow_objects(self._repository) as objects:
                update_graph(cache, objects, commits)
                ancestry = Ancestry(cache.graph, commits)
                ignored = ignored_commits(objects, ancestry.tips)
                update_patches(cache, objects, ancestry.places, self._is_product, ignored, self._progress)
            if added := replay(ancestry, self._patches, repairing, cache.replay):
                cache.add_replay(added)
        finally:
            cache.save()  # an interrupted scan goes on from here
        return ancestry, objects.download_error

    def _votes(self, repair: LedgerEntry) -> Votes:
        votes = Votes()
        for sha in repair.commits:
            votes.add([ballot for ballot in self._cache.replay.ballots[sha] if self._is_chosen(ballot[0])])
        return votes

    def _written(self, entry: LedgerEntry) -> dict[str, int]:
        written: dict[str, int] = {}
        for patch in map(self._patches.__getitem__, entry.commits):
            for path, lines in zip(patch.paths, patch.lines, strict=True):
                if lines and self._is_chosen(path):
                    written[path] = written.get(path, 0) + lines
        return written
