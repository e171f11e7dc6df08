"""Tells the reader where a decision about paths has shaped the count."""

import json
import posixpath
from collections import Counter
from collections.abc import Sequence

from config.rules import Rules
from harvester.counting.file_kinds import doubtful_folder
from harvester.counting.paths import DEVELOPER_SCRIPT, HARNESS, PathRule, PathRules
from harvester.records import Change, CountingRuling, LedgerEntry, SourceTree

_LARGE_SHARE = 1 / 4
_FEWEST_CHANGES = 5
_NEARLY_ALL = 0.95  # of the changes; where so many are left out, the documents or the tests may be the product
_MAY_BE_PRODUCT = ("vendored", "generated", "submodule", HARNESS, DEVELOPER_SCRIPT)


def path_notes(
    changes: Sequence[Change], entries: Sequence[LedgerEntry], rules: Rules, tree: SourceTree, paths: Sequence[str] = ()
) -> list[str]:
    """Return a note on each doubtful rule that leaves out much, and each folder that counts despite its name."""
    rulings = Counter(entry.ruling for entry in entries)
    examined = len(entries) - rulings[CountingRuling.OUTSIDE_PATHS]
    large = max(_LARGE_SHARE * examined, _FEWEST_CHANGES)
    notes = []
    if rulings[CountingRuling.NOT_PRODUCT] >= large:
        has_no_product = rulings[CountingRuling.NOT_PRODUCT] >= _NEARLY_ALL * examined
        for (kind, glob), count in _left_out(changes, entries, PathRules(rules, paths, tree)).most_common(2):
            is_doubtful = kind in _MAY_BE_PRODUCT or doubtful_folder(f"{glob}/code") is not None
            if count >= large and (is_doubtful or (has_no_product and kind in ("documentation", "tests"))):
                notes.append(
                    f"{count / examined:.0%} of the changes are left out by the rule that {glob} is {_noun(kind)}. "
                    f"If it is product code, {_setting('product_paths', rules.product_paths, glob)}"
                )
    for folder in tree.own_folders if rules.default_paths else ():
        is_counted = any(path.startswith(f"{folder}/") for entry in entries for path in entry.paths)
        if is_counted and folder not in (glob.strip("/*") for glob in rules.product_paths):
            notes.append(
                f"Despite its name, {folder} counts as product code, since the project works on it steadily. "
                f"If it is not, {_setting('ignore_paths', rules.ignore_paths, folder)}"
            )
    return notes + _departure(entries, tree) if paths else notes


def _departure(entries: Sequence[LedgerEntry], tree: SourceTree) -> list[str]:
    touched = {path for entry in entries for path in entry.paths}
    if not touched or touched.difference(tree.moved, tree.deleted):
        return []
    moved = [posixpath.dirname(tree.moved[path]) for path in touched if path in tree.moved]
    fate = f"moved to {posixpath.commonpath(moved) or 'other folders'}" if moved else "deleted"
    return [f"The files in the chosen paths were {fate}, so a fall in their faults says nothing of reliability."]


def _left_out(changes: Sequence[Change], entries: Sequence[LedgerEntry], rules: PathRules) -> Counter[PathRule]:
    """How many changes would count but for each rule."""
    commits = {sha for entry in entries if entry.ruling is CountingRuling.NOT_PRODUCT for sha in entry.commits}
    counts: Counter[PathRule] = Counter()
    for paths, count in Counter(change.paths for change in changes if change.commits[0] in commits).items():
        for rule in dict.fromkeys(map(rules.rule, paths)):
            if rule and rule.glob:
                counts[rule] += count
    return counts


def _noun(kind: str) -> str:
    return {"submodule": "a submodule", "lock file": "a lock file"}.get(kind, kind)


def _setting(key: str, present: Sequence[str], glob: str) -> str:
    return f"put this in the configuration's [rules]: {key} = {json.dumps([*present, glob], ensure_ascii=False)}"
