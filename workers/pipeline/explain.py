"""Explains one change or one line: its origin, the releases that have the fault, and the repairs that it caused."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from analytics.assessment.origins import ReportedOrigin
from analytics.explanation import GIVEN, Explanation, Extent, Impact, NamedChange, NamedSuspect
from analytics.report.units import plural
from config.errors import InputError
from config.periods import day_of, today
from config.rules import Convention, Rules
from harvester import naming
from harvester.containment.history import tips_of
from harvester.counting.ledger import build_ledger
from harvester.counting.references import read_heading
from harvester.git.history import read_history
from harvester.git.remote import is_url, without_secrets
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.lookup import suspects_of_line, trace_change, trace_repairs
from harvester.origins.records import Repair, Suspect
from harvester.records import CountingRuling, GitScope, History, LedgerEntry
from workers.pipeline.impact import Fault, fault_of, locate_faults
from workers.pipeline.origins import reported_origin

_MOST_MERGED = 250  # commits of a merge that is still taken for one change
_SHORTEST_HASH = 7
_SHORT_HISTORY = 1000  # changes
_MOST_FILES_OF_A_MOVE = 20
_MOVES = re.compile(r"\b(?:move|split|extract|relocate)", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class ExplainRequest:
    target: str  # a commit, `#12` or `FILE:LINE`
    origin: str | None = None
    ref: str | None = None
    until: date | None = None
    rules: Rules


def explain(
    repository: Repository, request: ExplainRequest, progress: Progress | None = None
) -> tuple[Explanation, Extent]:
    location = naming.location_named(request.target) if naming.request_named(request.target) is None else None
    if request.origin is not None and naming.request_named(request.origin) is None:
        naming.commit_named(repository, request.origin)  # so that a slip is refused before any history is read
    branch = _Branch(repository, request, request.ref or repository.default_branch(), progress)
    if location:
        explanation, fault = branch.explain_line(location)
    else:
        commit = branch.commit_of(request.target)
        if (name := naming.branch_holding(repository, commit, branch.name)) != branch.name:
            branch = _Branch(repository, request, name, progress)
        explanation, fault = branch.explain_change(commit)
    if request.origin is not None:
        explanation, fault = branch.with_origin(explanation, fault, branch.commit_of(request.origin))
    [located] = locate_faults(repository, [fault], branch.name, request.until, progress)
    impact = located.impact()
    others = explanation.suspects[1:]
    notes = branch.notes_on_older_suspect(fault, others) if impact.may_be_older and others else ()
    return replace(explanation, impact=impact, notes=explanation.notes + notes), located.extent()


def stored_explanation(
    entry: LedgerEntry,
    repair: Repair | None,
    impact: Impact | None,
    *,
    subjects: Mapping[str, str],
    caused: Iterable[LedgerEntry] = (),
) -> Explanation:
    """Put together what `explain` says from a traced ledger, with no Git. `subjects` need hold only the origin's."""
    origin, suspects = (repair.origin, repair.suspects) if repair else (None, ())
    known = {**subjects, **{suspect.commit: suspect.subject for suspect in suspects}}
    return Explanation(
        commit=entry.commits[0] if entry.commits else None,
        subject=entry.subject,
        date=day_of(entry.time),
        is_repair=repair is not None,
        origin=reported_origin(origin) if origin else None,
        origin_subject=(known.get(origin.commit) or known.get(origin.change or "")) if origin else None,
        untraced=repair.untraced if repair else None,
        suspects=_named_suspects(suspects),
        impact=impact or Impact(),
        repairs=tuple(NamedChange(commit=e.commits[0], subject=e.subject, date=day_of(e.time)) for e in caused),
    )


def public_address(repository: Repository) -> str:
    """Return the address by which others know a repository, or failing that, its name."""
    given = (repository.source, repository.remotes.get("origin", ""))
    return repository.web_url() or next((without_secrets(url) for url in given if is_url(url)), repository.name)


def _named_suspects(suspects: Iterable[Suspect]) -> tuple[NamedSuspect, ...]:
    return tuple(
        NamedSuspect(commit=s.commit, subject=s.subject, date=day_of(s.time), chance=s.chance, reasons=s.reasons)
        for s in suspects
    )


class _Branch:
    """A branch's changes are listed, but only the files that the answer needs are compared."""

    def __init__(self, repository: Repository, request: ExplainRequest, name: str, progress: Progress | None) -> None:
        self.name = name
        self._repository = repository
        self._rules = replace(request.rules, convention=Convention.CORRECTIVE)
        self._scope = GitScope(ref=name, until=request.until)
        self._progress = progress

    @cached_property
    def _history(self) -> History:
        return read_history(self._repository, self._scope, self._rules, progress=self._progress)

    @cached_property
    def _entries(self) -> list[LedgerEntry]:
        return build_ledger(self._history.changes, self._rules, tree=self._history.tree)

    def commit_of(self, name: str) -> str:
        if (number := naming.request_named(name)) is None:
            return naming.commit_named(self._repository, name)
        own = [entry for entry in self._entries if entry.request == number]
        if entry := next((entry for entry in own if entry.counted), own[0] if own else None):
            return entry.commits[0]
        if commit := naming.commit_of_request(self._repository, number):
            return commit
        raise InputError(
            f"No commit in {self._repository.source} says that it merges request #{number}. If that is an issue, or "
            "a request that was rebased without its number, give the hash of the commit."
        )

    def explain_change(self, commit: str) -> tuple[Explanation, Fault]:
        entry, notes = self._entry_of(commit)
        repair = trace_change(
            self._repository,
            entry.commits,
            self._rules,
            self._history.tree,
            changes=self._history.changes,
            progress=self._progress,
        )
        fault = fault_of(repair, entry, {other.key: other.commits for other in self._entries})
        subjects = {sha: self._subject(sha) for sha in fault.origin[:1]}
        explanation = stored_explanation(entry, repair, None, subjects=subjects, caused=self._caused_by(entry))
        is_repair = entry.ruling in (CountingRuling.COUNTED, CountingRuling.SAME_FAULT)
        return replace(explanation, is_repair=is_repair, notes=notes), fault

    def explain_line(self, location: naming.Location) -> tuple[Explanation, Fault]:
        repository, line = self._repository, location.line
        [head] = tips_of(repository, [self.name], self._scope.until)
        if head is None:
            raise InputError(f"{self.name} had not begun by {self._scope.until}. Give a later --until.")
        path, text = naming.read_line(repository, head, self.name, location)
        suspects = suspects_of_line(
            repository,
            head,
            path,
            line,
            self._rules,
            self._history.tree,
            changes=self._history.changes,
            progress=self._progress,
        )
        explanation = Explanation(
            commit=None,
            subject=text,
            location=f"{path}:{line}",
            suspects=_named_suspects(suspects),
        )
        if not suspects:
            return explanation, Fault((), (), (path,))
        first = suspects[0]
        origin = ReportedOrigin(first.commit, day_of(first.time), first.evidence.value, first.commit)
        return replace(explanation, origin=origin, origin_subject=first.subject), Fault((first.commit,), (), (path,))

    def with_origin(self, explanation: Explanation, fault: Fault, commit: str) -> tuple[Explanation, Fault]:
        git = self._repository.git
        if fault.repair and git.ask("merge-base", "--is-ancestor", fault.repair[0], commit) is not None:
            raise InputError(
                f"--origin {commit[:10]} is not earlier than {fault.repair[0][:10]}, so it cannot be its cause. "
                "Name the repair first, and the change that caused the fault after --origin."
            )
        entry, _ = self._entry_of(commit)
        traced = explanation.suspects[0].commit if explanation.suspects else None
        origin = ReportedOrigin(commit, day_of(entry.time), GIVEN, traced)
        given = replace(explanation, origin=origin, origin_subject=entry.subject, untraced=None)
        return given, replace(fault, origin=entry.commits, is_origin_traced=False)

    def notes_on_older_suspect(self, fault: Fault, others: Sequence[NamedSuspect]) -> tuple[str, ...]:
        """Name the likeliest other suspect that the stable branches which took the repair do have, if one is."""
        faults = [replace(fault, origin=(suspect.commit,)) for suspect in others]
        located = locate_faults(self._repository, faults, self.name, self._scope.until, self._progress)
        fitting = [found.fault.origin[0][:10] for found in located if not found.impact().may_be_older]
        return tuple(
            f"The branches that took the repair seem to have {sha}, which is also a suspect. "
            f"For its releases, add --origin {sha}"
            for sha in fitting[:1]
        )

    def _entry_of(self, commit: str) -> tuple[LedgerEntry, tuple[str, ...]]:
        """Return the ledger's entry for a commit, or one that is made up for it, with what the reader should know."""
        homes = [entry for entry in self._entries if commit in entry.commits]
        if own := [entry for entry in homes if entry.commits[0] == commit]:
            if len(own) == 1:
                return own[0], ()
            batch = replace(next((entry for entry in own if entry.counted), own[0]), subject=self._subject(commit))
            return batch, (f"This commit squashes {len(own)} picks. Name the original of one to explain it alone.",)
        if homes:
            note = f"This is one commit of {homes[0].commits[0][:10]}. Name that to explain the whole request."
            return replace(homes[0], key=commit, commits=(commit,), subject=self._subject(commit)), (note,)
        time, _, *parents = self._repository.git.text("rev-list", "-n1", "--timestamp", "--parents", commit).split()
        if day_of(int(time)) > (last_day := self._scope.until or today()) or self._landed_later(commit):
            raise InputError(f"{commit[:10]} landed after {last_day}, the last day observed. Give a later --until.")
        entry = LedgerEntry(commit, (commit,), int(time), self._subject(commit), CountingRuling.NOT_REPAIR, "")
        return self._with_merged(entry, parents[0]) if parents[1:] else (entry, ())

    def _with_merged(self, merge: LedgerEntry, parent: str) -> tuple[LedgerEntry, tuple[str, ...]]:
        """A merge that names no request stands for the commits that it brought in."""
        merged = self._repository.git.text("rev-list", "--no-merges", "--reverse", merge.key, f"^{parent}").split()
        if len(merged) > _MOST_MERGED:
            raise InputError(
                f"{merge.key[:10]} merges {len(merged):,} commits, which are no single change. Name one of them: "
                f"`git log --no-merges {merge.key[:10]}^-` lists them."
            )
        parts = [entry for entry in self._entries if entry.commits[-1] in merged]
        whole = replace(
            merge,
            commits=(merge.key, *merged),
            ruling=CountingRuling.COUNTED if any(entry.counted for entry in parts) else merge.ruling,
            paths=tuple(dict.fromkeys(path for entry in parts for path in entry.paths)),
        )
        return whole, (f"This is a merge, so the answer is for the {plural(len(merged), 'commit')} that it brings in.",)

    def _landed_later(self, commit: str) -> bool:
        """Whether a commit was written by the last day, and merged into this branch only after it."""
        if self._scope.until is None:
            return False
        git, [then] = self._repository.git, tips_of(self._repository, [self.name], self._scope.until)
        is_in = git.ask("merge-base", "--is-ancestor", commit, self._repository.resolve(self.name)) is not None
        return is_in and (then is None or git.ask("merge-base", "--is-ancestor", commit, then) is None)

    def _subject(self, commit: str) -> str:
        options = ("-n1", "--no-commit-header", "--encoding=UTF-8", "--format=%B")
        return read_heading(self._repository.git.run("rev-list", *options, commit).decode(errors="replace")).subject

    def _caused_by(self, change: LedgerEntry) -> list[LedgerEntry]:
        """Trace the later repairs that may have this origin. In a short history that is all of them."""
        later = [entry for entry in self._entries if entry.time >= change.time and entry.key != change.key]
        repairs = [entry for entry in later if entry.counted]
        if len(self._entries) > _SHORT_HISTORY:
            files, naming_it = self._files_followed(change, later), self._commits_naming(change)
            repairs = [e for e in repairs if not (files.isdisjoint(e.paths) and naming_it.isdisjoint(e.commits))]
        history = self._history
        traced = trace_repairs(
            self._repository, repairs, self._rules, history.tree, changes=history.changes, progress=self._progress
        )
        caused = {repair.key for repair in traced if repair.origin and repair.origin.commit in change.commits}
        return [entry for entry in repairs if entry.key in caused]

    def _files_followed(self, change: LedgerEntry, later: Iterable[LedgerEntry]) -> set[str]:
        """The change's files under all their names, and those to which a later change says that it moves code."""
        moved, files = self._history.tree.moved, set(change.paths)
        present = {moved.get(path, path) for path in files}
        for entry in later:
            now = [moved.get(path, path) for path in entry.paths]
            if len(now) <= _MOST_FILES_OF_A_MOVE and not present.isdisjoint(now) and _MOVES.search(entry.subject):
                present.update(now)
        return present | {old for old, new in moved.items() if new in present}

    def _commits_naming(self, change: LedgerEntry) -> set[str]:
        names = [sha[:_SHORTEST_HASH] for sha in change.commits[:_MOST_MERGED]]
        names += [f"{sign}{change.request}" for sign in "#!/"] if change.request else []
        tip, options = self._repository.resolve(self.name), ["--fixed-strings", *(f"--grep={name}" for name in names)]
        return set(self._repository.git.text("rev-list", *options, tip, f"^{change.commits[0]}").split())
