"""Estimates that start from a user's table or from source files."""

from collections.abc import Sequence
from pathlib import Path

from analytics.models.campaign.availability import Availability, availability_from_outages
from analytics.models.campaign.choice import OWN_PROPERTIES, ModelChoice, choose_model
from analytics.models.campaign.halstead import Halstead, Vocabulary, halstead
from analytics.models.campaign.non_monotone import DebuggingStep, NonMonotoneFit, fit_non_monotone
from analytics.models.campaign.trw import SCORE_WEIGHTS, ScoredModule, Trw, trw
from harvester.estimates.files import NamedRow, read_named_rows
from harvester.estimates.outages import read_outages
from harvester.estimates.tokens import count_tokens

_MARKS = {"1": True, "yes": True, "0": False, "no": False, "": False}


def availability_of(path: Path, *, planned: float, job: float | None) -> tuple[Availability, Sequence[str]]:
    times = read_outages(path)
    return availability_from_outages(times.ups, times.repairs, planned=planned, job=job), times.notes


def non_monotone_of(path: Path, target: float | None) -> NonMonotoneFit:
    rows = read_named_rows(path, ("repair", "new", "passed", "failed"))
    steps = [DebuggingStep(r.number("repair"), r.number("new"), r.whole("passed"), r.whole("failed")) for r in rows]
    return fit_non_monotone(steps, target)


def halstead_of(path: Path) -> tuple[Halstead, Sequence[str]]:
    counted, notes = count_tokens(path)
    vocabularies = {
        name: Vocabulary(len(words.operators), words.operators.total(), len(words.operands), words.operands.total())
        for name, words in counted.items()
    }
    return halstead(vocabularies), notes


def trw_of(path: Path, coefficients: Sequence[float] | None) -> Trw:
    modules = [
        ScoredModule(
            name=row.cells.get("module") or f"line {row.line}",
            scores=tuple(map(row.number, SCORE_WEIGHTS)),
            faults=row.number("faults") if row.cells.get("faults") else None,
        )
        for row in read_named_rows(path, list(SCORE_WEIGHTS))
    ]
    return trw(modules, coefficients)


def choice_of(path: Path | None) -> ModelChoice:
    """Each column after `property` and `weight` is a model. Without a file, our own properties weigh alike."""
    if path is None:
        return choose_model(dict.fromkeys(OWN_PROPERTIES, 1.0))
    rows: dict[str, NamedRow] = {}
    for row in read_named_rows(path, ("property", "weight")):
        if rows.setdefault(row.cells["property"].lower(), row) is not row:
            raise row.error("property", "is there twice. Keep one.")
    names = [column for column in row.cells if column not in ("property", "weight")]
    models = {model: {name for name, row in rows.items() if _is_marked(row, model)} for model in names}
    return choose_model({name: row.number("weight") for name, row in rows.items()}, models or None)


def _is_marked(row: NamedRow, model: str) -> bool:
    if (mark := _MARKS.get(row.cells[model].lower())) is None:
        raise row.error(model, "is no mark. Write 1 if the model has the property, and 0 if not.")
    return mark
