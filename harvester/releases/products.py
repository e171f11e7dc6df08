"""Matches the files of a repository that releases several products to the product that they belong to."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import PurePosixPath

from config.versions import product_named
from harvester.git.repository import Repository
from harvester.git.tags import TaggedCommit
from harvester.origins.objects import borrow_objects
from harvester.releases.versions import Versions, main_product_versions, tagged_versions

_JSON_NAME = r'^(?:\{\s*|\t| {2}| {4})"name"\s*:\s*"([^"]+)"'
_TOML_NAME = r"""^\[(?:package|project|tool\.poetry)\]\s*$(?:\n(?!\[).*)*?\nname\s*=\s*["']([^"']+)"""
_NAME_IN = {
    "package.json": _JSON_NAME,
    "composer.json": _JSON_NAME,
    "deno.json": _JSON_NAME,
    "Cargo.toml": _TOML_NAME,
    "pyproject.toml": _TOML_NAME,
    "setup.cfg": r"^name\s*=\s*(\S+)",
    "setup.py": r"""\bname\s*=\s*["']([^"']+)""",
    "pubspec.yaml": r"""^name:\s*["']?([\w-]+)""",
    "Chart.yaml": r"""^name:\s*["']?([\w-]+)""",
    "mix.exs": r"\bapp: :(\w+)",
    "pom.xml": r"(?s)\A(?:.*?</parent>)?.*?<artifactId>([^<]+)",
    ".gemspec": r"""\.name\s*=\s*["']([^"']+)""",
    ".csproj": r"<PackageId>([^<]+)",
}
_LARGEST_MANIFEST = 1 << 18
_NEARLY_ALL = 0.9
_FEWEST_TAGS = 2  # one tag with a word before its number is more likely a slip than a product


class Products:
    """The products that have release tags, as a commit's manifests name them."""

    def __init__(self, repository: Repository, commit: str, tags: Iterable[TaggedCommit]) -> None:
        self._repository = repository
        self._commit = commit
        self._all = tagged_versions(tags)
        self.main = main_product_versions(tag for tag, _ in self._all)
        self._main_names = {version.product for _, version in self.main}
        self._tag_counts = Counter(version.product for _, version in self._all)
        # `@acme/cli@1.0.0` is also known as `cli`, unless another scope has a `cli` too.
        short = {(product_named(tag.name.partition("/")[2].rpartition("@")[0]), v.product) for tag, v in self._all}
        uses = Counter(name for name, _ in short)
        self._known_as = {name: product for name, product in short if uses[name] == 1}
        self._known_as |= {product: product for product in self._tag_counts}
        self._known_as.pop("", None)
        self._of_folder: dict[PurePosixPath, str | None] = {}

    @property
    def are_several(self) -> bool:
        return any(count >= _FEWEST_TAGS for name, count in self._tag_counts.items() if name not in self._main_names)

    def product_of(self, path: str) -> str | None:
        """Name the product of a file, folder or glob. The main one's name is empty, and None means that none fits."""
        if self._tag_counts.keys() <= self._main_names:
            return ""
        folder = PurePosixPath(re.sub(r"[^/]*[*?[].*", "", path).strip("/"))
        if folder not in self._of_folder:
            self._of_folder[folder] = self._product_in(folder)
        return self._of_folder[folder]

    def versions(self, product: str | None) -> Versions:
        return [(tag, version) for tag, version in self._all if version.product == product] if product else self.main

    def products_of(self, paths: Iterable[str]) -> set[str]:
        """Name the products that ship these files. One that is always tagged along with the main one counts as it."""
        found = {product for product in map(self.product_of, paths) if product is not None}
        return {"" if product in self._in_step else product for product in found} or {""}

    @cached_property
    def _in_step(self) -> set[str]:
        main = {(tag.commit, version.numbers) for tag, version in self.main}
        along = Counter(version.product for tag, version in self._all if (tag.commit, version.numbers) in main)
        return {product for product, count in along.items() if count >= _NEARLY_ALL * self._tag_counts[product]}

    def choose(self, paths: Sequence[str]) -> tuple[Versions, str | None]:
        """Return the versions of the one product that these paths are in, or else the main one's with a caveat."""
        found = set(map(self.product_of, paths))
        if len(found) == 1 and None not in found:
            return self.versions(found.pop()), None
        if not (paths and self.are_several):
            return self.main, None
        problem = "No tagged product's name or manifest fits" if None in found else "Several products are in"
        example = self.main[-1][0].name
        return self.main, f"{problem} {', '.join(paths)}, so the releases are those of the main product, as {example}."

    def _product_in(self, folder: PurePosixPath) -> str | None:
        """The nearest manifest decides. A package that has no tags of its own ships with bare versions, if any."""
        manifests = self._manifest_names
        for name in (*manifests.get(folder, ()), str(folder), folder.name):
            if product := self._known_as.get(product_named(name)):
                return "" if product in self._main_names else product
        has_bare_versions = not self.main[-1][1].product
        if folder == folder.parent:
            return "" if has_bare_versions and folder in manifests else None
        return None if folder in manifests and not has_bare_versions else self.product_of(str(folder.parent))

    @cached_property
    def _manifest_names(self) -> dict[PurePosixPath, list[str]]:
        """Map each folder that has a manifest to the names that it gives."""
        listing = self._repository.git.text("ls-tree", "-r", "-z", self._commit).split("\0")
        endings = (*_NAME_IN, "go.mod")
        rows = (row.split(maxsplit=3) for row in listing if row.endswith(endings))
        files = [(PurePosixPath(path), blob) for _, kind, blob, path in rows if kind == "blob"]
        with borrow_objects(self._repository) as objects:
            sizes = objects.obtain({blob for _, blob in files}, None)
            readable = [blob for blob, size in sizes.items() if size <= _LARGEST_MANIFEST]
            output = objects.run("cat-file", "--batch=", "--buffer", lines=readable)
        texts, start = {}, 1
        for blob in readable:
            texts[blob] = output[start : start + sizes[blob]].decode(errors="replace").replace("\r", "")
            start += sizes[blob] + 2
        names: dict[PurePosixPath, list[str]] = {}
        for path, blob in files:
            pattern = _NAME_IN.get(path.name) or _NAME_IN.get(path.suffix)
            found = re.search(pattern, texts.get(blob, ""), re.MULTILINE) if pattern else None
            names.setdefault(path.parent, []).extend([found[1], found[1].rpartition("/")[2]] if found else [])
        return names
