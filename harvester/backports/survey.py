"""Reads the main branch's recent changes, with their origins and with what each release line did about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

from config.periods import SECONDS_PER_DAY
from config.rules import Convention, Rules
from harvester.backports.lines import Line, with_last_merge
from harvester.containment import Answer, Holdings, containment
from harvester.counting.corrective.security import advisory_in
from harvester.counting.ledger import build_ledger
from harvester.counting.paths import PathRules
from harvester.git.history import read_history
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.backports import perhaps_reverted
from harvester.origins.records import Repair
from harvester.origins.tracer import Tracer
from harvester.records import Change, CountingRuling, GitScope, LedgerEntry

_HABIT_SECONDS = 2 * 365 * SECONDS_PER_DAY
_MOST_EXAMPLES = 2500  # changes from before the line's fork
_MOST_OLDER_LINES, _MOST_NEWER_LINES = 6, 2
_LONGEST_MESSAGE = 1 << 14
_NO_CANDIDATE = (CountingRuling.NOT_PRODUCT, CountingRuling.ROOT_OR_EMPTY, CountingRuling.OUTSIDE_PATHS)


@dataclass(frozen=True)
class MainChange:
    change: Change
    entry: LedgerEntry  # under the `corrective` convention
    is_product: bool
    message: str  # of all its commits
    holdings: Holdings  # by the tip of each line, and of the main branch
    lines_written: int
    repair: Repair | None
    other_paths: tuple[tuple[str, str], ...]  # its files that are no product code, each with its kind

    @property
    def key(self) -> str:
        return self.change.commits[0]


@dataclass(frozen=True)
class Survey:
    line: Line
    other_lines: list[Line]  # those that are learned from, or that may have taken a candidate
    main_tip: str
    changes: list[MainChange]  # oldest first
    first_touched: dict[str, int]  # when each path appeared on the main branch
    dropped_origins: set[str]  # commits from before the fork that the line has reverted
    download_failed: bool


def survey(
    repository: Repository,
    line: Line,
    others: Sequence[Line],
    main_tip: str,
    rules: Rules,
    *,
    until: date,
    paths: Sequence[str] = (),
    tracker: str | None = None,
    progress: Progress | None = None,
) -> Survey:
    """Read every change since the line forked, and enough earlier ones to show the project's habits."""
    rules = replace(rules, convention=Convention.CORRECTIVE, require_reference=False)
    main, own = (
        read_history(repository, scope, rules, tracker=tracker, progress=progress)
        for scope in (GitScope(ref=main_tip, until=until), GitScope(ref=line.tip, exclude=(main_tip,), until=until))
    )
    line = with_last_merge(repository, line, main_tip)
    lines, start = _lines_to_learn_from(line, others, main.changes)
    lines = [with_last_merge(repository, other, main_tip) for other in lines]
    unmerged = set(repository.git.text("rev-list", main_tip, f"^{line.tip}").split())
    recent = [change for change in main.changes if change.time > start or change.commits[0] in unmerged]
    entries = {entry.key: entry for entry in build_ledger(recent, rules, paths=paths, tree=main.tree)}
    messages = _read_messages(repository, [sha for change in recent for sha in change.commits])
    product = {key for key, entry in entries.items() if _is_product(entry)}
    # Any change since the fork may be needed by a candidate, but only earlier ones to product code teach anything.
    recent = [c for c in recent if c.commits[0] in product or (c.commits[0] in unmerged and c.paths)]

    any_kind, chosen_kind = PathRules(rules, (), main.tree).kind, PathRules(rules, paths, main.tree).kind
    tracer = Tracer(repository, lambda path: not any_kind(path), lambda path: not chosen_kind(path), progress)
    repairs = [
        entry for entry in entries.values() if entry.ruling in (CountingRuling.COUNTED, CountingRuling.SAME_FAULT)
    ]
    tracing = tracer.trace(list(entries.values()), repairs, main.changes)
    written = {writing.key: sum(writing.lines.values()) for writing in tracing.writings}
    traced = {repair.key: repair for repair in tracing.repairs}

    doubted = perhaps_reverted(main.changes, own.changes) & {origin.commit for origin in tracing.origins.values()}
    asked = [*(change.commits for change in recent), *((sha,) for sha in sorted(doubted))]
    tips = [line.tip, main_tip, *(other.tip for other in lines)]
    holdings = dict(zip(asked, containment(repository, tips, asked, progress=progress), strict=True))
    changes = [
        MainChange(
            change,
            entries[key := change.commits[0]],
            key in product,
            "\n\n".join(messages[sha] for sha in change.commits)[:_LONGEST_MESSAGE],
            holdings[change.commits],
            written.get(key, 0),
            traced.get(key),
            tuple((path, kind) for path in change.paths if (kind := any_kind(path))),
        )
        for change in recent
    ]
    first_touched = {path: change.time for change in reversed(main.changes) for path in change.paths}
    dropped = {sha for sha in doubted if holdings[sha,][line.tip].answer is Answer.NO}
    return Survey(line, lines, main_tip, changes, first_touched, dropped, tracing.download_failed)


def _lines_to_learn_from(line: Line, others: Sequence[Line], changes: Sequence[Change]) -> tuple[list[Line], int]:
    """Return the lines nearest to this one, and the time from which they are followed."""
    earlier = [change.time for change in changes if change.time <= line.forked][-_MOST_EXAMPLES:]
    start = min(max([line.last_commit - _HABIT_SECONDS, *earlier[:1]]), line.forked)
    older = [other for other in others if other.forked <= line.forked and other.own and other.last_commit > start]
    newer = [other for other in others if other.forked > line.forked]
    lines = list(chain(newer[-_MOST_NEWER_LINES:], older[:_MOST_OLDER_LINES]))
    return lines, max(start, min(one.forked for one in (line, *lines)))


def _is_product(entry: LedgerEntry) -> bool:
    """A bump is no candidate, unless it is made for an advisory."""
    if entry.ruling is CountingRuling.BUMP:
        return advisory_in(entry.subject) is not None
    return bool(entry.paths) and entry.ruling not in _NO_CANDIDATE


def _read_messages(repository: Repository, commits: Sequence[str]) -> dict[str, str]:
    options = ("--no-walk=unsorted", "--no-commit-header", "--encoding=UTF-8", "--format=%H%B%x00", "--stdin")
    records = repository.git.run("rev-list", *options, lines=commits).split(b"\0\n")[:-1] if commits else []
    size = len(commits[0]) if commits else 0
    return {text[:size].decode(): text[size : size + _LONGEST_MESSAGE].decode(errors="replace") for text in records}
