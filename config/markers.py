"""How the bot's own writing is recognised. Markers live on in people's trackers, so they never change.

Anyone can copy a marker. It counts only at the very start of a text, and only together with the text's author.
"""

import re
from dataclasses import dataclass

from config.scopes import milestone_key, milestone_of

LABEL_PREFIX = "reliability: "
DUE_LABELS = {"likely": "due date: likely", "at-risk": "due date: at risk", "unlikely": "due date: unlikely"}
DUPLICATE_MARKER = "<!-- faultcast:tracking duplicate -->"
_TRACKING = re.compile(
    r"\s*<!-- faultcast:tracking (?:milestone=([0-9]{1,18})|scope=(branch|line-[\w.+-]{1,100})|duplicate) -->"
)
_COMMENT = re.compile(r"\s*<!-- faultcast:comment(?: label=([\w-]+))? -->\s*")
_DUE = re.compile(r"<!-- faultcast:due label=([\w-]+) -->\s*")


@dataclass(frozen=True, kw_only=True)
class MarkedIssue:
    """An issue that carries the tracking marker, whoever wrote it."""

    number: int
    scope_key: str  # of the scope that the marker names
    has_milestone: bool  # whether it is assigned to any
    title: str
    author: str
    is_open: bool
    labels: tuple[str, ...]
    comments: int | None  # how many; None where the tracker does not say
    revision: str  # changes when the issue does
    url: str


@dataclass(frozen=True, kw_only=True)
class Comment:
    id: int
    author: str
    text: str


def is_verdict_label(label: str) -> bool:
    return label.lower().startswith(LABEL_PREFIX)


def is_due_label(label: str) -> bool:
    """Only these three: a team may have labels of its own that begin alike."""
    return label.lower() in DUE_LABELS.values()


def is_own_label(label: str) -> bool:
    return is_verdict_label(label) or is_due_label(label)


def is_app_account(login: str) -> bool:
    """GitHub Apps write under such logins, which no person can register."""
    return login.endswith("[bot]")


def mark_issue(scope_key: str, text: str) -> str:
    milestone = milestone_of(scope_key)
    subject = f"scope={scope_key}" if milestone is None else f"milestone={milestone}"
    return f"<!-- faultcast:tracking {subject} -->\n\n{text}"


def is_marked_issue(body: str) -> bool:
    return _TRACKING.match(body) is not None


def tracked_scope(body: str) -> str | None:
    """Return the key of the scope that an issue's marker names."""
    match = _TRACKING.match(body)
    if match is None:
        return None
    return milestone_key(int(match[1])) if match[1] else match[2]


def mark_comment(labelled: str | None, text: str, due_labelled: str | None = None) -> str:
    """`labelled` and `due_labelled` are the verdict and the due date's status that were last given as labels."""
    due = f"\n<!-- faultcast:due label={due_labelled} -->" if due_labelled else ""
    return f"<!-- faultcast:comment{f' label={labelled}' if labelled else ''} -->{due}\n\n{text}"


def is_marked_comment(body: str) -> bool:
    return _COMMENT.match(body) is not None


def unmark_comment(body: str) -> tuple[str | None, str, str | None]:
    """The three things that `mark_comment` was given."""
    if not (match := _COMMENT.match(body)):
        return None, body, None
    due = _DUE.match(body, match.end())
    return match[1], body[(due or match).end() :], due and due[1]
