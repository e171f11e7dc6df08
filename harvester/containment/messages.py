"""Reads what a commit's message says about the changes that it copies, gathers or undoes."""

import re
from typing import NamedTuple

from harvester.counting.references import read_heading
from harvester.counting.titles import squashed_messages

SHORTEST_HASH = 7
_FEWEST_WORDS = 3  # a shorter title, such as "Fix typo", is shared by unrelated commits
_LONGEST_MESSAGE = 1 << 16

_HASH = r"([0-9a-f]{7,64})\b"
_COPIED = re.compile(
    rf"(?:cherry[- ]?pick(?:ed)?(?: from| of)?|back-?port(?:ed)?(?: from| of|-of)|upstream[- ]commit|"
    rf"^x-original-commit):? (?:commit |\S{{1,200}}/commit/)?{_HASH}|^commit {_HASH} upstream",
    re.MULTILINE,
)
_REVERTED = re.compile(rf"(?<!partially )(?<!partly )\breverts?(?: commit)?:? {_HASH}")
_REVERTED_REQUEST = re.compile(r"^(?:this )?reverts? (?:pr )?[\w./-]*[#!](\d{1,9})\.?(?: \(#\d+\))?$", re.MULTILINE)
_REVERTED_TITLE = re.compile(r"""revert(?:\([^)]*\))?:? *(?:["'“](.*)["'”]|(.+))""")
_PARTIAL_REVERT = re.compile(r"\bpart(?:ial|ially|ly)\b.{0,10}revert|revert.{0,10}\bpart(?:s|ially|ly)?\b")

_NUMBER = r"(?:[#!]|gh-)(\d{1,9})\b"
_TRAILING_REQUESTS = re.compile(rf"(?: *\((?:{_NUMBER}[, ]*)+\)\.?)+$")
_BACKPORTED_REQUESTS = re.compile(
    r"(?:back-?port(?:s|ed)?|cherry[- ]?pick(?:s|ed)?)(?:[- ]of| from)?:?[- /]?(?:pr |pull request )?"
    r"((?:(?:[#!]|gh-|\S{1,200}/(?:pull|merge_requests)/)\d{1,9}\b(?:,? and |[, -]*))+)"
    r"|(?:backports?|cherry-pick|/bp)[-/](?:[^\s/]{1,80}/){0,4}(?:pr-)?(\d{2,9})(?:-to-|$)|^\[pr #(\d{1,9})/",
    re.MULTILINE,
)
_NUMBERS = re.compile(r"(?:[#!/]|gh-)(\d{1,9})\b(?!/)")
_BACKPORT_WORDS = re.compile(r"back-?port|cherry[- ]?pick")
_LINE = r"(?:[a-z]+[-/ ])?v?\d+\.[\dx]+(?:\.[\dx]+)?(?:-[a-z]+)?"
_BEFORE_TITLE = re.compile(
    rf"(?:\[[^]]*\]+:? *|\(?{_LINE}\)?(?::| -|(?<=\))) *|(?:automated )?(?:backport|cherry[- ]?pick)[^:]{{0,40}}: *)+"
)
_AFTER_TITLE = re.compile(rf" *(?:\[[^][]*\]|\((?:[#!]\d|gh-\d|backport|cherry|{_LINE}\))[^()]*\)?)\.?$")
_LISTED = re.compile(r"^ {0,4}[*-] +(?:[0-9a-f]{7,40}:? )?(\S.*)", re.MULTILINE)
_LISTED_REQUEST = re.compile(r"(?:#|\S+/pull/)(\d{1,9})\b")

Mark = tuple[str, str]  # a kind and a value, such as `("request", "12")`


class Message(NamedTuple):
    subject: str
    title: str  # the subject without what bots and forges add; empty if it is too short to tell changes apart
    requests: tuple[str, ...]  # its own comes last, after those that it says it backports
    copies: tuple[str, ...]  # hashes, which may be abbreviated
    quotes: tuple[Mark, ...]  # the titles and requests that a squash or batch lists
    reverts: tuple[Mark, ...]  # hashes, or else titles and requests
    is_backport: bool  # by its own words


def read_message(text: str) -> Message:
    heading = read_heading(text := text[:_LONGEST_MESSAGE])
    text, subject = text.lower(), heading.subject.lower()
    says_backport = "pick" in text or "port" in text
    copies = _copies(text) if says_backport or "upstream" in text or "original-commit" in text else ()
    listed = _LISTED.findall(text) if "* " in text or "- " in text else []
    listed += [message.partition("\n")[0].lower() for message in squashed_messages(heading.description)]
    reverts = _reverts(subject, text, listed) if "revert" in text else ()
    backported = _backported_requests(text) if says_backport else []
    requests = [*backported, *_trailing_requests(subject), *([str(heading.request)] if heading.request else [])]
    headlines = subject + text.partition("\n")[0]  # they differ in a merge
    is_backport = bool(copies or backported or (says_backport and _BACKPORT_WORDS.search(headlines)))
    quotes = tuple(mark for line in listed for mark in _quoted(line))
    return Message(
        heading.subject, _title(subject), tuple(dict.fromkeys(requests)), copies, quotes, reverts, is_backport
    )


def _copies(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(one or other for one, other in _COPIED.findall(text)))


def _backported_requests(text: str) -> list[str]:
    found = _BACKPORTED_REQUESTS.findall(text)
    return [number for many, *one in found for number in (*_NUMBERS.findall(many), *filter(None, one))]


def _trailing_requests(subject: str) -> list[str]:
    found = _TRAILING_REQUESTS.search(subject[-100:]) if subject.endswith((")", ").")) else None
    return _NUMBERS.findall(found[0]) if found else []


def _title(subject: str) -> str:
    words = _undecorated(subject).split()
    return " ".join(words) if len(words) >= _FEWEST_WORDS else ""


def _undecorated(subject: str) -> str:
    if before := _BEFORE_TITLE.match(subject):
        subject = subject[before.end() :]
    while subject.endswith((")", "]", ").")) and (after := _AFTER_TITLE.search(subject)):
        subject = subject[: after.start()]
    return subject.rstrip(". ")


def _quoted(line: str) -> list[Mark]:
    line = line[:300].strip()
    leading = _LISTED_REQUEST.match(line)
    marks = [("request", number) for number in ([leading[1]] if leading else _trailing_requests(line))]
    return [*marks, ("title", title)] if (title := _title(line)) else marks


def _reverts(subject: str, text: str, listed: list[str]) -> tuple[Mark, ...]:
    """A hash that a revert names may be that of a commit before a rebase, so the title is kept too."""
    if _PARTIAL_REVERT.search(subject):
        return ()
    marks = [("hash", sha) for sha in _REVERTED.findall(text)]
    marks += [("request", number) for number in _REVERTED_REQUEST.findall(text)]
    for line in (subject, *listed):
        if worded := _REVERTED_TITLE.match(_undecorated(line[:300])):
            marks += _quoted(worded[1] or worded[2] or "")
    return tuple(dict.fromkeys(marks))
