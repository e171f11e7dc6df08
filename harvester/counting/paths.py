"""Which files are product code."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from config.rules import Rules
from harvester.counting.attributes import compile_pattern
from harvester.counting.file_kinds import builtin_glob, builtin_kind, doubtful_folder, folders_of, without_name
from harvester.counting.globs import compile_globs
from harvester.records import CountingRuling, SourceTree

HARNESS, DEVELOPER_SCRIPT = "a test harness", "a developer's script"


class PathRule(NamedTuple):
    """What leaves a file out."""

    kind: str
    glob: str  # the files that it leaves out, as `product_paths` would name them


class PathRules:
    """A project's own rules, then what its repository shows, then names, within the paths that a scope chooses."""

    OUTSIDE = CountingRuling.OUTSIDE_PATHS.value

    def __init__(self, rules: Rules, chosen: Iterable[str] = (), tree: SourceTree | None = None) -> None:
        self._chosen = compile_globs(chosen)
        self._product = compile_globs(rules.product_paths)
        self._ignored = compile_globs(rules.ignore_paths)
        self._use_builtin = rules.default_paths
        self._tree = tree or SourceTree()
        self._attributes = [(compile_pattern(item.pattern).match, item) for item in self._tree.attributes]
        self.rule = lru_cache(maxsize=None)(self._rule)
        self.kind = lru_cache(maxsize=None)(self._kind)

    def _kind(self, path: str) -> str | None:
        """What a file is, or None for product code."""
        return rule.kind if (rule := self.rule(path)) else None

    def _rule(self, path: str) -> PathRule | None:
        if self._chosen and not (self._chosen.match(path) or self._chosen.match(self._tree.moved.get(path, path))):
            return PathRule(self.OUTSIDE, "")
        if self._product and self._product.match(path):
            return None
        if self._ignored and self._ignored.match(path):
            return PathRule("ignored paths", "")
        return self._by_evidence(path) if self._use_builtin else None

    def _by_evidence(self, path: str) -> PathRule | None:
        if path in self._tree.submodules:
            return PathRule("submodule", path)
        stated = {item.kind: item for matches, item in self._attributes if matches(path)}  # the last line wins
        if marked := next((item for item in stated.values() if item.is_set), None):
            return PathRule(marked.kind, marked.pattern.removesuffix("/**"))
        denied = {item.kind for item in stated.values() if item.is_set is False}
        folders = folders_of(path)
        if "vendored" not in denied and (library := next((f for f in folders if f in self._tree.libraries), None)):
            return PathRule("vendored", library)
        if rule := self._by_name(path, folders, denied):
            return rule
        if harness := next((folder for folder in folders if folder in self._tree.harnesses), None):
            return PathRule(HARNESS, harness)
        return PathRule(DEVELOPER_SCRIPT, path) if path in self._tree.developer_scripts else None

    def _by_name(self, path: str, folders: list[str], denied: set[str]) -> PathRule | None:
        """`denied` holds the kinds that `.gitattributes` says the file is not."""
        if not (kind := builtin_kind(path)):
            return None
        if kind in denied and doubtful_folder(path):
            return None
        own = next((folder for folder in folders if folder in self._tree.own_folders), None)
        if own is None:
            return PathRule(kind, builtin_glob(path))
        plain = without_name(path, own)
        if not (kind := builtin_kind(plain)):
            return None
        glob, parent = builtin_glob(plain), own.rpartition("/")[0]
        return PathRule(kind, glob if glob.startswith("*") else f"{own}/{glob.removeprefix(parent).lstrip('/')}")
