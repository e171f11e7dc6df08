"""Turns a branch's ledger and its traced origins into the risk of some of its changes, with no Git and no database."""

from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from analytics.assessment.series import Series
from analytics.risk.assess import assess_risk
from analytics.risk.evidence import ChangeHistory, LandedChange
from analytics.risk.results import Risk
from config.periods import midnight
from harvester.origins.records import Tracing, WrittenCode
from harvester.records import LedgerEntry, SourceTree
from harvester.releases.records import Shipped
from workers.pipeline.latent import latent_in

_HALF_YEAR = timedelta(183)
_MOST_IN_REPORT = 50
_NOTHING_WRITTEN = WrittenCode("", 0, {})


class ChosenChanges(NamedTuple):
    name: str  # words that follow "the changes"
    commits: Set[str]


def risk_for_report(
    entries: Sequence[LedgerEntry],
    tracing: Tracing | None,
    shipped: Shipped,
    series: Series,
    *,
    tree: SourceTree,
    until: date,
    commit_url: Callable[[str], str | None],
) -> Risk | None:
    """Assess a whole branch's unreleased changes, and keep the riskiest. None if no written code was traced."""
    if tracing is None or not tracing.writings:
        return None
    chosen = unreleased_changes(entries, shipped, until)
    return risk_of(
        chosen, entries, tracing, series, tree=tree, until=until, commit_url=commit_url, most=_MOST_IN_REPORT
    )


def risk_of(
    chosen: ChosenChanges,
    entries: Sequence[LedgerEntry],
    tracing: Tracing,
    series: Series,
    *,
    tree: SourceTree,
    until: date,
    commit_url: Callable[[str], str | None],
    most: int | None = None,
) -> Risk:
    """Assess the chosen changes. `entries` and `tracing` are those of the whole branch, which it learns from."""
    history = change_history(entries, tracing, tree)
    risk = assess_risk(history, chosen.commits, scope=chosen.name, commit_url=commit_url, most=most)
    return replace(risk, latent=latent_in(chosen.commits, tracing, series, until)) if risk.total else risk


def unreleased_changes(entries: Sequence[LedgerEntry], shipped: Shipped, until: date) -> ChosenChanges:
    """Choose what no release holds. The last six months stand for that in a project without releases."""
    if not shipped.releases:
        start = midnight(until - _HALF_YEAR)
        recent = {entry.key for entry in entries if entry.time >= start}
        return ChosenChanges("so far" if len(recent) == len(entries) else "of the last six months", recent)
    keys = set(shipped.unreleased).difference(shipped.in_patches)
    # A patch release from a stable branch holds changes that are newer than some which it lacks.
    is_one_stretch = keys.isdisjoint(shipped.unreleased[: len(shipped.in_patches)])
    latest = shipped.latest_patch or shipped.releases[-1].name
    return ChosenChanges(f"since {latest}" if is_one_stretch else "that no release holds", keys)


def change_history(entries: Sequence[LedgerEntry], tracing: Tracing, tree: SourceTree) -> ChangeHistory:
    """Join each change to product code with what it wrote and what it repairs."""
    written = {code.key: code for code in tracing.writings}
    origins = {repair.key: repair.origin.change if repair.origin else None for repair in tracing.repairs}
    changes = [
        LandedChange(
            commit=entry.key,
            time=entry.time,
            subject=entry.subject,
            paths=entry.paths,
            lines=code.lines,
            replaced=code.replaced,
            main_path=code.main_path or max(code.lines, key=code.lines.__getitem__, default=""),
            new_names=code.new_names,
            conditions=code.conditions,
            has_tests=code.has_tests,
            functions=code.functions,
            is_repair=entry.key in origins,
            origin=origins.get(entry.key),
        )
        for entry in entries
        if entry.paths and entry.key == entry.commits[0]  # a batch of picks has several entries for its one commit
        for code in [written.get(entry.key, _NOTHING_WRITTEN)]
    ]
    return ChangeHistory(changes, tree.moved)
