"""Ranks the suspects of repairs, replaying only the files that the answers need."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter

from harvester.forking import can_fork, forked
from harvester.git.runner import Progress
from harvester.origins.blame import Blame
from harvester.origins.cache import Case, Finding, Ranked
from harvester.origins.clues import Clue, Clues, gather_clues
from harvester.origins.edits import Edits
from harvester.origins.model import Candidate, candidates_of, chances_of, shipped_model
from harvester.origins.patches import Patch
from harvester.origins.reading import HistoryReader
from harvester.origins.reasons import REPAIR_WORDING, Wording, reasons_against

_MOST_CASES_BY_FILE = 100  # for more, it is quicker to replay everything once
_FEWEST_CASES_SHARED = 2000  # between two processes
_OLDER_SHARE = 0.6  # of those cases; the process that has them replays less of the history
_CASES_IN_STEP = 200
_MOST_COMMITS = 4  # of one repair
_SURENESS = 8  # a commit's say is its first suspect's chance to this power
_ALWAYS_KEPT, _MOST_KEPT, _LEAST_CHANCE = 3, 5, 0.05
_ON_THE_LINES = frozenset((Clue.TOKENS, Clue.OTHER_TOKENS, Clue.EARLIER_FORM, Clue.CHANGED, Clue.MOVED, Clue.CARRIED))


def find_suspects(
    reader: HistoryReader, cases: Collection[Case], wording: Wording = REPAIR_WORDING
) -> dict[Case, Finding]:
    """Return a finding for each case, whose commits must have been read."""
    if len(cases) < _FEWEST_CASES_SHARED or not can_fork():
        return _findings(reader, cases, wording, reader.progress)
    reader.read(places := reader.ancestry.places)
    oldest_first = sorted(cases, key=lambda case: max(map(places.__getitem__, case[0])))
    split = int(_OLDER_SHARE * len(cases))
    with forked(lambda: _findings(reader, oldest_first[:split], wording, None)) as older:
        return _findings(reader, oldest_first[split:], wording, reader.progress) | older()


def _findings(
    reader: HistoryReader, cases: Collection[Case], wording: Wording, progress: Progress | None
) -> dict[Case, Finding]:
    rankings: dict[Case, list[list[Ranked]]] = {case: [] for case in cases}
    unreadable, seen = set(), set()
    for case, clues in clues_of(reader, cases):
        seen.add(case)
        if progress and len(seen) % _CASES_IN_STEP == 0:
            progress("Ranking suspects", len(seen), len(cases))
        if clues.is_unreadable:
            unreadable.add(case)
        if chances := chances_of(candidates_of_case(reader, case, clues), shipped_model()):
            ranking = [
                (sha, chance, reasons_against(sha, clues, wording), not _ON_THE_LINES.isdisjoint(clues.against[sha]))
                for sha, chance in _worth_keeping(chances)
            ]
            rankings[case].append(ranking)
    return {case: (_averaged(found), case in unreadable) for case, found in rankings.items()}


def _averaged(rankings: Sequence[Sequence[Ranked]]) -> tuple[Ranked, ...]:
    """Average the rankings of a repair's commits. The surest counts most, since the others may only tidy up."""
    says = [ranking[0][1] ** _SURENESS for ranking in rankings]
    shares = [
        (suspect[1] * say / sum(says), suspect)
        for say, ranking in zip(says, rankings, strict=True)
        for suspect in ranking
    ]
    totals: defaultdict[str, float] = defaultdict(float)
    best: dict[str, Ranked] = {}
    for share, suspect in sorted(shares, key=itemgetter(0), reverse=True):
        totals[suspect[0]] += share
        best.setdefault(suspect[0], suspect)
    return tuple((sha, round(chance, 3), *best[sha][2:]) for sha, chance in _worth_keeping(totals))


def _worth_keeping(chances: Mapping[str, float]) -> list[tuple[str, float]]:
    ranked = sorted(chances.items(), key=itemgetter(1), reverse=True)[:_MOST_KEPT]
    return ranked[:_ALWAYS_KEPT] + [item for item in ranked[_ALWAYS_KEPT:] if item[1] >= _LEAST_CHANCE]


def candidates_of_case(reader: HistoryReader, case: Case, clues: Clues) -> dict[str, Candidate]:
    return candidates_of(clues, reader.patches, reader.times, max(map(reader.times.__getitem__, case[0])))


def clues_of(reader: HistoryReader, cases: Collection[Case]) -> Iterator[tuple[Case, Clues]]:
    """Yield the clues from each commit of each case. A line moved from another file brings that into the replay."""
    places = reader.ancestry.places
    if len(cases) > _MOST_CASES_BY_FILE:
        reader.read(places)
        needed = islice(places, 1 + max(places[sha] for own, _ in cases for sha in own))
        yield from _replay(Blame(reader.ancestry, reader.patches, None), reader.patches, needed, cases)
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
        clues = list(_replay(blame, reader.patches, sorted(commits, key=places.__getitem__), cases))
        if not (wanted := blame.wanted - asked):
            yield from clues
            return


def _renamed(reader: HistoryReader, commits: Iterable[str], paths: set[str]) -> Iterator[tuple[str, str]]:
    """Yield each of these commits that renamed a file to one of these paths, with the file's old path."""
    for sha in commits:
        for edit in Edits.unpacked(reader.patches[sha].edits).files:
            if edit.path in paths:
                yield from ((sha, old) for old in edit.old_paths)


def _replay(
    blame: Blame, patches: Mapping[str, Patch], commits: Iterable[str], cases: Collection[Case]
) -> Iterator[tuple[Case, Clues]]:
    cases_of = defaultdict(list)
    for case in cases:
        for sha in _telling_commits(case, patches):
            cases_of[sha].append(case)
    for sha, made in blame.replay(commits):
        for case in cases_of.get(sha, ()):
            own, left_out = case
            revisions = [item for item in made if blame.revisions[item[0]].path not in left_out]
            yield case, gather_clues(blame, revisions, set(own))


def _telling_commits(case: Case, patches: Mapping[str, Patch]) -> list[str]:
    """Choose the commits of a repair that are traced: the smallest of those that change code, or else any."""
    own, left_out = case
    sizes = {
        sha: sum(patches[sha].lines) + patches[sha].replaced
        for sha in own
        if set(patches[sha].paths).difference(left_out)
    }
    return sorted(list(filter(sizes.get, sizes)) or sizes, key=sizes.__getitem__)[:_MOST_COMMITS]
