"""Records as JSON. Defaults are left out and unknown fields are skipped, so rows outlive the version that wrote them.

The JSON is ASCII, so any text survives in it unchanged, even NUL and lone surrogates.
"""

import dataclasses
import hashlib
import json
import typing
from collections.abc import Callable, Iterable
from datetime import date
from enum import Enum
from functools import cache
from types import UnionType
from typing import Any, TypeVar

_Record = TypeVar("_Record")
_Reader = Callable[[Any], Any]


def encode(record: object) -> str:
    return _ENCODER.encode(record)


def decode(kind: type[_Record], text: str) -> _Record:
    return decode_all(kind, [text])[0]


def decode_all(kind: type[_Record], texts: Iterable[str]) -> list[_Record]:
    read = _record_reader(typing.cast(type, kind))
    return [read(fields) for fields in json.loads(f"[{','.join(texts)}]")]


def digest(*parts: object) -> str:
    """The same for equal records, in any process."""
    return hashlib.blake2b(encode(parts).encode(), digest_size=16).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    return {name: field for name, default in _defaults(value.__class__) if (field := getattr(value, name)) != default}


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain, check_circular=False)


@cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    return [(field.name, field.default) for field in dataclasses.fields(kind)]


@cache
def _record_reader(kind: type) -> _Reader:
    hints = typing.get_type_hints(kind)
    readers = [(name, reader) for name, hint in hints.items() if (reader := _reader(hint))]

    def read(fields: dict[str, Any]) -> Any:
        for name, reader in readers:
            if (value := fields.get(name)) is not None:
                fields[name] = reader(value)
        if not fields.keys() <= hints.keys():
            fields = {name: value for name, value in fields.items() if name in hints}
        return kind(**fields)

    return read


def _reader(hint: Any) -> _Reader | None:
    """What turns a JSON value into this type. None where it needs no turning."""
    if typing.get_origin(hint) in (UnionType, typing.Union):
        return _reader(typing.get_args(hint)[0])
    if (sequence := typing.get_origin(hint)) in (tuple, list):
        item = _reader(typing.get_args(hint)[0])
        return sequence if item is None else lambda values: sequence(map(item, values))
    if not isinstance(hint, type):
        return None
    if dataclasses.is_dataclass(hint):
        return _record_reader(hint)
    return hint if issubclass(hint, Enum) else date.fromisoformat if hint is date else None
