"""Which component a change belongs to, by where its files are now."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache

from harvester.counting.file_kinds import folders_of
from harvester.counting.globs import compile_globs
from harvester.counting.tooling import is_build_file, tooling_folder
from harvester.records import LedgerEntry, SourceTree

_REST, _TOOLING, _DELETED = "(other)", "(build and tooling)", "(deleted code)"
LEFTOVERS = {_REST: 1, _TOOLING: 2, _DELETED: 3}  # in the order in which they follow the true components
_TOP_LEVEL = "(top level)"
_MOST_FOLDERS = 8
_LAYOUT_SAMPLE = 1000  # the latest faults show today's folders, and not those of ten years ago
_DOMINANT = 2 / 3
_CONTAINERS = frozenset("src source lib libs pkg internal packages crates modules apps services components".split())
_LONGEST_NAME = 3  # folders


class ComponentFinder:
    """The configured components, or else the main folders of these faults."""

    def __init__(
        self, faults: Sequence[LedgerEntry], configured: Mapping[str, Sequence[str]], tree: SourceTree
    ) -> None:
        self._tree = tree
        self._is_tooling = tooling_test(faults)
        self._patterns = {name: pattern for name, globs in configured.items() if (pattern := compile_globs(globs))}
        self._place = cache(self._present_folder)
        self._locate = cache(self._by_globs if configured else self._by_folders)
        self._names = {} if configured else _name_folders(self._choose_folders(faults[-_LAYOUT_SAMPLE:]))
        self.folders = {name: folder for folder, name in self._names.items() if folder}

    def name_of(self, paths: Sequence[str]) -> str:
        """The component of a change to these files, given by their paths at the time."""
        return self._locate(paths[0]) if len(paths) == 1 else _most_files(list(map(self._locate, paths)))

    def _by_globs(self, path: str) -> str:
        for known_as in (self._tree.moved.get(path), path, f"{self._tree.deleted.get(path)}/"):
            for name, pattern in self._patterns.items():
                if known_as and pattern.match(known_as):
                    return name
        return _REST

    def _by_folders(self, path: str) -> str:
        place = self._place(path)
        return place if place in LEFTOVERS else self._names.get(self._component_folder(place), _REST)

    def _present_folder(self, path: str) -> str:
        """Or one of the leftovers."""
        present = self._tree.moved.get(path, path)
        folder = self._tree.deleted.get(path, present.rpartition("/")[0])
        return _TOOLING if self._is_tooling(present) else _DELETED if folder is None else folder

    def _choose_folders(self, sample: Sequence[LedgerEntry]) -> list[str]:
        places = [[place for place in map(self._place, fault.paths) if place not in LEFTOVERS] for fault in sample]
        places = list(filter(None, places))
        self._opened = _folders_to_open(places)
        sizes = Counter(_most_files(list(map(self._component_folder, folders))) for folders in places)
        return sorted(sizes, key=lambda folder: (-sizes[folder], folder))[:_MOST_FOLDERS]

    def _component_folder(self, folder: str) -> str:
        return next((outer for outer in _lineage(folder) if outer not in self._opened), folder)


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
