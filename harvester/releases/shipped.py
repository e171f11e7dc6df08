"""Shares out a branch's changes among the releases that first shipped them."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from datetime import date

from config.periods import SECONDS_PER_DAY
from config.versions import Version
from harvester.git.graph import Graph
from harvester.git.repository import Repository
from harvester.git.tags import TaggedCommit, read_tags
from harvester.records import History
from harvester.releases.records import NO_RELEASES, RECENT_RELEASES, FeatureRelease, Shipped
from harvester.releases.versions import main_product_versions

_YEAR = 365 * SECONDS_PER_DAY
_ONLY_PATCHES = 2 * _YEAR  # with no new minor version for so long, a project ships its features in patch versions
_NO_LONGER_TAGGED = 4 * _YEAR


def read_shipped(repository: Repository, history: History, until: date | None, paths: Sequence[str] = ()) -> Shipped:
    """The feature releases of a branch, whether they were tagged on it or on a stable branch cut from it."""
    settled = {tag.name: tag.time for tag in history.tags}  # the ledger has corrected some commits' dates
    dated = (replace(tag, time=settled.get(tag.name, tag.time)) for tag in read_tags(repository, until))
    versions = main_product_versions(dated, paths)
    if versions and history.last_commit is not None:
        tip = repository.resolve(history.ref)
        listing = repository.git.text("rev-list", "--parents", "--stdin", lines=[tip, *(t.commit for t, _ in versions)])
        graph = {sha: tuple(parents) for sha, *parents in map(str.split, listing.split("\n"))}
        trunk = _first_parents(graph, tip)
        for tags, longest_gap in (
            (_first_of_each_minor(versions), _ONLY_PATCHES),
            ([tag for tag, _ in versions], _NO_LONGER_TAGGED),
        ):
            releases, first_in = _releases_among(tags, graph, trunk)
            if releases and releases[-1].time > history.last_commit - longest_gap:
                shipped = _share_out(history, releases[-RECENT_RELEASES:], first_in)
                return _with_patches(shipped, [tag for tag, _ in versions], graph, trunk, first_in)
    return NO_RELEASES


def _first_of_each_minor(versions: Iterable[tuple[TaggedCommit, Version]]) -> list[TaggedCommit]:
    first: dict[tuple[int, ...], TaggedCommit] = {}
    for tag, version in versions:
        first.setdefault(version.numbers[:2], tag)
    return list(first.values())


def _first_parents(graph: Graph, tip: str) -> set[str]:
    trunk = {tip}
    while graph[tip]:
        trunk.add(tip := graph[tip][0])
    return trunk


def _releases_among(
    tags: Sequence[TaggedCommit], graph: Graph, trunk: set[str]
) -> tuple[list[TaggedCommit], dict[str, str]]:
    """With the name of the first release to hold each commit.

    A tag that holds nothing new from the branch itself only maintains an older release, whatever its number.
    """
    releases = []
    first_in: dict[str, str] = {}
    for tag in tags:
        new = _unreleased_ancestors(graph, tag.commit, first_in)
        if not new.isdisjoint(trunk):
            first_in |= dict.fromkeys(new, tag.name)
            releases.append(tag)
    return releases, first_in


def _unreleased_ancestors(graph: Graph, tip: str, released: Container[str]) -> set[str]:
    found: set[str] = set()
    waiting = [tip]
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


def _with_patches(
    shipped: Shipped, tags: Sequence[TaggedCommit], graph: Graph, trunk: set[str], released: Container[str]
) -> Shipped:
    """Add what patch releases have shipped since the last feature release."""
    patched, latest = set[str](), None
    for tag in (tag for tag in tags if tag.time >= shipped.releases[-1].time):
        new = _unreleased_ancestors(graph, tag.commit, released) - patched
        latest = latest if new.isdisjoint(trunk) else tag.name
        patched |= new
    # A merge that only brings a patch release up to the branch is later than the tag, and adds nothing to it.
    held = (key for key in shipped.unreleased if key in patched or not patched.isdisjoint(graph[key][1:]))
    return replace(shipped, latest_patch=latest, in_patches=tuple(held))
