"""Reads a system's TOML file: a diagram of blocks, with the reports that they name, or a graph of states."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from analytics.assessment.results import Verdict
from analytics.models.campaign.blocks import SoftwareBlock
from analytics.models.campaign.states import StateAvailability, StateGraph, state_availability
from analytics.models.campaign.system import BlockDiagram, SystemReliability, system_reliability
from config.errors import InputError
from config.paths import refuse_link_loop
from config.periods import Period
from config.toml_files import parse_toml
from harvester.estimates.files import read_small_file

_Model = TypeVar("_Model", bound=BaseModel)
_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0} | {str(period): 24 * period.days for period in Period}


def reliability_of(path: Path) -> SystemReliability:
    used: set[Path] = set()

    def faults_per_hour(block: SoftwareBlock) -> float:
        if "\0" in block.report:
            raise InputError(f"{block.report[:100]!r} is no path. Name a report's file.")
        if (report := refuse_link_loop(path.parent / block.report).resolve()) in used:
            raise InputError(
                f"Two blocks name {block.report}. Copies of one program share their faults, so give it once, in "
                "series with the group of machines that run it."
            )
        used.add(report)
        return _rate(report, block.period_hours)

    return system_reliability(_read_model(path, BlockDiagram), faults_per_hour)


def availability_of_states(path: Path, times: Sequence[float]) -> StateAvailability:
    return state_availability(_read_model(path, StateGraph), times)


def _read_model(path: Path, model: type[_Model]) -> _Model:
    try:
        return model.model_validate(parse_toml(read_small_file(path), path))
    except ValidationError as error:
        raise InputError(f"{path}: {'; '.join(map(_explain, error.errors()[:3]))}. Correct it.") from None
    except RecursionError:
        raise InputError(f"{path}: the blocks are nested too deeply. Correct it.") from None


def _explain(problem: ErrorDetails) -> str:
    location, places = list(problem["loc"]), []
    while location[:1] == ["block"] and location[1:]:
        places.append(str(int(location[1]) + 1))
        del location[:3]  # with the block's kind
    block = f"block {'.'.join(places)}" if places else "the file"
    if location[:1] in (["state"], ["transition"]) and location[1:]:
        block, location = f"{location[0]} {int(location[1]) + 1}", location[2:]
    key = ".".join(part for part in location if isinstance(part, str))[:100]
    plain = {"missing": "is missing", "extra_forbidden": "is an unknown key", "recursion_loop": "is nested too deeply"}
    if problem["type"] == "union_tag_invalid":
        return f"the kind of {block} must be one of {problem['ctx']['expected_tags']}"
    message = (
        problem["msg"].removeprefix("Value error, ").replace("Input should", "must").replace("List should", "must")
    )
    return f"{f'`{key}` of {block}' if key else block} {plain.get(problem['type'], message)}"


def _rate(path: Path, period_hours: float | None) -> float:
    """Return a report's faults an hour, from the keys that every release's JSON has."""
    try:
        report: dict[str, Any] = json.loads(read_small_file(path))
        verdict, hours = Verdict(report["verdict"]), period_hours or _HOURS.get(report["period"])
        if verdict in (Verdict.DORMANT, Verdict.TOO_EARLY):
            raise InputError(f"The verdict in {path} is {verdict}, so it has no rate to go by. Give a number instead.")
        rate = float(report["rate"]) if "rate" in report else 1 / (report["mtbf"]["median"] or math.inf)
        if not 0 <= rate < math.inf:
            raise ValueError
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is not a report. Write one with `faultcast scan` or `fit` and --format json."
        ) from None
    if hours is None:
        raise InputError(f"{path} does not say how long its periods are. Give its block `period_hours`.")
    return rate / hours
