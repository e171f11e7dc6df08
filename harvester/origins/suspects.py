"""Ranks the suspects of repairs, replaying only the files that the answers need."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from harvester.origins.blame import Blame, Version
from harvester.origins.cache import Case, Finding
from harvester.origins.clues import Clue, Clues, gather_clues
from harvester.origins.edits import Edits
from harvester.origins.model import Features, chances_of, features_of, shipped_model
from harvester.origins.reading import HistoryReader
from harvester.origins.reasons import REPAIR_WORDING, Wording, reasons_against

_MOST_CASES_BY_FILE = 100  # for more, it is quicker to replay everything once
_ALWAYS_KEPT, _MOST_KEPT, _LEAST_CHANCE = 3, 5, 0.05
_ON_THE_LINES = frozenset((Clue.TOKENS, Clue.OTHER_TOKENS, Clue.EARLIER_FORM, Clue.CHANGED, Clue.MOVED, Clue.CARRIED))


def find_suspects(
    reader: HistoryReader, cases: Collection[Case], wording: Wording = REPAIR_WORDING
) -> dict[Case, Finding]:
    """Return a finding for each case, whose commits must have been read."""
    findings = {}
    for case, clues in clues_of(reader, cases):
        ranked = chances_of(features_of_case(reader, case, clues), shipped_model()).items()
        suspects = tuple(
            (
                sha,
                round(chance, 3),
                reasons_against(sha, clues, wording),
                not _ON_THE_LINES.isdisjoint(clues.against[sha]),
            )
            for rank, (sha, chance) in enumerate(islice(ranked, _MOST_KEPT))
            if rank < _ALWAYS_KEPT or chance >= _LEAST_CHANCE
        )
        findings[case] = (suspects, clues.is_unreadable)
    return findings


def features_of_case(reader: HistoryReader, case: Case, clues: Clues) -> Features:
    return features_of(clues, reader.patches, reader.times, max(map(reader.times.__getitem__, case[0])))


def clues_of(reader: HistoryReader, cases: Collection[Case]) -> Iterator[tuple[Case, Clues]]:
    """Yield the clues of each case. A line that was moved from another file brings that file into the replay."""
    places = reader.ancestry.places
    if len(cases) > _MOST_CASES_BY_FILE:
        reader.read(places)
        yield from _replay(Blame(reader.ancestry, reader.patches, None), places, cases)
        return
    wanted = {
        (sha, path) for own, left in cases for sha in own for path in reader.patches[sha].paths if path not in left
    }
    commits = {sha for own, _ in cases for sha in own}
    asked: set[tuple[str, str]] = set()
    while True:
        while wanted := wanted - asked:
            asked |= wanted
            found = reader.read_history_of(wanted)
            commits |= found
            wanted = set(_renamed(reader, found, {path for _, path in wanted}))
        blame = Blame(reader.ancestry, reader.patches, {path for _, path in asked})
        clues = list(_replay(blame, sorted(commits, key=places.__getitem__), cases))
        if not (wanted := blame.wanted - asked):
            yield from clues
            return


def _renamed(reader: HistoryReader, commits: Iterable[str], paths: set[str]) -> Iterator[tuple[str, str]]:
    """Yield each of these commits that renamed a file to one of these paths, with the file's old path."""
    for sha in commits:
        for edit in Edits.unpacked(reader.patches[sha].edits).files:
            if edit.path in paths:
                yield from ((sha, old) for old in edit.old_paths)


def _replay(blame: Blame, commits: Iterable[str], cases: Collection[Case]) -> Iterator[tuple[Case, Clues]]:
    cases_of = defaultdict(list)
    for case in cases:
        for sha in set(case[0]):
            cases_of[sha].append(case)
    awaited = {case: len(set(case[0])) for case in cases}
    revisions: defaultdict[Case, list[tuple[int, Version]]] = defaultdict(list)
    for sha, made in blame.replay(commits):
        for case in cases_of.get(sha, ()):
            own, left_out = case
            revisions[case] += (item for item in made if blame.revisions[item[0]].path not in left_out)
            awaited[case] -= 1
            if not awaited[case]:
                yield case, gather_clues(blame, revisions.pop(case), set(own))
