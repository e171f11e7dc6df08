"""Finds developers' scripts: those that neither the product nor its build uses, and that no user is told to run."""

import re
from collections import defaultdict
from collections.abc import Collection

from harvester.counting.file_kinds import builtin_kind, folders_of
from harvester.counting.harnesses import ReadFiles
from harvester.counting.tooling import is_build_file, tooling_folder

_SHELL = "sh|bash|zsh|bat|cmd|ps1"
_LANGUAGES = (
    re.compile(r"\.py$"),
    re.compile(r"\.(?:[cm]?[jt]sx?|html)$"),
    re.compile(r"\.rb$"),
    re.compile(r"\.p[lm]$"),
)
_SHELL_SCRIPT = re.compile(rf"\.(?:{_SHELL})$")
_SCRIPT = re.compile(rf"\.(?:{_SHELL}|py|[cm]?[jt]s|rb|pl)$")
_SCRIPT_FOLDER = re.compile(r"(?:scripts?|tools?|devtools|devscripts|dev|hack|maint)/")
_DEVELOPERS_PLACE = re.compile(rf"(?:devtools|devscripts|dev|hack|maint)/|scripts?/.*\.(?:{_SHELL})$")
_FOR_USERS = re.compile(r"install|setup|entrypoint|start|completion|^get[-_]|^(?:run|index|main|build)\.")
# A makefile or package.json also lists such chores, which are no part of building the product.
_CHORE = re.compile(
    r"(?:^|[-_/])(?:lint|tests?|e2e|cov(?:erage)?|release|publish|bump|changelog|bench(?:marks?)?|fuzz|fmt|format|check"
    r"|verify|validate|ci|docs?|deploy|authors|contributors)(?![a-z])"
)
_PACKAGE_FILE = re.compile(r"__init__\.py|Makefile\.(?:am|in)|CMakeLists\.txt|meson\.build|setup\.py|pyproject\.toml")
_DEVELOPER_GUIDE = re.compile(r"(?:contributing|hacking|develop\w*|releas(?:e|ing))(?:\.\w+)?", re.IGNORECASE)
_USER_GUIDE = re.compile(r"(?:readme|install|usage|manual)(?:\.\w+)?", re.IGNORECASE)
_WORD = re.compile(r"[\w.*/-]+")


def find_developer_scripts(present: Collection[str], product: Collection[str], read: ReadFiles) -> set[str]:
    """Return the scripts that serve only developers. `product` holds those of the `present` files that count so far.

    CI or a developers' guide must name such a script, or else its path must suggest one and no users' guide name it.
    """
    packages = {path.rpartition("/")[0] for path in present if _PACKAGE_FILE.fullmatch(_name(path))}
    suspects = {path for path in product if _is_suspect(path) and packages.isdisjoint(folders_of(path))}
    if not suspects or 3 * len(suspects) > sum(not is_build_file(path) for path in product):  # or they are the product
        return set()

    kinds = [_SHELL_SCRIPT, *(language for language in _LANGUAGES if any(map(language.search, suspects)))]
    code = {
        path
        for path in product
        if is_build_file(path) or tooling_folder(path) or "bin/" in path or any(kind.search(path) for kind in kinds)
    }
    for_users = {path for path in present if _USER_GUIDE.fullmatch(path)}
    for_developers = {p for p in present if builtin_kind(p) == "CI" or _DEVELOPER_GUIDE.fullmatch(_name(p))}
    named_in = _find_mentions(suspects, code | for_users | for_developers, read)

    def is_needed(script: str, scripts: set[str]) -> bool:
        users = (named_in[script] & code) - scripts
        return not all(map(is_build_file, users)) if _CHORE.search(script) else bool(users)

    def serves_developers(script: str) -> bool:
        looks_so = _DEVELOPERS_PLACE.match(script) or _CHORE.search(script)
        return bool(named_in[script] & for_developers or (looks_so and named_in[script].isdisjoint(for_users)))

    scripts = set(filter(serves_developers, suspects))
    while needed := {script for script in scripts if is_needed(script, scripts)}:
        scripts -= needed
    return scripts


def _is_suspect(path: str) -> bool:
    is_script = _SCRIPT_FOLDER.match(path) and _SCRIPT.search(path) if "/" in path else _SHELL_SCRIPT.search(path)
    return bool(is_script) and not is_build_file(path) and not _FOR_USERS.search(_name(path).lower())


def _find_mentions(scripts: set[str], readers: set[str], read: ReadFiles) -> dict[str, set[str]]:
    """Return for each script the files that name it: by its name, as a module, or by a folder that holds it."""
    spellings: dict[str, set[str]] = defaultdict(set)
    for script in scripts:
        module = script.rpartition(".")[0]
        whole = (f"{folder}{ending}" for folder in folders_of(script) for ending in ("/", "/*"))
        for spelling in (_name(script), *whole, *((module, module.replace("/", ".")) if "/" in module else ())):
            spellings[spelling].add(script)
    needles = {script.partition("/")[0] for script in scripts}
    named_in: dict[str, set[str]] = defaultdict(set)
    for reader, text in read(readers):
        is_near = is_build_file(reader) or tooling_folder(reader) is not None  # these may leave the folder out
        lines = text.splitlines() if is_near or any(needle in text for needle in needles) else []
        text = "\n".join(line for line in lines if is_near or any(needle in line for needle in needles))
        for word in set(_WORD.findall(text)):
            parts = re.sub(r"\*.*", "*", word).rstrip(".").split("/")
            for start in range(len(parts)):
                for script in spellings.get("/".join(parts[start:]), ()):
                    named_in[script].add(reader)
        for script in _imported_scripts(reader, text, scripts):
            named_in[script].add(reader)
    return named_in


def _imported_scripts(reader: str, text: str, scripts: set[str]) -> set[str]:
    """Return the scripts that are imported without their own path: by `from tools import x`, or by a neighbour."""
    folder = reader.rpartition("/")[0]
    modules = {f"{folder}/{name}" for name in re.findall(r"(?:import |from \.?|['\"]\./)([\w/-]+)", text)}
    for package, names in re.findall(r"from ([\w.]+) import ([\w, ]+)", text):
        modules.update(f"{package.replace('.', '/')}/{name}" for name in re.findall(r"\w+", names))
    return {script for script in scripts if script.rpartition(".")[0] in modules} if modules else set()


def _name(path: str) -> str:
    return path.rpartition("/")[2]
