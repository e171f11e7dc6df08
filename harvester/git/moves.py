"""Follows files through their renames to where they are now."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable

from harvester.counting.file_kinds import folders_of
from harvester.git.files import ending

_MOVED_SHARE = 1 / 3  # of a folder's files; with fewer, it was deleted and a few were saved


def follow_moves(
    paths: Collection[str],
    renames: Iterable[tuple[str, str]],
    present: Collection[str],
    is_product: Callable[[str], bool],
) -> tuple[dict[str, str], dict[str, str | None]]:
    """Return `SourceTree.moved` and `.deleted` for paths that are not present. `renames` come oldest first.

    A file that was moved out of the product, say to `vendor/`, counts as deleted.
    """
    steps = dict(renames)
    by_ending: dict[str, list[str]] = defaultdict(list)
    for path in present:
        by_ending[ending(path)].append(path)
    moved, lost = {}, {}
    for path in sorted(paths):
        last = _last_name(path, steps, present)
        # A merge lists no files, so what it moved into a folder is known by the rest of its path.
        found = [last] if last in present else [new for new in by_ending[ending(last)] if new.endswith(f"/{last}")]
        if len(found) == 1 and is_product(found[0]):
            moved[path] = found[0]
        else:
            lost[path] = _folder(path if len(found) == 1 else last)
    successors = _successors(moved, lost)
    living = {folder for parent in set(map(_folder, present)) for folder in folders_of(f"{parent}/")}
    living = {last for last in set(lost.values()) if last in living and is_product(f"{last}/code")}
    return moved, {path: successors.get(last, last if last in living else None) for path, last in lost.items()}


def _last_name(path: str, steps: dict[str, str], present: Collection[str]) -> str:
    seen = set()
    while path in steps and path not in present and path not in seen:
        seen.add(path)
        path = steps[path]
    return path


def _successors(moved: dict[str, str], lost: Iterable[str]) -> dict[str, str]:
    """For each folder, where most of its files went."""
    went: dict[str, Counter[str]] = defaultdict(Counter)
    for old, new in moved.items():
        went[_folder(old)][_folder(new)] += 1
    losses = Counter(map(_folder, lost))
    return {
        folder: targets.most_common(1)[0][0]
        for folder, targets in went.items()
        if targets.total() >= _MOVED_SHARE * (targets.total() + losses[folder])
    }


def _folder(path: str) -> str:
    return path.rpartition("/")[0]
