"""How the bot's own writing is recognised. Markers live on in people's trackers, so they never change.

Anyone can copy a marker. It counts only at the very start of a text, and only together with the text's author.
"""

import re

LABEL_PREFIX = "reliability: "
DUPLICATE_MARKER = "<!-- faultcast:tracking duplicate -->"
_TRACKING = re.compile(r"\s*<!-- faultcast:tracking (?:milestone=([0-9]{1,18})|duplicate) -->")
_COMMENT = re.compile(r"\s*<!-- faultcast:comment(?: label=([\w-]+))? -->\s*")


def is_verdict_label(label: str) -> bool:
    return label.lower().startswith(LABEL_PREFIX)


def is_app_account(login: str) -> bool:
    """GitHub Apps write under such logins, which no person can register."""
    return login.endswith("[bot]")


def mark_issue(milestone: int, text: str) -> str:
    return f"<!-- faultcast:tracking milestone={milestone} -->\n\n{text}"


def is_marked_issue(body: str) -> bool:
    return _TRACKING.match(body) is not None


def tracked_milestone(body: str) -> int | None:
    match = _TRACKING.match(body)
    return int(match[1]) if match and match[1] else None


def mark_comment(labelled: str | None, text: str) -> str:
    """`labelled` is the verdict that the issue was last given as a label."""
    return f"<!-- faultcast:comment{f' label={labelled}' if labelled else ''} -->\n\n{text}"


def is_marked_comment(body: str) -> bool:
    return _COMMENT.match(body) is not None


def unmark_comment(body: str) -> tuple[str | None, str]:
    """The two things that `mark_comment` was given."""
    match = _COMMENT.match(body)
    return (match[1], body[match.end() :]) if match else (None, body)
