"""Decides which refs hold each change, from its ancestry, its copies and their reverts."""

from collections.abc import Iterable, Sequence
from datetime import date

from harvester.containment.answers import Answer, Evidence, Holding, Holdings, RefSet
from harvester.containment.copies import Copy, CopyFinder
from harvester.containment.edits import Edits
from harvester.containment.history import RecentHistory, tips_of
from harvester.containment.reverts import Reverts
from harvester.counting.file_kinds import likely_code
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.objects import borrow_objects

_STRENGTH = {evidence: place for place, evidence in enumerate(Evidence)}

_Finding = tuple[RefSet, Holding]


def containment(
    repository: Repository,
    refs: Sequence[str],
    changes: Sequence[Sequence[str]],
    until: date | None = None,
    progress: Progress | None = None,
) -> list[Holdings]:
    """Say for each change which of the refs held it on the day `until`.

    A change is one commit, several, or a merge followed by those that it brought in. Ask about all changes at once: the
    history is read once, and only back to the oldest of them.
    """
    bits = {ref: 1 << place for place, ref in enumerate(dict.fromkeys(refs))}
    if not changes or not bits:
        return [Holdings(bits, ()) for _ in changes]
    commits = list(dict.fromkeys(sha for change in changes for sha in change))
    history = RecentHistory(repository, tips_of(repository, list(bits), until), commits)
    with borrow_objects(repository) as objects:
        edits = Edits(repository, objects, history.parents, progress)
        search = _Search(history, edits, commits)
        found = [Holdings(bits, search.findings(change)) for change in changes]
    edits.save()
    return found


class _Search:
    def __init__(self, history: RecentHistory, edits: Edits, commits: Sequence[str]) -> None:
        self._history = history
        self._edits = edits
        self._originals = {sha: self._picked_from(sha) for sha in commits}
        asked = dict.fromkeys([*commits, *(sha for found in self._originals.values() for sha in found)])
        finder = CopyFinder(history, edits, list(asked))
        self._copies = {sha: [Copy(sha, Answer.YES, Evidence.ANCESTRY), *finder.copies(sha)] for sha in asked}
        carriers = {sha: [copy.commit for copy in copies] for sha, copies in self._copies.items()}
        self._reverts = Reverts(history, edits, carriers)

    def findings(self, change: Sequence[str]) -> list[_Finding]:
        """A merge is held where it is held whole, or where each of its commits that touches code is."""
        head, *members = change
        whole, parts = self._of_commit(head), self._with_code(members) or self._originals[head]
        if members and len(self._history.parents[head]) < 2:  # a request that was rebased
            whole, parts = [], self._with_code(change)
        if not parts:
            return _settled(whole)
        each = [_settled(self._of_commit(part)) for part in parts]
        in_all, undone = -1, -1
        for findings in each:
            in_all &= _refs(findings, Answer.YES)
            undone &= _refs(findings, Answer.NO)
        if members:  # a merge stays in the history when its commits are reverted one by one
            whole = [(refs & ~undone, holding) for refs, holding in whole]
        found = [finding for findings in reversed(each) for finding in findings]
        complete = [(refs & (in_all | undone), holding) for refs, holding in found]
        partial = [
            (refs & ~in_all, Holding(Answer.UNSURE, Evidence.PARTLY, holding.commit, holding.time))
            for refs, holding in found
            if holding.answer is not Answer.NO
        ]
        reverted = _refs(whole, Answer.NO)
        return _settled([*whole, *((refs & ~reverted, holding) for refs, holding in (*complete, *partial))])

    def _picked_from(self, sha: str) -> list[str]:
        return [found for name in self._history.message(sha).copies if (found := self._history.named(name))]

    def _with_code(self, commits: Sequence[str]) -> list[str]:
        return [sha for sha in commits if likely_code(list(self._edits.files[sha]))] or list(commits)

    def _of_commit(self, sha: str) -> list[_Finding]:
        history, findings = self._history, []
        for commit, answer, evidence in self._copies[sha]:
            reverts = {revert: self._standing(revert) for revert in self._reverts.of(sha, commit)}
            held, time = history.reached[commit] & ~_union(reverts.values()), history.commits[commit].time
            if evidence is Evidence.ANCESTRY:
                findings += self._squashes(sha, held & ~history.descended[sha])
                held &= history.descended[sha]
            findings.append((held, Holding(answer, evidence, commit, time)))
            findings += [
                (refs, Holding(Answer.NO, Evidence.REVERTED, revert, history.commits[revert].time))
                for revert, refs in reverts.items()
            ]
        return findings

    def _squashes(self, sha: str, refs: RefSet) -> list[_Finding]:
        """Find the commits by which these refs have the tree of a branch that holds a commit."""
        history = self._history
        return [
            (refs & history.reached[twin], Holding(Answer.YES, Evidence.SAME_TREE, twin, history.commits[twin].time))
            for twin in (history.twins if refs else ())
            if refs & history.descended[twin] and history.descends(twin, sha)
        ]

    def _standing(self, revert: str) -> RefSet:
        """The refs that have a revert and have not undone it."""
        undone = _union(map(self._standing, self._reverts.of(revert, revert)))
        return self._history.reached[revert] & ~undone


def _settled(findings: Iterable[_Finding]) -> list[_Finding]:
    """Give each ref its strongest finding. A copy that stands beats a revert, which beats a doubt."""
    order = {Answer.YES: 0, Answer.NO: 1, Answer.UNSURE: 2}
    ranked = sorted(findings, key=lambda found: (order[found[1].answer], _STRENGTH[found[1].evidence], found[1].time))
    settled, taken = [], 0
    for refs, holding in ranked:
        if refs & ~taken:
            settled.append((refs & ~taken, holding))
            taken |= refs
    return settled


def _refs(findings: Sequence[_Finding], answer: Answer) -> RefSet:
    """The refs that get this answer for a reason. Those in which nothing was found are not among them."""
    return _union(refs for refs, holding in _settled(findings) if holding.answer is answer)


def _union(sets: Iterable[RefSet]) -> RefSet:
    union = 0
    for refs in sets:
        union |= refs
    return union
