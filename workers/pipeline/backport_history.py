"""Turns what Git shows about a release line into what the ranking of backports is told."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analytics.backports.history import KnownOrigin, LandedChange, Pick, ProjectHistory, ReleaseLine
from analytics.backports.worklist import Security
from harvester.backports.survey import MainChange, Survey
from harvester.containment import Answer, Evidence
from harvester.counting.corrective.security import FORK_MERGES, advisory_in
from harvester.counting.matching import requests_of
from harvester.origins.records import Evidence as OriginEvidence
from harvester.trackers.records import PullRequest


class SecurityMark(NamedTuple):
    kind: Security
    reason: str


class BackportHistory:
    """Joins a survey to the tracker's requests."""

    def __init__(self, survey: Survey, branch: str, requests: Sequence[PullRequest]) -> None:
        self._survey = survey
        self._lines = [survey.line, *survey.other_lines]
        self._by_commit = {sha: one for one in survey.changes for sha in one.change.commits}
        self._requests: Mapping[str, PullRequest] = (
            requests_of([one.change for one in survey.changes], requests, branch) if requests else {}
        )

    def for_ranking(self) -> ProjectHistory:
        line, *others = (ReleaseLine(line.name, line.forked, line.last_commit) for line in self._lines)
        changes = (self._landed(one) for one in self._survey.changes if one.is_product)
        return ProjectHistory(line, tuple(others), tuple(changes))

    def request_of(self, one: MainChange) -> int | None:
        request = self._requests.get(one.key)
        return request.number if request else one.change.request

    def security_of(self, one: MainChange) -> SecurityMark | None:
        advisory = advisory_in(one.message if one.change.corrective else one.change.subject)
        if advisory and (one.change.corrective or one.change.bump):
            return SecurityMark(Security.STATED, f"Its message names {advisory}.")
        if one.change.subject.startswith(FORK_MERGES):
            return SecurityMark(Security.INFERRED, "It was merged from the private fork of a security advisory.")
        if label := next((name for name in self._labels(one) if _says_security(name)), None):
            return SecurityMark(Security.INFERRED, f'Its request has the label "{label}".')
        return None

    def _labels(self, one: MainChange) -> tuple[str, ...]:
        return self._requests[one.key].labels if one.key in self._requests else ()

    def _landed(self, one: MainChange) -> LandedChange:
        change, product = one.change, one.entry.paths
        holdings = {line.name: one.holdings[line.tip] for line in self._lines}
        inherited = frozenset(name for name, holding in holdings.items() if holding.evidence is Evidence.ANCESTRY)
        security = self.security_of(one)
        return LandedChange(
            commit=one.key,
            time=change.time,
            subject=change.subject,
            message=one.message,
            labels=tuple(name for name in self._labels(one) if not _says_security(name)),
            product_paths=product,
            other_paths=one.other_paths,
            files_appeared=tuple(self._survey.first_touched[path] for path in product),
            commits=max(len(change.commits) - 1, 1),
            lines_written=one.lines_written,
            repair_reason=change.corrective_reason if one.repair else None,
            is_revert=change.reverts is not None,
            is_security=security is not None and security.kind is Security.STATED,
            origin=self._origin(one),
            picks={
                name: Pick(holding.commit, holding.time)
                for name, holding in holdings.items()
                if holding.commit and holding.time and holding.answer is not Answer.NO and name not in inherited
            },
            inherited_by=inherited,
        )

    def _origin(self, one: MainChange) -> KnownOrigin | None:
        if not (one.repair and (origin := one.repair.origin)):
            return None
        if writer := self._by_commit.get(origin.commit):
            held_by = {line.name for line in self._lines if writer.holdings[line.tip].answer is not Answer.NO}
        else:
            held_by = {line.name for line in self._lines if origin.time <= line.forked}
        if origin.commit in self._survey.dropped_origins:
            held_by.discard(self._survey.line.name)
        is_stated = origin.evidence is OriginEvidence.STATED
        return KnownOrigin(commit=origin.commit, time=origin.time, is_stated=is_stated, held_by=frozenset(held_by))


def _says_security(label: str) -> bool:
    return any(word in label.lower() for word in ("security", "vulnerab", "cve"))
