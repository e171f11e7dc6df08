"""Ranks a scope's changes, chooses those to review, and tries the same choice on the project's past."""

from collections.abc import Callable, Container

import numpy as np

from analytics.forecasting.counts.steps import Floats
from analytics.risk.evidence import YEAR, ChangeHistory, Places
from analytics.risk.model import ProjectRisk, learned_model
from analytics.risk.reasons import Reasons
from analytics.risk.results import Risk, RiskRecord, RiskyChange
from config.periods import day_of

_SHARE_TO_LIST, _MOST_LISTED = 0.5, 10
_OWN_LEVEL_REPAIRS = 20  # with fewer repaired changes, other projects have much of the say in the level
_RECORD_SPAN = 3 * YEAR
_SMALLEST_BATCH, _FEWEST_REPAIRED = 20, 10


def assess_risk(
    history: ChangeHistory,
    chosen: Container[str],
    *,
    scope: str,
    commit_url: Callable[[str], str | None],
    most: int | None = None,
) -> Risk:
    """Assess the changes whose commits are `chosen`, and describe the `most` riskiest of them, or all."""
    places = np.flatnonzero(history.column(lambda change: change.commit in chosen))
    if not len(places):
        return Risk(scope=scope, total=0)
    model, reasons = ProjectRisk(history, learned_model()), Reasons(history)
    chances = model.chances(places)
    # A reverted change will not ship, so it keeps its chance but is not worth a review.
    shipping = np.where(np.isin(places, list(reasons.reverted_by)), 0, chances)
    listed = _to_review(shipping)

    def describe(index: int) -> RiskyChange:
        place = int(places[index])
        change = history.changes[place]
        return RiskyChange(
            commit=change.commit,
            subject=change.subject,
            date=day_of(change.time),
            lines=int(history.lines[place]),
            chance=round(float(chances[index]), 5),
            reasons=reasons.of(place),
            listed=index in listed,
            repaired_by=reasons.repairs_of(place),
            url=commit_url(change.commit),
        )

    is_repaired = np.isfinite(history.first_repaired)
    is_young = history.days[-1] - history.days[0] < YEAR
    return Risk(
        scope=scope,
        total=len(places),
        changes=tuple(map(describe, _largest_first(chances)[:most].tolist())),
        share=round(float(shipping[listed].sum() / shipping.sum()), 3) if len(listed) else 0.0,
        expected=round(float(chances.sum()), 2),
        repaired=int(is_repaired[places].sum()),
        borrowed=bool(is_young or is_repaired.sum() < _OWN_LEVEL_REPAIRS),
        track_record=_track_record(history, model, max(len(places), _SMALLEST_BATCH)),
    )


def _to_review(chances: Floats) -> Places:
    """Return the fewest changes that hold half of the risk, or as many as a list has room for."""
    order = _largest_first(chances)
    held_before = np.cumsum(chances[order]) - chances[order]
    return order[: min(int(np.sum(held_before < _SHARE_TO_LIST * chances.sum())), _MOST_LISTED)]


def _largest_first(values: Floats) -> Places:
    return np.argsort(-values, kind="stable")


def _track_record(history: ChangeHistory, model: ProjectRisk, batch_size: int) -> RiskRecord | None:
    """Make a list for each batch of past changes. They have had a year to be repaired, or half the project's life."""
    end = history.days[-1] - min(YEAR, (history.days[-1] - history.days[0]) / 2)
    places = np.arange(*np.searchsorted(history.days, [end - _RECORD_SPAN, end]))
    is_repaired = np.isfinite(history.first_repaired[places])
    if is_repaired.sum() < _FEWEST_REPAIRED:
        return None
    chances, lines = model.chances(places), history.lines[places]
    listed, largest = np.zeros((2, len(places)), dtype=bool)
    for batch in np.array_split(np.arange(len(places)), max(round(len(places) / batch_size), 1)):
        own = batch[_to_review(chances[batch])]
        listed[own] = True
        largest[batch[_largest_first(lines[batch])[: len(own)]]] = True
    return RiskRecord(
        first=day_of(history.changes[places[0]].time),
        last=day_of(history.changes[places[-1]].time),
        listed=int(listed.sum()),
        listed_repaired=int(is_repaired[listed].sum()),
        others=int((~listed).sum()),
        others_repaired=int(is_repaired[~listed].sum()),
        largest_repaired=int(is_repaired[largest].sum()),
    )
