"""Traces a few changes or one line, reading only the history of the files concerned unless a scan has read it all."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from config.errors import InputError
from config.rules import Rules
from harvester.counting.paths import PathRules
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.cache import Case, TraceCache
from harvester.origins.files import File, FileChange, Listed
from harvester.origins.finder import OriginFinder
from harvester.origins.objects import Objects
from harvester.origins.patches import LARGEST_FILE
from harvester.origins.reading import HistoryReader, open_history
from harvester.origins.reasons import LINE_WORDING
from harvester.origins.records import Repair, Suspect, Untraced
from harvester.origins.suspects import find_suspects
from harvester.records import Change, CountingRuling, LedgerEntry, SourceTree

_STRUCK_OUT = b";" * 37  # holds no code, and matches no other line


def trace_change(
    repository: Repository,
    commits: Sequence[str],
    rules: Rules,
    tree: SourceTree,
    *,
    changes: Sequence[Change] = (),
    progress: Progress | None = None,
) -> Repair:
    """Return the origin and the suspects of any change, as if it were a repair.

    A lone merge stands for the commits that it brought in. A change to no product code is traced through the files
    that it does touch. `changes` are those of the branch, which say when commits landed and which requests they are.
    """
    key = commits[0]
    time, *parents = repository.git.text("rev-list", "-n1", "--timestamp", "--parents", key).split()
    if len(commits) == 1 and len(parents) > 2:  # the list starts with the commit itself
        commits = repository.git.text("rev-list", key, f"^{parents[1]}").split()
    landed = next((change.time for change in changes if key in change.commits), int(time))
    entry = LedgerEntry(key, tuple(commits), landed, "", CountingRuling.COUNTED, "")
    [repair] = _trace(repository, [entry], _product_test(rules, tree), changes, progress)
    if not repair.paths and repair.untraced in (None, Untraced.NO_CODE):
        [repair] = _trace(repository, [entry], None, changes, progress)
    return repair


def trace_repairs(
    repository: Repository,
    entries: Sequence[LedgerEntry],
    rules: Rules,
    tree: SourceTree,
    *,
    changes: Sequence[Change] = (),
    progress: Progress | None = None,
) -> list[Repair]:
    """Return the origin and the suspects of each of these entries, as a scan would."""
    return _trace(repository, entries, _product_test(rules, tree), changes, progress) if entries else []


def suspects_of_line(
    repository: Repository,
    commit: str,
    path: str,
    line: int,
    rules: Rules,
    tree: SourceTree,
    *,
    changes: Sequence[Change] = (),
    progress: Progress | None = None,
) -> tuple[Suspect, ...]:
    """Return the suspects of a fault in a line, counted from 1. They are those of a repair that strikes it out."""
    is_product = _product_test(rules, tree)
    with _open(repository, [commit], is_product if is_product(path) else None, changes, progress) as reader:
        blob, text = _read_file(reader.objects, commit, path, progress)
        lines = text.split(b"\n")
        length = len(lines) - (not lines[-1])
        if not 1 <= line <= length:
            raise InputError(
                f"{path} has {length:,} line{'s' * (length != 1)} at {commit[:10]}, so it has no line {line}. "
                "Check the number, which counts from 1."
            )
        lines[line - 1] = _STRUCK_OUT
        with tempfile.NamedTemporaryFile() as file:
            file.write(b"\n".join(lines))
            file.flush()
            struck = reader.objects.run("hash-object", "-w", "--no-filters", file.name).decode().strip()
        repair = Listed("imagined", "", [FileChange(File(path, struck), (File(path, blob),))], ())
        reader.imagine(repair, commit)
        [finding] = find_suspects(reader, [((repair.sha,), ())], LINE_WORDING).values()
        return OriginFinder(reader, changes, ()).suspects(finding)


def _trace(
    repository: Repository,
    entries: Sequence[LedgerEntry],
    is_product: Callable[[str], bool] | None,
    changes: Sequence[Change],
    progress: Progress | None,
) -> list[Repair]:
    commits = [sha for entry in reversed(entries) for sha in entry.commits]
    with _open(repository, commits, is_product, changes, progress) as reader:
        reader.read(commits)
        cases: list[Case] = [(entry.commits, ()) for entry in entries]
        # These are not kept: where two branches made the same edit, a part of the history may name the other commit.
        findings = find_suspects(reader, set(cases).difference(reader.findings))
        finder = OriginFinder(reader, changes, (change.commits[0] for change in changes))
        repairs = []
        for entry, case in zip(entries, cases, strict=True):
            paths = entry.paths or tuple(sorted({path for sha in entry.commits for path in reader.patches[sha].paths}))
            repairs.append(finder.find(replace(entry, paths=paths), findings.get(case) or reader.findings[case])[0])
        return repairs


def _open(
    repository: Repository,
    commits: Sequence[str],
    is_product: Callable[[str], bool] | None,
    changes: Sequence[Change],
    progress: Progress | None,
) -> AbstractContextManager[HistoryReader]:
    """Open the branch's history as a scan does, so that they share a cache. Without `is_product`, read every file."""
    branch = [sha for change in reversed(changes) for sha in change.commits]
    branch = branch or [repository.resolve(repository.default_branch())]
    cache = TraceCache(repository, "" if is_product else "-all-files")
    return open_history(repository, cache, [*branch, *commits], is_product or bool, progress)


def _product_test(rules: Rules, tree: SourceTree) -> Callable[[str], bool]:
    kind = PathRules(rules, (), tree).kind
    return lambda path: not kind(path)


def _read_file(objects: Objects, commit: str, path: str, progress: Progress | None) -> tuple[str, bytes]:
    """Return the blob and the contents of a text file."""
    is_inside = path and "\0" not in path and not {"", ".", ".."}.intersection(path.split("/"))
    row = objects.run("--literal-pathspecs", "ls-tree", commit, "--", path).split() if is_inside else []
    where = f"{path} at {commit[:10]}"
    if not row:
        raise InputError(f"There is no file {where}. Give its path from the top of the repository.")
    if not row[0].startswith(b"100"):
        raise InputError(f"{where} is a folder, a link or a submodule. Name a file, as in src/app.c:12.")
    blob = row[2].decode()
    if (size := objects.obtain([blob], progress).get(blob)) is None:
        remedy = objects.download_error or "Give the repository's URL or a full clone."
        raise InputError(f"This clone lacks the contents of {where}. {remedy}")
    if size > LARGEST_FILE or b"\0" in (text := objects.run("cat-file", "blob", blob)):
        raise InputError(
            f"{where} is binary or over {LARGEST_FILE >> 20} MiB, so it is not traced. Try `git log` on it."
        )
    return blob, text
