"""Finds the main branch's repairs that a release line needs and lacks, for the `backports` key of a report."""

from collections.abc import Iterable, Sequence
from itertools import chain

from harvester.containment import Answer, containment
from harvester.git.repository import Repository
from harvester.origins.records import Backport, Evidence, Origin, Tracing
from harvester.origins.statements import SHORTEST_HASH
from harvester.records import Change

_BEST_FIRST = list(Evidence)


def backport_candidates(
    repository: Repository, tips: tuple[str, str], main: Sequence[Change], traced: Tracing, line: Sequence[Change]
) -> list[Backport]:
    """Return the repairs that stand on the main branch, whose origin the line holds, and which it may lack.

    `tips` are the commits of the line and of the main branch. `line` is the line's whole history, and `main` is the
    changes that are not in it, whose tracing is `traced`.
    """
    line_tip, main_tip = tips
    changes = {change.commits[0]: change for change in main}
    repairs = [(changes[r.key], r.origin) for r in traced.repairs if r.origin and r.key in changes]
    inherited = {sha for change in line for sha in change.commits} - perhaps_reverted(line, line)

    def commits_of(origin: Origin) -> tuple[str, ...]:
        return changes[origin.change].commits if origin.change in changes else (origin.commit,)

    origins = (commits_of(origin) for _, origin in repairs if origin.commit not in inherited)
    asked = list(dict.fromkeys(chain((change.commits for change, _ in repairs), origins)))
    holdings = dict(zip(asked, containment(repository, tips, asked), strict=True))
    found = [
        Backport(change.commits[0], change.time, change.subject, origin)
        for change, origin in repairs
        if holdings[change.commits][line_tip].answer is not Answer.YES
        and holdings[change.commits][main_tip].answer is not Answer.NO
        and (origin.commit in inherited or holdings[commits_of(origin)][line_tip].answer is not Answer.NO)
    ]
    return sorted(found, key=lambda backport: (_BEST_FIRST.index(backport.origin.evidence), -backport.time))


def perhaps_reverted(changes: Iterable[Change], by: Iterable[Change]) -> set[str]:
    """Return the commits of the changes that a revert names. Only for these can ancestry mislead.

    Containment reads history back to the oldest change that it is asked about, so it is spared the other old ones.
    """
    named = {name for change in by if change.reverts for name in (change.reverts, change.reverts[:SHORTEST_HASH])}
    return {
        sha
        for change in (changes if named else ())
        if change.subject in named or any(sha[:SHORTEST_HASH] in named for sha in change.commits)
        for sha in change.commits
    }
