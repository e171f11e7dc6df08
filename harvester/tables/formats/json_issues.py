"""Flattens a JSON or JSON Lines list of issues into a table: a row for each issue, and a column for each field."""

import json
import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import Any

from config.errors import InputError
from harvester.tables.cells.shapes import is_date
from harvester.tables.layout.columns import SAMPLE_ROWS, TableLayout, describe_columns, having
from harvester.tables.messages import shown
from harvester.tables.records import DecimalMark
from harvester.tables.source import check_shape
from harvester.tables.words.lookup import HEADERS, meaning_of

MAX_DEPTH = 64
MAX_CONTAINERS = 5_000_000  # objects and arrays
_MAX_CELLS = 100_000_000  # counting those of the fields that a record lacks
_LONGEST_CELL, _LONGEST_PATH = 1000, 200

_WRAPPERS, _LISTS, _NAMES = (HEADERS["json"][key] for key in ("wrappers", "lists", "names"))
_START = re.compile(r'\s*(\[\s*[\[\]{]|\{\s*["}])')
_BETWEEN = re.compile(r"[\s,]*")
_STEPS = dict(zip(b"[{]}", (1, 1, -1, -1), strict=True))
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def read_json(text: str, notes: list[str]) -> TableLayout:
    _check_limits(text)
    places: dict[str, int] = {}
    rows: list[list[str]] = []
    for record in _records(text, notes):
        cells: dict[str, str] = {}
        _flatten(record, "", cells)
        for name in () if cells.keys() <= places.keys() else cells:
            places.setdefault(name, len(places))
        check_shape(len(rows), len(places))
        if len(rows) * len(places) > _MAX_CELLS:
            raise InputError(f"The JSON is past the limit of {_MAX_CELLS:,} cells. Export fewer fields.")
        rows.append([cells.get(name, "") for name in places])
    if not places:
        raise InputError("The JSON holds no issues. It needs a list of objects, each with the date of its creation.")
    names = list(places)
    if len(rows) == 1 and all(map(is_date, names)):  # each period with its count
        names, rows = ["", ""], [list(pair) for pair in zip(names, rows[0], strict=True)]
    columns = describe_columns(names, rows[:SAMPLE_ROWS])
    errors = [column.sample[0] for column in columns if column.name in HEADERS["json"]["errors"] and column.sample]
    if errors and len(rows) == 1 and not having(columns, "dates"):
        raise InputError(f"The JSON holds no issues, only the message {shown(errors[0])}. Export them again.")
    return TableLayout(columns, enumerate(rows, 1), "record", DecimalMark.POINT)


def _check_limits(text: str) -> None:
    """Refuse JSON that is too deep or too large, by the brackets outside its strings, before it is parsed."""
    marks = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    brackets = re.sub(rb'"[^"]*"?', b"", marks.replace(b'""', b""))
    if max(accumulate(map(_STEPS.__getitem__, brackets[: 2 * MAX_CONTAINERS])), default=0) > MAX_DEPTH:
        raise InputError(f"The JSON is nested past the limit of {MAX_DEPTH} levels. Export a plain list of issues.")
    if len(brackets) > 2 * MAX_CONTAINERS:
        raise InputError(f"The JSON is past the limit of {MAX_CONTAINERS:,} objects and arrays. Export fewer fields.")


def _documents(text: str) -> Iterator[Any]:
    """Yield each document of JSON Lines or of joined pages. Numbers stay text, so that 2.10 is not 2.1."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False)
    at = 0
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            place = f"Line {error.lineno}, character {error.colno}"
            raise InputError(f"{place}: the JSON is broken or cut short ({error.msg}). Export it again.") from None
        yield document


def _records(text: str, notes: list[str]) -> Iterator[dict[str, Any]]:
    pending, count, total = [], 0, 0
    for document in _documents(text):
        pending.append(document)
        while pending:  # popping frees each issue once it is flattened
            value = pending.pop()
            if isinstance(value, list):
                pending += reversed(value)
                value.clear()
            elif not isinstance(value, dict):
                raise InputError(f"The JSON holds {shown(str(value))} where an issue should be. It needs objects.")
            elif (inner := _list_in(value)) is not None:
                stated = str(value.get("total") or value.get("total_count") or value.get("total_size"))
                total = max(total, int(stated) if re.fullmatch(r"[0-9]{1,9}", stated) else 0)
                pending.append(inner)
            else:
                count += 1
                yield value
    if total > count:
        notes.append(f"Warning: the file holds only {count:,} of the {total:,} issues that it states. Add the rest.")


def _list_in(reply: dict[str, Any]) -> list[Any] | None:
    """The list of issues that a tracker's reply wraps. None if the object is an issue itself."""
    check_shape(0, len(reply))
    has_key, has_fields = _looks_of(tuple(reply))
    if has_key and has_fields:
        return None
    lists = {key: v for key, v in reply.items() if isinstance(v, list) and all(isinstance(i, dict) for i in v[:9])}
    if known := next((key for key in _LISTS if key in lists), None):
        return lists[known]
    if has_key or has_fields:
        return None
    inner = (_list_in(value) for value in reply.values() if isinstance(value, dict))
    return max(filter(None, [*lists.values(), *inner]), key=len, default=None)


@lru_cache(maxsize=256)
def _looks_of(keys: tuple[str, ...]) -> tuple[bool, bool]:
    """Whether an object has an issue's key, and whether it has an issue's other fields."""
    meaning = {name for key in keys for name in meaning_of(key)}
    return bool(meaning & {"id", "number"}), bool(meaning & {"new", "title", "labels"})


def _flatten(value: Any, name: str, cells: dict[str, str]) -> None:
    """Add a value to `cells`: a nested object under its name, as `status`, and its members as `status.id`."""
    if isinstance(value, dict):
        own = next((key for key in _NAMES if key in value), None) if name else None
        if name in HEADERS["json"]["pulls"]:
            cells["is_pull_request"] = "true"
        elif name:
            cells[name] = _text(value)
        for key, member in value.items():
            if key == own:
                continue
            is_wrapper = key in _WRAPPERS and (name or isinstance(member, dict))
            _flatten(member, name if is_wrapper else f"{name[:_LONGEST_PATH]}.{key}" if name else key, cells)
    elif not value or not isinstance(value, list):
        cells[name] = _text(value)
    elif all(isinstance(field, dict) and {"name", "value"} <= field.keys() for field in value):
        cells |= {_text(field["name"]): _text(field["value"]) for field in value}  # custom fields
    elif all(isinstance(sprint, dict) and {"name", "boardId"} <= sprint.keys() for sprint in value):
        _flatten(
            max(value, key=lambda sprint: str(sprint.get("endDate") or "9")), "sprint", cells
        )  # Jira's custom field
    elif len(value) == 1 and "milestone" in meaning_of(name):
        _flatten(value[0], name, cells)  # for its due date
    else:
        cells[name] = _text(value)


def _text(value: Any) -> str:
    if isinstance(value, str):  # JSON can spell half of a surrogate pair, which cannot be printed
        return sys.intern(value[:_LONGEST_CELL].strip().encode(errors="replace").decode())
    if isinstance(value, dict):
        return _text(next((value[key] for key in (*_NAMES, *_WRAPPERS) if key in value), None))
    if isinstance(value, list):
        return ", ".join(filter(None, map(_text, value)))
    return "" if value is None else str(value).lower()
