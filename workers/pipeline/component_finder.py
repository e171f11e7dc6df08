"""Which component a change belongs to, by where its files are now."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from os.path import commonprefix

from harvester.counting.file_kinds import folders_of
from harvester.counting.globs import compile_globs
from harvester.counting.tooling import is_build_file, tooling_folder
from harvester.records import LedgerEntry, SourceTree

_REST, _TOOLING, _DELETED = "(other)", "(build and tooling)", "(deleted code)"
LEFTOVERS = {_REST: 1, _TOOLING: 2, _DELETED: 3}  # in the order in which they follow the true components
_TOP_LEVEL = "(top level)"
_MOST_COMPONENTS = 8
_FEWEST_TO_SPLIT = 30  # faults
_LARGEST_PART = 0.9  # of what was split, or nothing is gained
_LAYOUT_SAMPLE = 1000  # the latest faults show today's folders, and not those of ten years ago
_DOMINANT = 2 / 3
_CONTAINERS = frozenset("src source lib libs pkg internal packages crates modules apps services components".split())
_LONGEST_NAME = 3  # folders
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W_A-Z]+")

# Ever narrower sets of files that hold one file: `src`, `src/net`, the files of `src/net/` itself, `src/net/tcp*` and
# `src/net/tcp_input*`. A file's component is the first of them that is not opened into its parts.
_Places = tuple[str, ...]


class ComponentFinder:
    """The configured components, or else the folders and groups of like-named files that have the most faults."""

    def __init__(
        self, faults: Sequence[LedgerEntry], configured: Mapping[str, Sequence[str]], tree: SourceTree
    ) -> None:
        self._tree = tree
        self._is_tooling = tooling_test(faults)
        self._patterns = {name: pattern for name, globs in configured.items() if (pattern := compile_globs(globs))}
        self._places = cache(self._places_of)
        self._locate = cache(self._by_globs if configured else self._by_layout)
        self.folders: dict[str, str] = {}  # from a component's name to the path or glob of its files
        self._names = {} if configured else self._name_places(faults[-_LAYOUT_SAMPLE:])

    def name_of(self, paths: Sequence[str]) -> str:
        """The component of a change to these files, given by their paths at the time."""
        return self._locate(paths[0]) if len(paths) == 1 else _most_files(list(map(self._locate, paths)))

    def _by_globs(self, path: str) -> str:
        for known_as in (self._tree.moved.get(path), path, f"{self._tree.deleted.get(path)}/"):
            for name, pattern in self._patterns.items():
                if known_as and pattern.match(known_as):
                    return name
        return _REST

    def _by_layout(self, path: str) -> str:
        place = _outermost(self._places(path), self._opened)
        return place if place in LEFTOVERS else self._names.get(place, _REST)

    def _places_of(self, path: str) -> _Places:
        """Return the places that hold a file today, or one of the leftovers."""
        present = self._tree.moved.get(path, path)
        parent, _, name = present.rpartition("/")
        folder = self._tree.deleted.get(path, parent)
        if self._is_tooling(present) or folder is None:
            return (_TOOLING if self._is_tooling(present) else _DELETED,)
        inside = f"{folder}/" if folder else ""
        if path in self._tree.deleted:  # it counts with its folder, unless that is split by the files that it has now
            return (*_lineage(folder), inside, _DELETED)
        stem = name.partition(".")[0] or name
        starts = (f"{inside}{stem[: word.end()]}*" for word in _WORD.finditer(stem))
        return (*_lineage(folder), inside, *starts)

    def _name_places(self, sample: Sequence[LedgerEntry]) -> dict[str, str]:
        """Choose the places that are components, and return the name of each."""
        faults = [[p for p in map(self._places, fault.paths) if p[0] not in LEFTOVERS] for fault in sample]
        faults = list(filter(None, faults))
        self._opened = _folders_to_open([[_folder_of(places) for places in fault] for fault in faults])
        while finer := _split_largest(faults, self._opened):
            self._opened = finer
        sizes = _sizes(faults, self._opened)
        chosen = sorted(sizes.keys() - LEFTOVERS.keys(), key=lambda place: (-sizes[place], place))[:_MOST_COMPONENTS]
        paths = {place: place.rstrip("/") for place in chosen}
        files = {self._tree.moved.get(path, path): path for fault in sample for path in fault.paths}
        for place in (place for place in chosen if place.endswith("*")):
            own = [now for now, then in files.items() if _outermost(self._places(then), self._opened) == place]
            paths[place] = own[0] if len(own) == 1 else f"{commonprefix(own)}*"  # noqa: RUF071 (a glob)
        names = _name_folders(paths.values())
        self.folders = {names[path]: path for path in paths.values() if path}
        return {place: names[path] for place, path in paths.items()}


def _outermost(places: _Places, opened: Collection[str]) -> str:
    return next((place for place in places if place not in opened), places[-1])


def _folder_of(places: _Places) -> str:
    return next(place for place in places if not place or place.endswith("/")).rstrip("/")


def _sizes(faults: Iterable[Sequence[_Places]], opened: Collection[str]) -> Counter[str]:
    return Counter(_most_files([_outermost(places, opened) for places in fault]) for fault in faults)


def _split_largest(faults: Sequence[Sequence[_Places]], opened: set[str]) -> set[str] | None:
    """Open the place that has most of the faults, and any within it, until it falls into parts. None if it does not."""
    sizes = _sizes(faults, opened)
    whole = max(sizes.values(), default=0)
    if 2 * whole <= len(faults) or whole < _FEWEST_TO_SPLIT:
        return None
    while (largest := max(sizes, key=sizes.__getitem__)) not in {*opened, *LEFTOVERS}:
        opened = opened | {largest}
        sizes = _sizes(faults, opened)
        if max(sizes.values()) < _LARGEST_PART * whole:
            return opened
    return None


def tooling_test(faults: Sequence[LedgerEntry]) -> Callable[[str], bool]:
    """Whether a file is tooling. A folder such as `tools` is the product where it has much of the work."""
    sample = faults[-_LAYOUT_SAMPLE:]
    folders = (set(map(tooling_folder, fault.paths)) for fault in sample)
    alone = Counter(found.pop() for found in folders if len(found) == 1)
    product = {None, *(folder for folder, count in alone.items() if 3 * count > len(sample))}
    return lambda path: is_build_file(path) or tooling_folder(path) not in product


def _most_files(names: Sequence[str]) -> str:
    """A tie goes to the first by name, and a true component beats the leftovers."""
    named = set(names).difference(LEFTOVERS)
    if len(named) < 2:
        return named.pop() if named else next((name for name in (_REST, _DELETED, _TOOLING) if name in names), _REST)
    return max(sorted(named), key=names.count)


def _folders_to_open(faults: Collection[Iterable[str]]) -> set[str]:
    """Those that only hold others, such as `src`, and those that hold most of the faults, such as `org/acme`."""
    within: Counter[str] = Counter()
    directly: Counter[str] = Counter()
    for folders in map(set, faults):
        directly.update(folders)
        within.update({outer for folder in folders for outer in _lineage(folder)})
    opened: set[str] = set()
    for folder in sorted(within):  # a folder comes before those within it
        parent, _, name = folder.rpartition("/")
        only_holds = directly[folder] < within[folder] / 2
        # Once inside a source root, go on down its chain of packages.
        is_link = parent in opened and within[folder] > _DOMINANT * within[parent] > len(faults) / 3
        if within[folder] > _DOMINANT * len(faults) or (only_holds and (name in _CONTAINERS or is_link)):
            opened.add(folder)
    return opened


def _name_folders(folders: Collection[str]) -> dict[str, str]:
    """A deep folder is named by its first part and by as much of its end as tells it from the others."""
    names = {}
    for folder in folders:
        first, *rest = folder.split("/")
        others = [other for other in folders if other != folder and other.startswith(f"{first}/")]
        endings = ("/".join(rest[start:]) for start in range(len(rest) - 1, 0, -1))
        telling = next((end for end in endings if not any(other.endswith(f"/{end}") for other in others)), None)
        names[folder] = f"{first}/…/{telling}" if telling and len(rest) >= _LONGEST_NAME else folder or _TOP_LEVEL
    return names


def _lineage(folder: str) -> list[str]:
    return folders_of(f"{folder}/") if folder else []
