"""Shares out a branch's changes among the releases that first shipped them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import date
from operator import attrgetter

from config.periods import SECONDS_PER_DAY
from config.versions import Version
from harvester.containment import Answer, containment
from harvester.git.graph import Graph, ancestors, branches
from harvester.git.repository import Repository
from harvester.git.tags import TaggedCommit, read_tags
from harvester.records import Change, GitScope, History
from harvester.releases.products import Products
from harvester.releases.records import RECENT_RELEASES, FeatureRelease, Shipped
from harvester.releases.stable_branches import line_version
from harvester.releases.versions import Versions

_YEAR = 365 * SECONDS_PER_DAY
_ONLY_PATCHES = 2 * _YEAR  # with no new minor version for so long, a project ships its features in patch versions
_NO_LONGER_TAGGED = 4 * _YEAR
_COMMITS_OF_A_SQUASH = 10  # at most, with the hotfixes and version bumps beside it
_CHANGES_TRIED = 30  # before a tag, to find where the branch was squashed


def read_shipped(
    repository: Repository,
    history: History,
    until: date | None,
    paths: Sequence[str] = (),
    *,
    latest: int | None = RECENT_RELEASES,
    with_patches: bool = False,
) -> Shipped:
    """Find a branch's latest feature releases, or with `latest=None` all of them.

    A release may be tagged on the branch, on one cut from it, on one merged into it, or on one that squashes it.
    """
    settled = {tag.name: tag.time for tag in history.tags}  # the ledger has corrected some commits' dates
    tags = [replace(tag, time=settled.get(tag.name, tag.time)) for tag in read_tags(repository, until)]
    if not tags or history.last_commit is None:
        return Shipped()
    versions, caveat = Products(repository, _head(repository, history), tags).choose(paths)
    notes = (caveat,) if caveat else ()
    if not versions:
        return Shipped(notes=notes)
    branch = _Branch(repository, history, versions)
    attempts = [(_first_of_each_minor(versions), _ONLY_PATCHES), (versions, _NO_LONGER_TAGGED)]
    for candidates, longest_gap in attempts[with_patches:]:
        releases, first_in = branch.releases_among(candidates)
        if releases and releases[-1].time > history.last_commit - longest_gap:
            shipped = _share_out(history, releases[-(latest or 0) :], first_in)
            return replace(branch.add_patches(shipped, first_in), notes=notes)
    return Shipped(notes=notes)


def first_releases(
    repository: Repository, history: History, scope: GitScope, paths: Sequence[str] = ()
) -> dict[str, str]:
    """Map each released change's first commit to the feature release that shipped it, or on a line to the patch."""
    shipped = read_shipped(repository, history, scope.until, paths, latest=None, with_patches=bool(scope.exclude))
    return {commit: release.name for release in shipped.releases for commit in release.changes}


def _head(repository: Repository, history: History) -> str:
    tip = repository.resolve(history.ref)
    return repository.git.text("rev-list", "-n1", "--first-parent", f"--min-age={history.last_commit}", tip) or tip


def _first_of_each_minor(versions: Versions) -> Versions:
    first: dict[tuple[int, ...], tuple[TaggedCommit, Version]] = {}
    for tag, version in versions:
        first.setdefault(version.numbers[:2], (tag, version))
    return list(first.values())


class _Branch:
    def __init__(self, repository: Repository, history: History, versions: Versions) -> None:
        self._repository = repository
        self._history = history
        self._versions = versions
        self._tip = repository.resolve(history.ref)
        starts = [self._tip, *(tag.commit for tag, _ in versions)]
        listing = repository.git.text("rev-list", "--parents", "--stdin", lines=starts)
        self._graph: Graph = {sha: tuple(parents) for sha, *parents in map(str.split, listing.split("\n"))}
        self._held = ancestors(self._graph, [self._tip])
        self._trunk = set(branches(self._graph, self._tip, set())[0].commits)  # its first parents
        self._has_patch_numbers = any(len(version.numbers) > 2 for _, version in versions)

    def releases_among(self, candidates: Versions) -> tuple[list[TaggedCommit], dict[str, str]]:
        """Return the branch's releases, and the name of the first of them to hold each commit."""
        own = [(tag, version) for tag, version in candidates if not self._is_of_a_later_line(tag, version)]
        releases, first_in, small = self._assign(own, {})
        if small and (squashed := self._squash_points(small, own)):
            releases, first_in, _ = self._assign(own, squashed)
        return releases, first_in

    def add_patches(self, shipped: Shipped, released: Container[str]) -> Shipped:
        """Add what patch releases have shipped since the last feature release."""
        patched, latest = set[str](), None
        for tag, version in self._versions:
            if tag.time >= shipped.releases[-1].time and not self._is_of_a_later_line(tag, version):
                new = _unreleased_ancestors(self._graph, [tag.commit], released) - patched
                latest = latest if new.isdisjoint(self._trunk) else tag.name
                patched |= new
        # A merge that only brings a patch release up to the branch is later than the tag, and adds nothing to it.
        held = (key for key in shipped.unreleased if key in patched or not patched.isdisjoint(self._graph[key][1:]))
        return replace(shipped, latest_patch=latest, in_patches=tuple(held))

    def _assign(
        self, candidates: Versions, squashed: dict[str, str]
    ) -> tuple[list[TaggedCommit], dict[str, str], list[TaggedCommit]]:
        """A tag with nothing new from the branch itself only maintains an older release, unless it was merged upwards
        as the highest version so far. The last of the results are the tags that are small enough to be squashes."""
        releases, small = [], []
        first_in: dict[str, str] = {}
        highest: tuple[int, ...] = ()
        seen: set[str] = set()
        for tag, version in candidates:
            new = _unreleased_ancestors(self._graph, [tag.commit, squashed.get(tag.name, tag.commit)], first_in)
            is_on_trunk, is_highest = not new.isdisjoint(self._trunk), version.numbers > highest
            if is_highest and not is_on_trunk and 0 < len(new - seen) <= _COMMITS_OF_A_SQUASH:
                small.append(tag)
            seen |= new
            if is_on_trunk or (new and is_highest and tag.commit in self._held and self._has_patch_numbers):
                first_in |= dict.fromkeys(new, tag.name)
                releases.append(tag)
                highest = version.numbers
        return releases, first_in, small

    def _is_of_a_later_line(self, tag: TaggedCommit, version: Version) -> bool:
        """Where stable branches are merged upwards, a later line's releases hold this one's commits too."""
        if tag.commit in self._held:
            return False
        named = line_version(self._history.ref.removeprefix("origin/"))
        return (named is not None and version.numbers[: len(named)] > named) or any(
            lower.numbers < version.numbers and other.commit in self._trunk
            for other, lower in self._versions
            if other.time > tag.time or other.commit == self._tip
        )

    def _squash_points(self, tags: Sequence[TaggedCommit], candidates: Versions) -> dict[str, str]:
        """Map each tag that squashes the branch to the last change that it holds."""
        changes = [c for c in self._history.changes if c.paths and (c.merged_by or c.commits[0]) in self._trunk]
        since_the_last = {}
        for tag in tags:
            last = max((other.time for other, _ in candidates if other.time < tag.time), default=0)
            start, end = (bisect_right(changes, time, key=attrgetter("time")) for time in (last, tag.time))
            since_the_last[tag] = changes[start:end]
        asked = list({change.commits: None for new in since_the_last.values() for change in new[-_CHANGES_TRIED:]})
        holdings = containment(self._repository, [tag.commit for tag in tags], asked)
        found, points = dict(zip(asked, holdings, strict=True)), {}
        for tag, new in since_the_last.items():
            places = range(len(new))[-_CHANGES_TRIED:]
            held = [place for place in places if found[new[place].commits][tag.commit].answer is Answer.YES]
            if held and self._has_the_files_of(tag, new[: held[-1] + 1]):
                points[tag.name] = new[held[-1]].commits[0]
        return points

    def _has_the_files_of(self, tag: TaggedCommit, changes: Sequence[Change]) -> bool:
        """Whether most files are as these changes left them. A patch release would have only a few picks."""
        paths = {path for change in changes for path in change.paths}
        options = ("-r", "-z", "--name-only", "--no-renames")
        different = self._repository.git.text("diff-tree", *options, tag.commit, changes[-1].commits[0]).split("\0")
        return 3 * len(paths.intersection(different)) < len(paths)


def _unreleased_ancestors(graph: Graph, tips: Sequence[str], released: Container[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(tips)
    while waiting:
        sha = waiting.pop()
        if sha not in found and sha not in released:
            found.add(sha)
            waiting += graph[sha]
    return found


def _share_out(history: History, releases: Sequence[TaggedCommit], first_in: dict[str, str]) -> Shipped:
    changes: dict[str | None, list[str]] = defaultdict(list)
    for change in history.changes:
        changes[first_in.get(change.commits[0])].append(change.commits[0])
    recent = tuple(FeatureRelease(tag.name, tag.time, tuple(changes[tag.name])) for tag in releases)
    return Shipped(recent, tuple(changes[None]))
