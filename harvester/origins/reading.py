"""Reads the commits and patches that the cache lacks, from several git processes at once."""

import re
import sys
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import chain, filterfalse, islice
from operator import attrgetter
from typing import TypeVar

from config.periods import SECONDS_PER_DAY
from harvester.git.listing import usable_cores
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.ancestry import Ancestry
from harvester.origins.cache import TraceCache
from harvester.origins.files import Listed, list_files, read_listing
from harvester.origins.objects import Objects, Unread, borrow_objects
from harvester.origins.patches import (
    LARGEST_FILE,
    Patch,
    blobs_to_read,
    compare,
    expected_bytes,
    read_patches,
    subject_of,
)
from harvester.origins.statements import read_originals

_KNOWN_NAMED = 1000  # enough to keep git from listing all that we know again
_COMMITS_LISTED_AT_ONCE = 4000
_BATCH_BYTES = 24 << 20
_MOST_PROCESSES = 3  # parsing could not keep up with more
_PATHS_AT_ONCE = 200  # on one command line
_IGNORE_FILE = ".git-blame-ignore-revs"
_MOST_IGNORE_FILES = 4
_LISTED_HASH = re.compile(rb"^[ \t]*([0-9a-fA-F]{40,64})\b", re.MULTILINE)

_Batch = TypeVar("_Batch")
_Result = TypeVar("_Result")


class HistoryReader:
    """The history under some commits. Its graph is known at once, and its patches as far as they have been read."""

    def __init__(
        self,
        cache: TraceCache,
        objects: Objects,
        commits: Sequence[str],
        is_product: Callable[[str], bool],
        progress: Progress | None,
    ) -> None:
        self.objects, self.patches, self.times, self.findings = objects, cache.patches, cache.times, cache.findings
        self._cache = cache
        self._is_product = is_product
        self.progress = progress
        _update_graph(cache, objects, commits)
        self.ancestry = Ancestry(cache.graph, commits)
        self._ignored = _ignored_commits(objects, self.ancestry.tips)
        cached = {sha: cache.patches[sha] for sha in self.ancestry.places if sha in cache.patches}
        if outdated := _outdated(cached, objects, is_product, self._ignored, progress):
            cache.forget(outdated)

    def read(self, hashes: Iterable[str]) -> None:
        """See that `patches` holds these commits."""
        # By date, the order in which git unpacks quickest.
        new = sorted(dict.fromkeys(filterfalse(self.patches.__contains__, hashes)), key=self.times.__getitem__)[::-1]
        if not new:
            return
        objects, progress = self.objects, self.progress
        commits = self._list(new)
        # A server sends the versions of one file as deltas, if they are asked for together.
        changes = sorted((change for commit in commits for change in commit.files), key=lambda change: change.new.path)
        sizes = objects.obtain(dict.fromkeys(chain.from_iterable(map(blobs_to_read, changes))), progress)
        done = 0
        for compared in _read_ahead(lambda batch: compare(objects, batch, sizes), _batches(commits, sizes)):
            self._cache.add_patches(part := read_patches(compared, self._ignored))
            done += len(part)
            if progress:
                progress("Tracing origins", done, len(commits))

    def _list(self, hashes: Sequence[str]) -> list[Listed]:
        """List these commits' files. Reading the history may just have done so, though not for merges."""
        graph, listings = self._cache.graph, self.objects.take_listings()
        plain = {sha for sha in hashes if len(graph[sha]) <= 1}
        listed: dict[str, Listed] = {}
        with ThreadPoolExecutor(1) as parser:
            parts = parser.map(lambda output: read_listing(output, plain, graph, self._is_product), listings)
            self._ask_for_files([sha for sha in hashes if sha not in plain], listed, len(hashes))
            listed |= {commit.sha: commit for part in parts for commit in part}
        self._ask_for_files([sha for sha in hashes if sha not in listed], listed, len(hashes))
        return list(map(listed.__getitem__, hashes))

    def _ask_for_files(self, hashes: Sequence[str], listed: dict[str, Listed], total: int) -> None:
        starts = range(0, len(hashes), _COMMITS_LISTED_AT_ONCE)
        ask_git = partial(list_files, self.objects, graph=self._cache.graph, is_product=self._is_product)
        for part in _read_ahead(ask_git, (hashes[start : start + _COMMITS_LISTED_AT_ONCE] for start in starts)):
            listed |= {commit.sha: commit for commit in part}
            if self.progress:
                self.progress("Listing files", len(listed), total)

    def read_history_of(self, files: Collection[tuple[str, str]]) -> set[str]:
        """Read and return the commits that made these files what they were before these commits, and perhaps more."""
        places, patches, paths = self.ancestry.places, self.patches, {path for _, path in files}
        earlier = list(islice(places, 1 + max(places[sha] for sha, _ in files)))
        if all(map(patches.__contains__, earlier)):
            return {sha for sha in earlier if not paths.isdisjoint(patches[sha].paths)}
        found = {sha for sha, _ in files}
        parents = {parent for sha in found for parent in self._cache.graph[sha]}
        names = sorted(paths)
        for start in range(0, len(names), _PATHS_AT_ONCE) if parents else ():
            command = ("--literal-pathspecs", "rev-list", "--stdin", "--", *names[start : start + _PATHS_AT_ONCE])
            found.update(self.objects.run(*command, lines=parents).decode().split())
        self.read(found)
        return found

    def imagine(self, commit: Listed, parent: str) -> None:
        """Add a commit that the repository lacks, to this history and not to the cache's file."""
        sizes = self.objects.obtain([blob for change in commit.files for blob in blobs_to_read(change)], None)
        self.patches |= read_patches(compare(self.objects, [commit], sizes), ())
        self.ancestry.graph[commit.sha] = (parent,)
        self.times[commit.sha] = self.times[parent] + SECONDS_PER_DAY  # so that it is not of its parent's push
        self.ancestry.places[commit.sha] = len(self.ancestry.places)

    @cached_property
    def messages(self) -> list[tuple[str, str, tuple[str, ...]]]:
        """Each commit, oldest first, with its subject and the commits that it says it copies."""
        places = self.ancestry.places
        known = {sha: (patch.subject, patch.copy_of) for sha, patch in self.patches.items()}
        if unread := list(filterfalse(known.__contains__, places)):
            log = self.objects.run(
                "log", "--no-walk", "--stdin", "-z", "--encoding=UTF-8", "--format=%H %B", lines=unread
            )
            for record in log.decode(errors="replace").split("\0"):
                sha, _, message = record.partition(" ")
                known[sha] = subject_of(message), read_originals(message)
        return [(sha, *known[sha]) for sha in places]


@contextmanager
def open_history(
    repository: Repository,
    cache: TraceCache,
    commits: Sequence[str],
    is_product: Callable[[str], bool],
    progress: Progress | None,
) -> Iterator[HistoryReader]:
    """Open the history under these commits, which come newest first, and save the cache afterwards."""
    try:
        with borrow_objects(repository) as objects:
            yield HistoryReader(cache, objects, commits, is_product, progress)
    finally:
        cache.save()  # an interrupted scan goes on from here


def _update_graph(cache: TraceCache, objects: Objects, commits: Sequence[str]) -> None:
    if new := [sha for sha in commits if sha not in cache.graph]:
        known = (f"^{sha}" for sha in islice(filter(cache.graph.__contains__, commits), _KNOWN_NAMED))
        listing = objects.run("rev-list", "--timestamp", "--parents", "--stdin", lines=[*new, *known])
        rows = [tuple(map(sys.intern, line.split())) for line in listing.decode().splitlines()]
        rows = [row for row in rows if row[1] not in cache.graph]
        cache.add_commits({row[1]: row[2:] for row in rows}, {row[1]: int(row[0]) for row in rows})


def _ignored_commits(objects: Objects, tips: Sequence[str]) -> set[str]:
    """Return the commits that `git blame` is told to pass over. Several tips are read, as one may hold an old list."""
    entries = (objects.run("ls-tree", tip, "--", _IGNORE_FILE).decode().split() for tip in tips[:_MOST_IGNORE_FILES])
    blobs = {entry[2] for entry in entries if entry and entry[1] == "blob"}
    readable = [blob for blob, size in objects.obtain(blobs, None).items() if size <= LARGEST_FILE] if blobs else []
    lists = (objects.run("cat-file", "blob", blob) for blob in readable)
    return {sha.decode().lower() for text in lists for sha in _LISTED_HASH.findall(text)}


def _outdated(
    patches: Mapping[str, Patch],
    objects: Objects,
    is_product: Callable[[str], bool],
    ignored: Collection[str],
    progress: Progress | None,
) -> set[str]:
    """Return the commits that today's rules would read differently, or with a file that may be readable by now."""
    outdated = {sha for sha, patch in patches.items() if patch.is_ignored != (sha in ignored)}
    read, skipped = (set(chain.from_iterable(map(attrgetter(name), patches.values()))) for name in ("paths", "skipped"))
    if ruled_anew := {*filterfalse(is_product, read), *filter(is_product, skipped)}:
        outdated.update(sha for sha, patch in patches.items() if not ruled_anew.isdisjoint(patch.paths + patch.skipped))
    unread = [(sha, why, blobs) for sha, patch in patches.items() for _, why, blobs in patch.unread]
    missing = dict.fromkeys(blob for _, _, blobs in unread for blob in blobs)
    arrived = objects.obtain(missing, progress).keys() if missing else set[str]()
    return outdated | {sha for sha, why, blobs in unread if why == Unread.DAMAGED or not arrived.isdisjoint(blobs)}


def _batches(commits: Sequence[Listed], sizes: Mapping[str, int]) -> Iterator[Sequence[Listed]]:
    start = load = 0
    for end, commit in enumerate(commits, 1):
        load += sum(expected_bytes(change, sizes) for change in commit.files)
        if load >= _BATCH_BYTES or end == len(commits):
            yield commits[start:end]
            start, load = end, 0


def _read_ahead(ask_git: Callable[[_Batch], _Result], batches: Iterable[_Batch]) -> Iterator[_Result]:
    """Yield the result for each batch, and keep git at work on the next few while the caller parses it."""
    processes = min(usable_cores(), _MOST_PROCESSES)
    pool = ThreadPoolExecutor(processes)
    started: deque[Future[_Result]] = deque()
    try:
        for batch in batches:
            started.append(pool.submit(ask_git, batch))
            if len(started) > processes + 1:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
