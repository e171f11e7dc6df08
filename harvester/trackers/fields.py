"""Reads the values that the trackers' JSON has in common. Any optional field may be absent or null."""

import hashlib
import time
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any

from config.periods import SECONDS_PER_DAY, midnight, plausible_due, today

Json = dict[str, Any]

_FURTHEST_AHEAD_SECONDS = 366 * SECONDS_PER_DAY


def text(value: str | None) -> str:
    """Return the text without the NULs and lone surrogates that JSON can carry and a database cannot."""
    return (value or "").replace("\0", "").encode(errors="replace").decode()


def short_digest(value: str) -> str:
    return hashlib.blake2b(value.encode(errors="replace"), digest_size=12).hexdigest()


def seconds(value: str) -> int:
    moment = datetime.fromisoformat(value.removesuffix(" UTC"))
    return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())


def optional_seconds(value: str | None) -> int | None:
    """Return None for a missing time, and for a placeholder such as the year 1, 1970-01-01 or the year 9999."""
    moment = seconds(value) if value else 0
    return moment if SECONDS_PER_DAY <= moment <= time.time() + _FURTHEST_AHEAD_SECONDS else None


def first_time(item: Json, *keys: str) -> int:
    """Return the first plausible time under these keys. An item that has none is taken to be of today."""
    return next(filter(None, (optional_seconds(item.get(key)) for key in keys)), None) or midnight(today())


def updated_at(item: Json) -> int:
    return first_time(item, "updated_at", "closed_at", "created_at")


def timestamp(unix_time: int) -> str:
    return datetime.fromtimestamp(unix_time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def due_date(value: str | None) -> date | None:
    """Return None for a placeholder too, even one with a year of five digits."""
    with suppress(ValueError):
        return plausible_due(date.fromisoformat(value[:10])) if value else None
    return None


def inner(item: Json, key: str, field: str) -> Any:
    """Return a field of an object that may be missing, such as the `login` of an issue's `user`."""
    return (item.get(key) or {}).get(field)


def name(value: Json | str) -> str:
    """Labels and issue types come as names or as objects."""
    return text(value.get("name") if isinstance(value, dict) else value)


def labels(item: Json) -> tuple[str, ...]:
    return tuple(name(label) for label in item.get("labels") or ())
