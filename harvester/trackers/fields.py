"""Reads the values that both trackers' JSON has in common. Any optional field may be absent or null."""

from datetime import UTC, date, datetime
from typing import Any

Json = dict[str, Any]


def text(value: str | None) -> str:
    """Without the NULs and lone surrogates that JSON can carry and a database cannot."""
    return (value or "").replace("\0", "").encode(errors="replace").decode()


def seconds(value: str) -> int:
    moment = datetime.fromisoformat(value.removesuffix(" UTC"))
    return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())


def optional_seconds(value: str | None) -> int | None:
    return seconds(value) if value else None


def updated_at(item: Json) -> int:
    return seconds(item.get("updated_at") or item["created_at"])


def timestamp(unix_time: int) -> str:
    return datetime.fromtimestamp(unix_time, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def day(value: str | None) -> date | None:
    return date.fromisoformat(value[:10]) if value else None


def inner(item: Json, key: str, field: str) -> Any:
    """A field of an object that may be missing, such as the `login` of an issue's `user`."""
    return (item.get(key) or {}).get(field)


def name(value: Json | str) -> str:
    """Labels and issue types come as names or as objects."""
    return text(value.get("name") if isinstance(value, dict) else value)


def labels(item: Json) -> tuple[str, ...]:
    return tuple(name(label) for label in item.get("labels") or ())
