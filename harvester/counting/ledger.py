"""Rules on every change: a fault or not, and why."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, filterfalse, starmap

from config.errors import InputError
from config.rules import Convention, Rules
from harvester.counting.bumps import bump_kind
from harvester.counting.identity import KnownFaults, doubtful_keys
from harvester.counting.issues import issue_ledger
from harvester.counting.join import Joined, join
from harvester.counting.labels import says_defect
from harvester.counting.overrules import Overrule, Overrules
from harvester.counting.paths import PathRules
from harvester.records import Change, CountingRuling, LedgerEntry, SourceTree
from harvester.trackers.dialect import dialects
from harvester.trackers.records import Issue, PullRequest, TrackerData

_Decision = tuple[CountingRuling, str]
_Touched = tuple[tuple[str, ...], _Decision]  # the product code among some files, and what the files alone decide

# Looking up an enum's member is slow, and these are asked for with every change.
_COUNTED, _NOT_REPAIR, _OUTSIDE_PATHS = CountingRuling.COUNTED, CountingRuling.NOT_REPAIR, CountingRuling.OUTSIDE_PATHS


def build_ledger(
    changes: Sequence[Change],
    rules: Rules,
    *,
    tracker: TrackerData | None = None,
    branch: str | None = None,
    paths: Iterable[str] = (),
    tree: SourceTree | None = None,
) -> list[LedgerEntry]:
    """Return an entry for each change, oldest first. Under the `issues` convention it is one for each issue."""
    if rules.convention is Convention.ISSUES:
        if tracker is None:
            raise InputError(
                "The issues convention needs a tracker. Set one up with `faultcast init` and run `faultcast sync`, "
                "or give an export of its issues to `faultcast fit`."
            )
        return issue_ledger(tracker.issues, rules)
    judge = _Judge(changes, rules, PathRules(rules, paths, tree), tracker.tracker if tracker else None)
    if tracker:
        joined = join(changes, tracker, branch or tracker.default_branch)
        return list(chain.from_iterable(starmap(judge.entries, joined)))
    return list(chain.from_iterable(map(judge.entries, changes)))


class _Judge:
    """Rules under both conventions at once, on changes that come oldest first."""

    def __init__(self, changes: Sequence[Change], rules: Rules, paths: PathRules, tracker: str | None) -> None:
        self._rules = rules
        self._kind = paths.kind
        self._by_paths: dict[tuple[str, ...], _Touched] = {}  # most changes touch the same files as an earlier one
        self._is_corrective = rules.convention is Convention.CORRECTIVE
        self._overrules = Overrules(rules)
        self._can_overrule = bool(tracker or rules.count or rules.ignore)
        self._doubtful = doubtful_keys(changes, rules)
        self._corrections = KnownFaults(changes, self._doubtful)
        self._repairs = self._corrections.blank_copy()
        self._request_signs = [dialect.request_sign for dialect in dialects(tracker)]
        has_batches = any(change.listed_picks for change in changes)
        self._requests = {change.request for change in changes if change.request} if has_batches else set()

    def entries(
        self, change: Change, request: PullRequest | None = None, issues: tuple[Issue, ...] = ()
    ) -> Iterable[LedgerEntry]:
        """Return a change's entry, or one for each pick if it is a squashed batch."""
        # A message that lists changes of this same history is a release's notes.
        if change.listed_picks and self._requests.isdisjoint(pick[0] for pick in change.listed_picks):
            return self._entries_of_batch(change, request, issues)
        return (self._entry(change, request, issues),)

    def _entries_of_batch(
        self, batch: Change, request: PullRequest | None, issues: tuple[Issue, ...]
    ) -> Iterator[LedgerEntry]:
        for place, (number, title, corrective, reason) in enumerate(batch.listed_picks, 1):
            pick = replace(batch, closes=(), keys=(), picked_from=(), reverts=None, bump=bump_kind(title, "", ()))
            pick.subject, pick.request = title or f"#{number}, in {batch.subject}", number or batch.request
            pick.corrective, pick.corrective_reason = corrective, reason
            entry = self._entry(pick, request, issues)
            if place > 1:
                entry.key += f"#{place}"
            yield entry

    def _entry(self, change: Change, request: PullRequest | None, issues: tuple[Issue, ...]) -> LedgerEntry:
        product, by_paths = self._by_paths.get(change.paths) or self._judge_paths(change.paths)
        paper, corrective = self._decide(change, request, issues, by_paths)
        (ruling, reason), (other, _) = (corrective, paper) if self._is_corrective else (paper, corrective)
        commits = change.commits
        entry = LedgerEntry(commits[0], commits, change.time, change.subject, ruling, reason, product, change.request)
        entry.counted_by_other = other is _COUNTED
        if request or issues:
            entry.issues = tuple(issue.number for issue in issues)
            milestones = [request.milestone if request else None, *(issue.milestone for issue in issues)]
            entry.milestones = tuple(dict.fromkeys(found for found in milestones if found is not None))
        return entry

    def _judge_paths(self, paths: tuple[str, ...]) -> _Touched:
        if product := tuple(filterfalse(self._kind, paths)):
            more = f" and {len(product) - 1} more" if len(product) > 1 else ""
            decision = _COUNTED, f"changes product code: {product[0]}{more}"
        elif kinds := [kind for kind in dict.fromkeys(map(self._kind, paths)) if kind and kind != PathRules.OUTSIDE]:
            decision = CountingRuling.NOT_PRODUCT, "no product code: only " + ", ".join(kinds)
        elif paths:
            decision = CountingRuling.OUTSIDE_PATHS, "changes nothing in the chosen paths"
        else:
            decision = CountingRuling.ROOT_OR_EMPTY, "empty: it brings in no change of its own"
        return self._by_paths.setdefault(paths, (product, decision))

    def _decide(
        self, change: Change, request: PullRequest | None, issues: tuple[Issue, ...], by_paths: _Decision
    ) -> tuple[_Decision, _Decision]:
        """The decisions under `paper` and under `corrective`."""
        if by_paths[0] is _OUTSIDE_PATHS:
            return by_paths, by_paths
        if self._can_overrule and (decisions := self._overruled(Joined(change, request, issues))):
            return decisions
        if obstacle := self._obstacle(change, by_paths):
            return obstacle, obstacle

        undoes = f"; reverts {_target(change.reverts)}" if change.reverts else ""
        paper = _once(self._corrections, change, by_paths[1] + undoes)
        is_repair, why = change.corrective, change.corrective_reason
        if request or issues:
            is_repair, why = self._tracker_says(request, issues) or (is_repair, why)
        if not is_repair:
            return paper, (_NOT_REPAIR, f"not a repair: {why}")
        return paper, _once(self._repairs, change, f"repairs a defect: {why}{undoes}")

    def _obstacle(self, change: Change, by_paths: _Decision) -> _Decision | None:
        """Why a change is no correction of the code under any convention."""
        if change.parent is None:
            return CountingRuling.ROOT_OR_EMPTY, "the root commit corrects nothing"
        if by_paths[0] is not _COUNTED:
            return by_paths
        if change.bump and not self._rules.count_bumps:
            return CountingRuling.BUMP, f"a {change.bump}"
        if self._rules.require_reference and not (change.has_reference or change.closes or self._keys(change)):
            return CountingRuling.NO_REFERENCE, "names no issue or request, and require_reference is set"
        return None

    def _keys(self, change: Change) -> list[str]:
        return [key for key in change.keys if key not in self._doubtful]

    def _tracker_says(self, request: PullRequest | None, issues: Sequence[Issue]) -> tuple[bool, str] | None:
        """Whether a change is a repair, by the types and labels of its issues, else of its request."""
        said = [
            (answer[0], f"#{issue.number} {answer[1]}")
            for issue in issues
            if (answer := says_defect(issue.type, issue.labels, self._rules))
        ]
        if said:
            return max(said, key=lambda answer: answer[0])
        if request and (answer := says_defect(None, request.labels, self._rules)):
            return answer[0], f"{self._request_signs[0]}{request.number} {answer[1]}"
        return None

    def _overruled(self, item: Joined) -> tuple[_Decision, _Decision] | None:
        change = item.change
        if overrule := self._overrule_of_change(item):
            if overrule.counted:  # whether or not its fault is known
                self._corrections.register(change)
                self._repairs.register(change)
            decision = (CountingRuling.COUNTED if overrule.counted else CountingRuling.OVERRULED, overrule.reason)
            return decision, decision
        if overrule := self._overrule_of_issue(item):
            if not overrule.counted:
                return (CountingRuling.OVERRULED, overrule.reason), (CountingRuling.OVERRULED, overrule.reason)
            return _once(self._corrections, change, overrule.reason), _once(self._repairs, change, overrule.reason)
        return None

    def _overrule_of_change(self, item: Joined) -> Overrule | None:
        change, request, _ = item
        names = [f"{sign}{change.request}" for sign in self._request_signs] if change.request is not None else []
        configured = self._overrules.by_configuration(names, change.commits)
        return configured or (self._overrules.by_label(names[0], request.labels) if request and names else None)

    def _overrule_of_issue(self, item: Joined) -> Overrule | None:
        overrule = self._overrules.by_configuration(item.change.closes + item.change.keys)
        for issue in item.issues:
            overrule = overrule or self._overrules.by_label(f"#{issue.number}", issue.labels)
        return overrule


def _once(known: KnownFaults, change: Change, reason: str) -> _Decision:
    repeat = known.register(change)
    return (CountingRuling.SAME_FAULT, repeat) if repeat else (_COUNTED, reason)


def _target(reverted: str) -> str:
    is_hash = len(reverted) >= 7 and not reverted.strip("0123456789abcdef")
    return reverted[:8] if is_hash else f'"{reverted}"'
