"""What a delivery means, whichever tracker sent it, and how to read its body."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs

from config.markers import is_marked_comment
from workers.service.deliveries import Need, Refresh

Payload = dict[str, Any]

_LOGIN = re.compile(r"\w[\w.\[\]-]{0,254}")
_REFRESH = re.compile(r"^ {0,3}/faultcast[ \t]+refresh[ \t\r]*$", re.IGNORECASE | re.MULTILINE)


class MalformedError(Exception):
    """The body is not what a tracker sends. The message quotes none of it."""


@dataclass(frozen=True, kw_only=True)
class Event:
    need: Need | None  # None: nothing is to be done
    repositories: tuple[str, ...] = ()  # `owner/*` stands for all of an owner's
    refresh: Refresh | None = None
    changes_listing: bool = False  # a repository came, went, was renamed or was archived


@dataclass(frozen=True, kw_only=True)
class WebhookReader:
    """The module that is named after a tracker has one, as `READER`."""

    # Whether the sender knows the secret, given the headers, the body and the time. Compares in constant time.
    verify: Callable[[bytes, Mapping[str, str], bytes, float], bool]
    read: Callable[[Mapping[str, str], Payload], Event]
    id_headers: tuple[str, ...]  # the first that is present survives a redelivery
    repository_key: str  # the JSON key of a repository's path
    repository_id: str = "repository.id"  # the dotted path of its id, which outlasts a rename


def decode(body: bytes) -> Payload:
    """Read a JSON object, bare or in the `payload` field of a form."""
    source = body.decode("utf-8-sig", "replace")
    try:
        if not source.lstrip().startswith("{"):
            source = parse_qs(source, max_num_fields=10)["payload"][0]
        payload = json.loads(source)
    except (KeyError, ValueError, RecursionError):
        payload = None
    if not isinstance(payload, dict):
        raise MalformedError("The body must be a JSON object, bare or in the `payload` field of a form.")
    return payload


def field(payload: Any, path: str) -> Any:
    """Return the value at a dotted path, or None where the payload has another shape."""
    for key in path.split("."):
        payload = payload.get(key) if isinstance(payload, dict) else None
    return payload


def text(payload: Any, path: str) -> str:
    value = field(payload, path)
    return value if isinstance(value, str) else ""


def number(payload: Any, path: str) -> int | None:
    value = field(payload, path)
    return value if type(value) is int and 0 <= value < 2**63 else None


def refresh_in(comment: str, issue: int | None, login: str) -> Refresh | None:
    """Find `/faultcast refresh` on a line of its own, so that quoting or mentioning it does nothing."""
    if issue is None or not _LOGIN.fullmatch(login) or is_marked_comment(comment) or not _REFRESH.search(comment):
        return None
    return Refresh(issue, login)


def header(headers: Mapping[str, str], name: str) -> bytes:
    """Return a header as the bytes that were sent, which the server decoded as Latin-1."""
    return headers.get(name, "").encode("latin-1", "replace")
