"""What a reply's headers say, in any tracker's spelling."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from urllib.parse import parse_qsl

from requests.utils import parse_header_links

from harvester.trackers.fields import short_digest
from harvester.trackers.records import Quota

Query = dict[str, str]

_POSITION = frozenset({"page", "after", "before", "cursor"})
_DEFAULT_WAIT_SECONDS = 60
_LONGEST_WAIT_SECONDS = 86_400


def first_page(query: Query) -> Query:
    return {name: value for name, value in query.items() if name not in _POSITION}


@dataclass(frozen=True)
class Reply:
    status: int
    headers: dict[str, str]  # names in lower case
    text: str

    @property
    def time(self) -> int:
        """Now, by the tracker's clock."""
        return self._date("date") or int(time.time())

    @property
    def digest(self) -> str:
        """Stands for the content, and for what the headers tell of further pages."""
        content = self.text.strip()
        has_next = 'rel="next"' in self.headers.get("link", "") or bool(self.headers.get("x-next-page"))
        return short_digest(content if content == "[]" else f"{has_next} {self.total} {content}")

    @property
    def message(self) -> str:
        """The tracker's own words for a failure."""
        with suppress(ValueError, AttributeError, RecursionError):
            data = json.loads(self.text)
            keys = ("message", "error", "error_description", "errors")
            return " ".join(str(data[key]) for key in keys if data.get(key))
        return ""

    @property
    def quota(self) -> Quota | None:
        remaining = self._rate_limit("remaining")
        if remaining is None or self.headers.get("x-ratelimit-resource", "core") != "core":  # a search has its own
            return None
        reset = self._rate_limit("reset")
        seconds_left = reset and min(max(reset - self.time, 0), _LONGEST_WAIT_SECONDS)
        return Quota(remaining=remaining, limit=self._rate_limit("limit"), seconds_left=seconds_left)

    @property
    def is_rate_limit(self) -> bool:
        """GitHub answers 403 both to a spent quota and to a missing permission."""
        if self.status != 403:
            return self.status == 429
        return self._rate_limit("remaining") == 0 or "retry-after" in self.headers or "rate limit" in self.message

    @property
    def wait_seconds(self) -> int:
        """How long a rate limit lasts. A span, so that it holds where the two clocks differ."""
        if (wait := self._number("retry-after")) is None:
            reset = None if self._rate_limit("remaining") else self._rate_limit("reset")
            until = self._date("retry-after") or reset
            wait = until - self.time if until else _DEFAULT_WAIT_SECONDS
        return min(max(wait, 1), _LONGEST_WAIT_SECONDS)

    @property
    def total(self) -> int | None:
        """How many items the whole list has."""
        return self._number("x-total-count")

    def following(self, query: Query, count: int) -> Query | None:
        """Return the query for the page after this one, which has `count` items.

        A link's host and path are dropped, so it cannot lead the token elsewhere.
        """
        for link in parse_header_links(self.headers.get("link", "")):
            if link.get("rel") == "next":
                return first_page(query) | dict(parse_qsl(link["url"].partition("?")[2]))
        if page := self.headers.get("x-next-page"):
            return query | {"page": page}
        return None if "link" in self.headers else self._following_by_total(query, count)

    def _following_by_total(self, query: Query, count: int) -> Query | None:
        """Some of Gitea's lists send no link. The first page shows how many items the site allows on each."""
        if self.total is None:
            return None
        page = int(query.get("page", 1))
        size = count if page == 1 else int(query.get("limit", count))
        return query | {"page": str(page + 1), "limit": str(size)} if (page - 1) * size + count < self.total else None

    def _rate_limit(self, name: str) -> int | None:
        prefixed = self._number(f"x-ratelimit-{name}")
        return self._number(f"ratelimit-{name}") if prefixed is None else prefixed

    def _number(self, name: str) -> int | None:
        with suppress(KeyError, ValueError, OverflowError):
            return int(float(self.headers[name]))
        return None

    def _date(self, name: str) -> int | None:
        parts = parsedate_tz(self.headers.get(name, ""))
        return mktime_tz(parts) if parts else None
