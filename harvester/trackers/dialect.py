"""What is known of a tracker without asking it. This and each folder's dialect.py load no HTTP library."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import NamedTuple

from config.trackers import TrackerKind

# Every repetition here and in the dialects' patterns is bounded or possessive, so the time is linear in the text.
_NAME = r"[\w.-]{1,255}+"
_NUMBER = r"(?P<number>[0-9]{1,10}+)(?!\w)"
_URL = rf"https?://[^\s/]{{1,255}}+/(?P<url>{_NAME}(?:/(?!-/){_NAME}){{1,20}}?)(?:/-)?/(?:issues|work_items)/"
ISSUE_REFERENCE = re.compile(rf"(?:{_URL}|(?P<path>{_NAME}(?:/{_NAME}){{0,20}}+)?#|(?i:GH|GL)-){_NUMBER}", re.ASCII)
# It starts with a choice of first letters, which is searched for three times faster than a word boundary.
_KEYWORD = re.compile(r"[CcFfRr](?<!\w.)(?i:(?<=c)lose[sd]?|(?<=f)ix(?:e[sd])?|(?<=r)esolve[sd]?)(?::[ \t]*+|[ \t]++)")
_NOT_PROSE = re.compile(r"<!--.*?(?:-->|\Z)|```.*?(?:```|\Z)|`[^`\n]*+`", re.DOTALL)


class Pace(NamedTuple):
    """A limit that a tracker documents, and does not report in its replies: so many points within so many seconds."""

    name: str
    points: int
    seconds: int
    read_cost: int = 0
    write_cost: int = 1


class Dialect(ABC):
    request_sign: str  # as in `!12`
    names_siblings = False  # `widget#12` names a project of the same group
    read_permissions: str  # in words, for a remedy
    write_permissions: str
    naming_error: str | None = None  # the code of a refusal that names the missing permission itself
    quota_seconds: int  # the span to which its rate limit applies
    has_free_revalidation = False  # an answer of 304 does not count against that limit
    paces: tuple[Pace, ...] = ()
    paced_hosts: tuple[str, ...] = ()  # the domains of the maker's own sites, where the paces always hold
    write_gap_seconds: float = 0  # between two writes there
    public_site = ""  # none where the configuration must give the address
    has_sub_paths = False  # a site may lie under a path, which a remote's address then has before the owner
    pages_path = ""  # between a repository's path and those of its pages
    known_hosts: str  # a pattern for the hosts that surely run this tracker
    host_hint: str  # a pattern for what other sites' addresses tend to hold
    checkout_hints: tuple[str, ...]  # files and folders that its projects tend to have

    @abstractmethod
    def api_url(self, configured: str) -> str:
        """Return the root of the REST API, from the key `api_url` or from the public site's address."""

    @abstractmethod
    def site_url(self, api_url: str) -> str:
        """Return the root of the web pages."""

    @abstractmethod
    def api_url_at(self, site: str) -> str:
        """Return where a site other than the public one has its API."""

    @abstractmethod
    def quiet_issue_url(self, web_url: str, number: int) -> str:
        """Leads to an issue of the repository at `web_url`, and adds nothing to its timeline when it is posted."""

    def closing_references(self, text: str) -> Iterator[re.Match[str]]:
        """Return the matches of `ISSUE_REFERENCE` that follow a closing keyword. Usually one keyword closes one."""
        return filter(None, (ISSUE_REFERENCE.match(text, keyword.end()) for keyword in _KEYWORD.finditer(text)))

    def closing_text(self, title: str, description: str) -> str:
        """Return the part of a request in which such keywords act. Templates hold examples: `<!-- Fixes #123 -->`."""
        return _NOT_PROSE.sub("\n", description)


@cache
def dialect_of(tracker: str) -> Dialect:
    dialect: Dialect = import_module(f"harvester.trackers.{tracker}.dialect").DIALECT
    return dialect


@cache
def dialects(tracker: str | None = None) -> tuple[Dialect, ...]:
    """Return the tracker's dialect, or every dialect where the tracker is not known."""
    return tuple(map(dialect_of, [tracker] if tracker else TrackerKind))
