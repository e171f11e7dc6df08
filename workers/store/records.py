"""Records as JSON. Defaults are left out and unknown fields are skipped, so rows outlive their version."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import TypeAdapter
from pydantic_core import PydanticSerializationError

from workers.store.tables import storable

_Record = TypeVar("_Record")


def encode(record: object) -> str:
    """NUL is escaped, and so survives. A lone surrogate becomes the replacement character."""
    serializer = _adapter(cast(type, type(record))).serializer
    try:
        return serializer.to_json(record, exclude_defaults=True).decode()
    except PydanticSerializationError:
        fields = serializer.to_python(record, exclude_defaults=True)
        return storable(json.dumps(fields, ensure_ascii=False, separators=(",", ":"), default=str))


def decode(kind: type[_Record], text: str) -> _Record:
    return decode_all(kind, [text])[0]


def decode_all(kind: type[_Record], texts: Iterable[str]) -> list[_Record]:
    return list(map(_adapter(cast(type, kind)).validator.validate_json, texts))


def digest(*parts: object) -> str:
    """Return a digest that is the same for equal dataclasses and plain values, in any process."""
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
