"""Gives each repair in a ledger its suspects and its origin, and measures the code that each change wrote."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cache
from itertools import filterfalse

from harvester.counting.file_kinds import builtin_kind
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.cache import Case, TraceCache
from harvester.origins.finder import OriginFinder
from harvester.origins.hunks import is_source
from harvester.origins.objects import Unread
from harvester.origins.patches import LARGEST_FILE
from harvester.origins.reading import open_history
from harvester.origins.records import Tracing, WrittenCode
from harvester.origins.suspects import find_suspects
from harvester.records import Change, LedgerEntry

_WHY_UNREAD = {
    Unread.MISSING: "missing from this clone",
    Unread.DAMAGED: "damaged: see `git fsck`",
    Unread.LARGE: f"over {LARGEST_FILE >> 20} MiB or in a giant diff",
    Unread.BINARY: "binary",
}
_PARTIAL_CLONE = 20  # with fewer files missing, a clone only left out large ones


class Tracer:
    """Reads only the commits of a ledger and their ancestors, so that nothing later can bear on an answer."""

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
        self._is_test = cache(lambda path: builtin_kind(path) == "tests")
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
        with open_history(self._repository, self._cache, commits, self._is_product, self._progress) as reader:
            reader.read(reader.ancestry.places)
            cases = list(map(self._case, repairs))
            if due := set(cases).difference(self._cache.findings):
                self._cache.add_findings(find_suspects(reader, due))
            finder = OriginFinder(reader, [*earlier, *entries], (entry.key for entry in entries))
            found = list(map(finder.find, repairs, map(self._cache.findings.__getitem__, cases)))
        repairing = {sha for entry in repairs for sha in entry.commits}
        return Tracing(
            writings=list(filter(None, map(self._written, entries))),
            repairs=[repair for repair, _ in found],
            stated=sum(agrees is not None for _, agrees in found),
            agreed=sum(agrees is True for _, agrees in found),
            notes=tuple(self._unread_notes(commits, repairing, reader.objects.download_error)),
            download_failed=reader.objects.download_error is not None,
        )

    def _case(self, repair: LedgerEntry) -> Case:
        paths = (path for sha in repair.commits for path in self._patches[sha].paths)
        return repair.commits, tuple(filterfalse(self._is_chosen, paths))

    def _written(self, entry: LedgerEntry) -> WrittenCode | None:
        written: dict[str, int] = {}
        new_names = conditions = replaced = most = 0
        has_tests, main_path, functions = False, "", tuple[str, ...]()
        for patch in map(self._patches.__getitem__, entry.commits):
            has_tests = has_tests or any(map(self._is_test, patch.skipped))
            chosen = 0
            for path, lines in zip(patch.paths, patch.lines, strict=True):
                if lines and self._is_chosen(path):
                    written[path] = written.get(path, 0) + lines
                    chosen += lines
                    if lines > most and path == patch.main_path:
                        most, main_path, functions = lines, path, patch.functions
            if chosen:  # a commit's counts are shared out among its files by their lines
                new_names += patch.new_names * chosen // (total := sum(patch.lines))
                conditions += patch.conditions * chosen // total
                replaced += patch.replaced * chosen // total
        if not written:
            return None
        return WrittenCode(
            entry.key, entry.time, written, new_names, conditions, has_tests, functions, main_path, replaced
        )

    def _unread_notes(
        self, commits: Iterable[str], repairs: Container[str], download_error: str | None
    ) -> Iterator[str]:
        """Tell the reader what tracing could not read."""
        paths: dict[str, set[str]] = defaultdict(set)
        for sha in commits:
            for path, why, _ in self._patches[sha].unread:
                # Images and data are worth no word, and source that reads as binary only if it was repaired.
                if why in (Unread.BINARY, Unread.LARGE) and not is_source(path):
                    continue
                if self._is_chosen(path) and (why != Unread.BINARY or sha in repairs):
                    paths[why].add(path)
        if parts := [f"{_some(paths[why])} ({reason})" for why, reason in _WHY_UNREAD.items() if paths[why]]:
            yield f"Origins are not traced through {'; '.join(parts)}."
        if download_error:
            yield f"The files' contents could not be downloaded. {download_error}"
        elif len(paths[Unread.MISSING]) >= _PARTIAL_CLONE:
            yield "Tracing needs the files' contents, and a partial clone lacks them. Scan its URL or a full clone."


def _some(paths: set[str]) -> str:
    named = min(paths, key=lambda path: (len(path), path))
    return f"{named} and {len(paths) - 1:,} more" if len(paths) > 1 else named
