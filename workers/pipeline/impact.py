"""Finds the releases and branches that have a fault: those that hold its origin and lack its repair."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from analytics.explanation import Extent, Impact, LineImpact, LineState, Span
from harvester.containment import Answer, Evidence, Holding, Holdings, containment
from harvester.containment.answers import RefSet
from harvester.containment.history import tips_of
from harvester.git.repository import USUAL_DEFAULTS, Repository
from harvester.git.runner import Progress
from harvester.git.tags import read_tags
from harvester.origins.records import Evidence as OriginEvidence
from harvester.origins.records import Repair, Tracing
from harvester.records import LedgerEntry
from harvester.releases.products import Products
from harvester.releases.stable_branches import line_version


@dataclass(frozen=True)
class Fault:
    origin: tuple[str, ...]  # the commits of a change; none if it is not known
    repair: tuple[str, ...]  # none if there is no repair yet
    paths: tuple[str, ...]  # which say whose releases are meant
    is_origin_traced: bool = False  # and so may be wrong, unlike one that a person gave


@dataclass(frozen=True)
class _Refs:
    """What was asked about: each product's releases in the order of their versions, and then the branches."""

    releases: Sequence[str]
    of_product: dict[str, RefSet]
    branches: Sequence[str]
    versions: Sequence[tuple[int, ...]]  # of the releases and then the branches; empty for a branch that has none


@dataclass(frozen=True)
class LocatedFault:
    fault: Fault
    refs: _Refs
    products: Sequence[str]
    origin: Holdings | None
    repair: Holdings | None

    @cached_property
    def _sets(self) -> dict[LineState, RefSet]:
        fixed = self.repair.ref_set(Answer.YES) if self.repair else 0
        if not self.origin:
            return {LineState.FIXED: fixed, LineState.AFFECTED: 0, LineState.UNSURE: ~fixed}
        held, perhaps = self.origin.ref_set(Answer.YES), self.origin.ref_set(Answer.UNSURE)
        affected = held & (self.repair.ref_set(Answer.NO) if self.repair else held)
        unsure = (held | perhaps | self._perhaps_older) & ~affected & ~fixed
        return {LineState.FIXED: fixed, LineState.AFFECTED: affected, LineState.UNSURE: unsure}

    @cached_property
    def _perhaps_older(self) -> RefSet:
        """A line that took the repair and lacks the traced origin suggests that the fault is as old as that line."""
        if not (self.fault.is_origin_traced and self.origin and self.repair):
            return 0
        absent = ~sum(refs for refs, _ in self.origin.findings)
        releases = sum(self.refs.of_product[product] for product in self.products)
        own = releases | (1 << len(self.refs.branches)) - 1 << len(self.refs.releases)
        versions = self.refs.versions
        took_it = [versions[place][:2] for place in _places(self.repair.ref_set(Answer.YES) & absent & own)]
        oldest = min(filter(None, took_it), default=None)
        return sum(1 << place for place in _places(absent & own) if versions[place] >= oldest) if oldest else 0

    def impact(self) -> Impact:
        return Impact(
            has_releases=any(self.refs.of_product[product] for product in self.products),
            affected=tuple(self._spans(LineState.AFFECTED)),
            unsure=tuple(self._spans(LineState.UNSURE)),
            may_be_older=bool(self._perhaps_older),
            first_fixed=tuple(self._first_fixed()),
            lines=tuple(map(self._line, range(len(self.refs.branches)))),
        )

    def extent(self) -> Extent:
        affected, fixed, unsure = (
            tuple(self.refs.releases[place] for refs in self._by_product(state) for place in _places(refs))
            for state in (LineState.AFFECTED, LineState.FIXED, LineState.UNSURE)
        )
        origin, origin_reverts = _carriers(self.fault.origin, self.origin)
        repair, repair_reverts = _carriers(self.fault.repair, self.repair)
        return Extent(
            affected=affected,
            fixed=fixed,
            unsure=unsure,
            introduced_by=tuple(dict.fromkeys([*origin, *repair_reverts])),
            fixed_by=tuple(dict.fromkeys([*repair, *origin_reverts])),
        )

    def _by_product(self, state: LineState) -> list[RefSet]:
        return [self._sets[state] & self.refs.of_product[product] for product in self.products]

    def _spans(self, state: LineState) -> Iterator[Span]:
        names = self.refs.releases
        for refs in self._by_product(state):
            for first, last in zip(_places(refs & ~(refs << 1)), _places(refs & ~(refs >> 1)), strict=True):
                yield Span(names[first], names[last])

    def _first_fixed(self) -> Iterator[str]:
        """The releases that have the repair by another way than the release before them, or where that lacks it."""
        for fixed in self._by_product(LineState.FIXED):
            ways: dict[str | None, RefSet] = {}
            for refs, holding in self.repair.findings if self.repair else ():
                ways[holding.commit] = ways.get(holding.commit, 0) | refs & fixed
            starts = sum(refs & ~(refs << 1) for refs in ways.values())
            yield from map(self.refs.releases.__getitem__, _places(starts))

    def _line(self, place: int) -> LineImpact:
        name, bit = self.refs.branches[place], 1 << len(self.refs.releases) + place
        state = next((state for state, refs in self._sets.items() if refs & bit), LineState.UNAFFECTED)
        if self.repair and (holding := self.repair[name]).evidence is not Evidence.ABSENT:
            return LineImpact(name, state, f"The repair: {holding.reason}.")
        return LineImpact(name, state, f"The origin: {self.origin[name].reason}." if self.origin else "")


def fault_of(repair: Repair, entry: LedgerEntry, commits: Mapping[str, tuple[str, ...]]) -> Fault:
    """`commits` gives the commits of each change by its key, since a stated origin may be a whole request."""
    if not (origin := repair.origin):
        return Fault((), entry.commits, entry.paths)
    is_traced = origin.evidence is not OriginEvidence.STATED
    return Fault(commits.get(origin.commit, (origin.commit,)), entry.commits, entry.paths, is_traced)


def locate_faults(
    repository: Repository, faults: Sequence[Fault], branch: str, until: date | None, progress: Progress | None = None
) -> list[LocatedFault]:
    """Ask containment about all the faults at once. `branch` is the one that they were found on."""
    [head] = tips_of(repository, [branch], until)
    products = Products(repository, head or repository.resolve(branch), read_tags(repository, until))
    chosen = [sorted(products.products_of(fault.paths)) for fault in faults]
    releases: list[str] = []
    numbers: list[tuple[int, ...]] = []
    of_product = {}
    for product in sorted({product for names in chosen for product in names}):
        versions = sorted(products.versions(product), key=lambda found: found[1].numbers)
        of_product[product] = (1 << len(versions)) - 1 << len(releases)
        releases += (tag.name for tag, _ in versions)
        numbers += (version.numbers for _, version in versions)
    branches = _branches(repository, products, branch, until)
    refs = _Refs(releases, of_product, branches, [*numbers, *(line_version(name) or () for name in branches)])
    changes = list(dict.fromkeys(change for fault in faults for change in (fault.origin, fault.repair) if change))
    names = [*(f"refs/tags/{name}" for name in releases), *refs.branches]
    held = dict(zip(changes, containment(repository, names, changes, until, progress), strict=True))
    return [
        LocatedFault(fault, refs, names, held.get(fault.origin), held.get(fault.repair))
        for fault, names in zip(faults, chosen, strict=True)
    ]


def impacts_of_repairs(
    repository: Repository,
    entries: Iterable[LedgerEntry],
    tracing: Tracing,
    branch: str,
    until: date | None = None,
    progress: Progress | None = None,
) -> dict[str, Impact]:
    """Return what `explain` says of the releases for every repair of a ledger, by the repair's key."""
    by_key = {entry.key: entry for entry in entries}
    commits = {key: entry.commits for key, entry in by_key.items()}
    faults = [fault_of(repair, by_key[repair.key], commits) for repair in tracing.repairs]
    located = locate_faults(repository, faults, branch, until, progress)
    return {repair.key: _brief(found.impact()) for repair, found in zip(tracing.repairs, located, strict=True)}


def _brief(impact: Impact) -> Impact:
    """Leave out what the layout does not show: the reasons, and all unaffected lines but the newest."""
    hidden = [line for line in impact.lines if line.state is LineState.UNAFFECTED][:-1]
    return replace(impact, lines=tuple(LineImpact(line.ref, line.state) for line in impact.lines if line not in hidden))


def _branches(repository: Repository, products: Products, branch: str, until: date | None) -> list[str]:
    """The stable branches that had begun by the day, in the order of their versions, and then the others."""
    main = repository.default_branch()
    lines = {name: numbers for name in repository.refs.branches if (numbers := line_version(name))}
    released = {version.numbers[:length] for _, version in products.main for length in (1, 2)}

    def has_begun(name: str) -> bool:
        if until is None or lines[name] in released or name == main:
            return True
        [tip] = tips_of(repository, [name], until)
        return (
            bool(tip) and repository.git.ask("merge-base", "--is-ancestor", str(tip), repository.resolve(main)) is None
        )

    others = [name for name in (branch, *USUAL_DEFAULTS[:2]) if name in repository.refs.branches and name != main]
    return list(dict.fromkeys([*filter(has_begun, sorted(lines, key=lambda name: (lines[name], name))), main, *others]))


def _carriers(change: Sequence[str], holdings: Holdings | None) -> tuple[list[str], list[str]]:
    """Return the commits that bring a change to some ref, and those that revert it."""
    found: list[Holding] = [holding for _, holding in holdings.findings] if holdings else []
    copies = [holding.commit for holding in found if holding.commit and holding.answer is Answer.YES]
    reverts = [holding.commit for holding in found if holding.commit and holding.evidence is Evidence.REVERTED]
    return [*change[:1], *copies], reverts


def _places(refs: RefSet) -> Iterator[int]:
    while refs:
        lowest = refs & -refs
        yield lowest.bit_length() - 1
        refs ^= lowest
