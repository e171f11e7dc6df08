"""Finds test harnesses: folders of code that only tests use, such as `integration/` or `caddytest/`.

A name only makes a folder a suspect. It is a harness if the build does not ship it, no product code imports it, and
it serves tests: they import it, it imports a test framework, or it mostly holds tests.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from harvester.counting.file_kinds import builtin_kind, folders_of

ReadFiles = Callable[[Iterable[str]], Iterable[tuple[str, str]]]  # from paths to each path and its text

_TEST_NAME = re.compile(
    r"(?<!la)(?<!at)(?<!con)(?<!pro)(?<!fas)test|(?:^|[-_])(?:mocks?|fakes?|e2e|harness|fixtures?|tck)(?:$|[-_])", re.I
)
# These also name features, so being imported by tests does not make a harness of them.
_VAGUE_NAME = re.compile(r"integration|acceptance|conformance|functional|smoke|stress|bench(?:marks?)?|fuzz\w*", re.I)
_TOOL_NAME = re.compile(r"(?:^|/)(?:dev|hack|scripts?|tools?|gen|gen[-_]\w+)(?:/|$)")
_FRAMEWORK = re.compile(
    r"\b(?:testify|ginkgo|gomega|gomock|dockertest|testcontainers|pytest|unittest|jest|vitest|mocha|chai|playwright"
    r'|rspec|minitest|junit|gtest|gmock|catch2|cmocka|phpunit)\b|"testing"',
    re.I,
)
_SOURCE = re.compile(r"\.(?:go|py|[cm]?[jt]sx?|rb|rs|php|c|cc|cpp|h|hpp|java|kt|scala|cs|swift|lua|exs?|erl|pl|pm)$")
_IMPORT_LINE = re.compile(r"^[ \t#}]*(?:import|from|include|use|using|export \*)\b.*|\brequire(?:_\w+)?[ (].*", re.M)
_MANIFEST = re.compile(
    r"package\.json|Cargo\.toml|pyproject\.toml|setup\.(?:py|cfg)|pom\.xml|.+\.(?:gradle(?:\.kts)?|gemspec|csproj)"
    r"|composer\.json|mix\.exs"
)
_UNPUBLISHED = re.compile(
    r'"private":\s*true|^publish\s*=\s*false|Private :: Do Not Upload|<maven\.deploy\.skip>true|<IsPackable>false', re.M
)
_FEWEST_TESTS, _MOSTLY = 5, 3 / 4  # ordinary code has about one test file for each of its own
_GO_DECLARATION = re.compile(r"\n(?:func|type|var|const) ")
_GO_PACKAGE = re.compile(r"^package (\w+)", re.M)


@dataclass(frozen=True)
class _Imports:
    """What one source file imports."""

    suspects: frozenset[str]
    has_framework: bool
    is_command: bool = False  # Go's `package main`


def find_harnesses(present: Collection[str], product: Collection[str], read: ReadFiles) -> set[str]:
    """Return the folders that are test harnesses. `product` holds those of the `present` files that count so far."""
    code: dict[str, list[str]] = defaultdict(list)
    for path in filter(_SOURCE.search, product):
        code[path.rpartition("/")[0]].append(path)
    suspects: dict[str, list[str]] = defaultdict(list)
    for parent, files in code.items():
        for folder in filter(_is_suspect, folders_of(f"{parent}/")):
            suspects[folder] += files
    total = sum(map(len, code.values()))
    suspects = {folder: files for folder, files in suspects.items() if 2 * len(files) < total}  # or it is the product
    if not suspects:
        return set()

    users = [*(path for files in code.values() for path in files), *filter(_is_test, present)]
    in_go = {folder for folder, files in suspects.items() if 2 * sum(f.endswith(".go") for f in files) > len(files)}
    found = _go_harnesses(in_go, users, present, read) if in_go else set()
    if others := suspects.keys() - in_go:
        found |= _other_harnesses(others, users, product, read)
    return {folder for folder in found if found.isdisjoint(folders_of(folder))}


def _go_harnesses(suspects: set[str], users: Iterable[str], present: Collection[str], read: ReadFiles) -> set[str]:
    """Any Go package can be imported, so what ships is told by the README and by the release's list of commands."""
    about = dict(read(p for p in present if _name(p) == "go.mod" or re.match(r"readme[^/]*$|\.?gorelease", p, re.I)))
    modules = {
        named[1]: path.removesuffix("go.mod")
        for path, text in about.items()
        if _name(path) == "go.mod" and (named := re.search(r"^module\s+\"?([^\s\"]+)", text, re.M))
    }
    readme = "".join(text for path, text in about.items() if path.lower().startswith("readme"))
    release = "".join(text for path, text in about.items() if path.lstrip(".").startswith("gorelease"))
    if not modules:
        return set()
    own_package = re.compile(rf'"({"|".join(map(re.escape, sorted(modules, key=len, reverse=True)))})(/[^"\s]*)?"')

    def imported(text: str) -> frozenset[str]:
        packages = (f"{modules[module]}{rest[1:]}".rstrip("/") for module, rest in own_package.findall(text))
        return frozenset(suspects.intersection(folder for package in packages for folder in folders_of(f"{package}/")))

    if any(_TEST_NAME.search(module.split("/", 2)[-1]) for module, folder in modules.items() if not folder):
        suspects = {folder for folder in suspects if "internal" in folder.split("/")}  # it is a library for testing
    suspects = {folder for folder in suspects - imported(readme) if not _mentions(release, folder)}
    imports = {}
    for path, text in read(path for path in users if path.endswith(".go")):
        package = _GO_PACKAGE.search(text)
        header = _GO_DECLARATION.split(text[package.start() :], maxsplit=1)[0] if package else ""
        is_command = bool(package and package[1] == "main")
        imports[path] = _Imports(imported(header), bool(_FRAMEWORK.search(header)), is_command)

    commands = {path.rpartition("/")[0] for path, found in imports.items() if found.is_command and not _is_test(path)}
    unreleased = {folder for folder in commands if folder and release and not _mentions(release, _name(folder))}
    imports_of_released = {path: found for path, found in imports.items() if path.rpartition("/")[0] not in unreleased}
    harnesses = _used_only_by_tests(suspects, imports, imports_of_released)
    runners = {
        path.rpartition("/")[0] for path, found in imports.items() if found.suspects & harnesses and not _is_test(path)
    }
    parents = {folder for path in imports for folder in folders_of(path)[:-1]}
    return harnesses | {f for f in unreleased - parents if f in runners or _TOOL_NAME.search(f)}


def _other_harnesses(suspects: set[str], users: Iterable[str], product: Collection[str], read: ReadFiles) -> set[str]:
    """A package ships all its folders. So a harness is a package that is not published, or lies outside them all."""
    manifests: dict[str, str] = defaultdict(str)
    wanted = (path for path in product if path.rpartition("/")[0] in ("", *suspects))
    for path, text in read(path for path in wanted if _MANIFEST.fullmatch(_name(path))):
        manifests[path.rpartition("/")[0]] += text
    unpublished = {f for f in suspects if _TEST_NAME.search(_name(f)) and _UNPUBLISHED.search(manifests.get(f, ""))}
    unpublished = {
        f for f in unpublished if not re.search(rf'"(?:\./)?{re.escape(f)}/\w', manifests.get("", ""))
    }  # bundled
    loose = {f for f in suspects if "/" not in f and f not in manifests and not _mentions(manifests.get("", ""), f)}
    imports = {}
    for path, text in read(path for path in users if loose):
        named = [folder for folder in loose if folder in text]
        lines = "\n".join(_IMPORT_LINE.findall(text)) if named or path.partition("/")[0] in loose else ""
        imports[path] = _Imports(frozenset(f for f in named if _mentions(lines, f)), bool(_FRAMEWORK.search(lines)))
    return unpublished | _used_only_by_tests(loose, imports, imports)


def _used_only_by_tests(
    suspects: set[str], imports: Mapping[str, _Imports], imports_of_released: Mapping[str, _Imports]
) -> set[str]:
    """Return the suspects that serve tests, and that no released code imports, directly or through another."""
    for_tests: set[str] = set()
    for path, found in imports.items():
        if _is_test(path):  # a package's own tests import it, whatever it is
            for_tests.update(f for f in found.suspects - {path.rpartition("/")[0]} if _TEST_NAME.search(_name(f)))
        elif found.has_framework:
            for_tests.update(suspects.intersection(folders_of(path)))
    for folder in suspects - for_tests:
        are_tests = [_is_test(path) for path in imports if path.startswith(f"{folder}/")]
        if sum(are_tests) >= _FEWEST_TESTS and sum(are_tests) > _MOSTLY * len(are_tests):
            for_tests.add(folder)
    importers = [(folders_of(p), found.suspects) for p, found in imports_of_released.items() if not _is_test(p)]
    harnesses = suspects & for_tests
    while needed := harnesses.intersection(f for home, used in importers if harnesses.isdisjoint(home) for f in used):
        harnesses -= needed
    return harnesses


def _is_suspect(folder: str) -> bool:
    return bool(_TEST_NAME.search(_name(folder)) or _VAGUE_NAME.fullmatch(_name(folder)))


def _is_test(path: str) -> bool:
    return _SOURCE.search(path) is not None and builtin_kind(path) == "tests"


def _mentions(text: str, name: str) -> bool:
    return re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text) is not None


def _name(path: str) -> str:
    return path.rpartition("/")[2]
