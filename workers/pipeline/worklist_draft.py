"""Works out a worklist from a survey: has its changes ranked, tries the picks, and adds the follow-ups."""

from collections.abc import Sequence
from dataclasses import replace

from analytics.backports.history import LandedChange
from analytics.backports.ranking import Chance, Habits, Ranking, learned_prior
from analytics.backports.reasons import Reasons
from analytics.backports.worklist import (
    Candidate,
    MissingFollowUp,
    Situation,
    Standing,
    Worklist,
    in_order,
    proposed_commits,
)
from config.periods import day_of
from harvester.backports.declined import Declined
from harvester.backports.follow_ups import find_follow_ups
from harvester.backports.picking import Picker
from harvester.backports.survey import MainChange, Survey
from harvester.containment import Answer, Evidence
from harvester.git.runner import Progress
from harvester.trackers.records import PullRequest
from workers.pipeline.backport_history import BackportHistory

_IF_PERHAPS_TAKEN = 0.4  # what is left of a chance where the line may have the change, or has reverted it
_FIRST_TRIED = 100  # the other candidates are tried only if they are due
_MOST_TRIED = 250
_MOST_SEARCHES_FOR_NEEDS = 20
_PICKS_TO_MERGES = 0.25  # some lines take picks, and are merged upwards only to carry their tags


class Draft:
    """A line's open candidates, which `finish` ranks and tries."""

    def __init__(
        self, surveyed: Survey, branch: str, requests: Sequence[PullRequest], declined: Declined, is_merged: bool
    ) -> None:
        self._survey = surveyed
        self._joined = BackportHistory(surveyed, branch, requests)
        self._history = self._joined.for_ranking()
        self._landed = {change.commit: change for change in self._history.changes}
        self._follow_ups = find_follow_ups(surveyed.changes)
        self.lacking = {one.key: one for one in surveyed.changes if self._is_lacking(one)}
        self._places = {key: place for place, key in enumerate(self.lacking)}
        self._declined = [
            key for key, one in self.lacking.items() if one.is_product and self._is_refused(one, declined)
        ]
        self._open = (self.lacking.keys() & self._landed.keys()).difference(self._declined)
        line = self._history.line
        self._taken = [change for change in self._history.changes if line.name in change.picks]
        merged = sum(line.name in change.inherited_by and change.time > line.forked for change in self._history.changes)
        self._is_merged_upwards = is_merged and len(self._taken) <= _PICKS_TO_MERGES * merged

    def finish(self, blank: Worklist, picker: Picker | None, progress: Progress | None) -> Worklist:
        ranking = Ranking(Habits(self._history), learned_prior())
        reasons = Reasons(ranking)
        landed = map(self._landed.__getitem__, self._open)
        candidates = in_order(self._candidate(change, ranking, reasons) for change in landed)
        if picker:
            candidates = self._tried(candidates, picker, progress)
        candidates = tuple(replace(one, follow_ups=self._mending([*one.needs, one.commit])) for one in candidates)
        missing = self._missing_follow_ups()
        proposed = proposed_commits(candidates, missing)
        picks = [one.change for one in self.lacking.values() if one.key in proposed]
        hashes = [change.commits[0] for change in picks]
        options = ["-x", "-m 1"] if any(len(change.commits) > 1 for change in picks) else ["-x"]
        conflict = picker.first_conflict(hashes) if picker else None
        learned_from = sum(bool(change.picks) for change in self._history.changes)
        return replace(
            blank,
            situation=Situation.MERGED_UPWARDS if self._is_merged_upwards else Situation.PICKING,
            candidates=candidates,
            missing_follow_ups=missing,
            declined=tuple(self._declined),
            command=" ".join(["git cherry-pick", *options, *hashes]) if picks else None,
            stops_at=conflict.commit if conflict and conflict.paths else None,
            learned_from=learned_from,
            notes=("Git 2.39 or later is needed to tell whether a pick applies.",) if candidates and not picker else (),
        )

    def _is_lacking(self, one: MainChange) -> bool:
        """A change that the main branch has undone is not lacking, and nor is the revert that undid it."""
        line, landed = self._survey.line, self._landed.get(one.key)
        if one.holdings[line.tip].answer is Answer.YES or one.holdings[self._survey.main_tip].answer is Answer.NO:
            return False
        undone = landed.origin if landed and landed.is_revert else None
        return not (undone and undone.is_stated and line.name not in undone.held_by)

    def _is_refused(self, one: MainChange, declined: Declined) -> bool:
        """A date clears away a backlog, but a security repair must be declined by name."""
        is_named = declined.names(one.change.commits, self._joined.request_of(one))
        return is_named or (declined.covers(one.change.time) and not self._joined.security_of(one))

    def _candidate(self, change: LandedChange, ranking: Ranking, reasons: Reasons) -> Candidate:
        one, chance, said = self.lacking[change.commit], ranking.chance(change), reasons.of(change)
        holding = one.holdings[self._survey.line.tip]
        if holding.evidence is not Evidence.ABSENT:
            opening = "The line took it, but" if holding.answer is Answer.NO else "The line may have it:"
            said = (f"{opening} {holding.reason}.", *said)
            chance = Chance(*[_IF_PERHAPS_TAKEN * chance.on_landing] * 2)
        security = self._joined.security_of(one)
        return Candidate(
            commit=change.commit,
            subject=change.subject,
            date=day_of(change.time),
            request=self._joined.request_of(one),
            chance=round(chance.now, 4),
            chance_on_landing=round(chance.on_landing, 4),
            standing=Standing.UNLIKELY if self._is_merged_upwards else ranking.standing(change, chance),
            security=security.kind if security else None,
            security_reason=security.reason if security else None,
            reasons=(security.reason, *said) if security else said,
        )

    def _tried(
        self, candidates: Sequence[Candidate], picker: Picker, progress: Progress | None
    ) -> tuple[Candidate, ...]:
        """Try those that a reader will see. One whose pick changes nothing is in the line after all."""
        owed = {sha for one in self._missing_follow_ups() for sha in one.follow_ups}
        due = [one.commit for one in candidates if one.commit in owed or one.is_due][:_MOST_TRIED]
        chosen = list(dict.fromkeys([*due, *(one.commit for one in candidates[:_FIRST_TRIED])]))

        def may_need(key: str, paths: Sequence[str]) -> bool:
            """Nothing brings a declined change to the line, and a conflict in a test brings no unwanted code."""
            code = self._landed[key].product_paths if key in self._landed else ()
            is_harmless = key in due or not code or any(path in code for path in paths)
            return is_harmless and key not in self._declined

        picker.prepare(chosen)
        by_commit, searches = {one.commit: one for one in candidates}, 0
        for done, commit in enumerate(chosen):
            if progress:
                progress("Trying picks", done, len(chosen))
            trial = picker.trial(commit, may_need if searches < _MOST_SEARCHES_FOR_NEEDS else None)
            searches += trial.applies is False
            tried = replace(by_commit[commit], applies=trial.applies, conflicts=trial.conflicts, needs=trial.needs)
            by_commit[commit] = tried
            if trial.changes_nothing:
                del by_commit[commit]
                self._open.discard(commit)
        return tuple(by_commit.values())

    def _mending(self, commits: Sequence[str]) -> tuple[str, ...]:
        """Return the open candidates that mend these changes, or mend those in turn. Oldest first."""
        found: set[str] = set()
        waiting = list(commits)
        while waiting:
            later = [key for key in self._follow_ups.get(waiting.pop(), ()) if key in self._open and key not in found]
            found.update(later)
            waiting += later
        found.difference_update(commits)
        return tuple(sorted(found, key=self._places.__getitem__))

    def _missing_follow_ups(self) -> tuple[MissingFollowUp, ...]:
        return tuple(
            MissingFollowUp(commit=change.commit, subject=change.subject, follow_ups=follow_ups)
            for change in reversed(self._taken)
            if change.commit not in self.lacking and (follow_ups := self._mending([change.commit]))
        )
