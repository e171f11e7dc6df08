"""Finds the titles in a message that a forge, a merge bot or Git has wrapped, or that lists a batch of picks."""

import re

# Each is followed by the title, on the same line or in the next paragraph.
_WRAPPER = re.compile(
    r"(?:Merged? (?:pull[- ]request|PR|MR) [#!]?\d{1,9}|Pull request #\d{1,9}|Merge (?:[\w.-]+/[\w.-]+)?#\d{1,9}): +"
    r"|(?:Auto|Rollup) merge of #\d.*\n\s*+"
    r"|Merge #\d[\d #]*+\n\s*+\d+: "
    r"|Merge (?:PR|MR) [#!]\d+ (?:into|from) \S+\n\s*+(?!\* refs/)",
    re.IGNORECASE,
)
_QUOTED_TITLE = re.compile(r"Merge pull request '(.*)' \(#\d+\) from .*")
_APPROVAL = re.compile(r" r=\S+ a=\S+$", re.MULTILINE)
_SQUASH = "Squashed commit of the following:"
_SQUASHED_COMMIT = re.compile(r"^commit [0-9a-f]{7,64}\b.*\n((?:\w+: .*\n)*+)", re.MULTILINE)
_INDENT = re.compile(r"^    ", re.MULTILINE)

_PICK = r"(?:cherry[- ]?pick|back-?port)"
_BATCH_TITLE = re.compile(
    r"(?:\[[^]]*\]:? *|[\w./()-]+: +)*"
    # "Cherry-picks for 2.1" and "Assorted backports", but not "Backports the new parser" or "Automate backports".
    rf"(?:(?:(?:v?\d[\w.-]*|more|some|misc\w*|assorted|various|several|additional|final|stable|security|bug ?fix) )*"
    rf"{_PICK}s(?= *$| *[(:]| (?:for|to|from|into|onto|of)\b| v?\d)"
    rf"|{_PICK}(?:s|ing|ed)? (?:of )?(?:\S+ ){{0,2}}?(?:(?:bug ?)?fixes|patches|commits|PRs)"
    r"(?= *$| *\(| (?:for|to|into|onto) \S*\d)"
    rf"|batch of {_PICK}s)",
    re.IGNORECASE,
)
_RELEASE_TITLE = re.compile(
    r"(?:\[[^]]*\]:? *|[\w./()-]+: +)*(?:\w+ ){0,2}v?\d+\.\d+\.\d\S*(?: release| proposal)?(?: \([#!]\d+\))?$"
)
_SQUASHED_TITLE = re.compile(r"(?<=\n\n)\* (\S.*)(?=\n\n|\s*\Z)")  # as a forge lists the commits of a squash
_LISTED_ITEM = re.compile(r"^[-*] +(\S.*)", re.MULTILINE)
_LISTED_REQUEST = re.compile(r"\(?(?:[#!]|https?://\S{1,200}/(?:pulls?|merge_requests)/)(\d{1,9})\b\)?")
_MOST_LISTED = 200


def unwrap(message: str) -> str:
    """The message from its title on."""
    if (wrapper := _WRAPPER.match(message)) and wrapper.end() < len(message):
        return _APPROVAL.sub("", message[wrapper.end() :], count=1)
    quoted = _QUOTED_TITLE.match(message)
    return quoted[1] + message[quoted.end() :] if quoted else message


def squashed_messages(message: str) -> list[str]:
    """The messages that `git merge --squash` lists, oldest first and without merges. Empty for any other message."""
    if not message.startswith(_SQUASH):
        return []
    _, *parts = _SQUASHED_COMMIT.split(message)
    texts = (text for fields, text in zip(parts[::2], parts[1::2], strict=True) if not fields.startswith("Merge:"))
    return [unwrap(_INDENT.sub("", text).strip()) for text in texts if text.strip()][::-1]


def is_batch_title(title: str) -> bool:
    """Whether a request's title announces several backports, as "Cherry-picks for 2.1.4" does."""
    return _BATCH_TITLE.match(title) is not None


def is_release_title(title: str) -> bool:
    """Whether a request's title is little more than a version, as "Release v2.1.4" is."""
    return _RELEASE_TITLE.match(title) is not None


def listed_picks(subject: str, message: str) -> list[tuple[int | None, str]]:
    """Return the request and title of each change in a squashed batch of picks. Either may be missing.

    The list is empty for any other message, such as a release's notes or the commits of one squashed request.
    """
    if "\n* " not in message and "\n- " not in message:
        return []
    is_batch = is_batch_title(subject)
    if is_batch:
        items = _SQUASHED_TITLE.findall(message) or _LISTED_ITEM.findall(message)
    else:
        items = _SQUASHED_TITLE.findall(message) if is_release_title(subject) else []
    picks: dict[int | str, tuple[int | None, str]] = {}
    for item in items[:_MOST_LISTED]:
        numbers = _LISTED_REQUEST.findall(item)
        request = int(numbers[-1]) if numbers else None
        title = item.strip()[:500] if _LISTED_REQUEST.sub("", item).strip(" .,:") else ""
        if request is not None or is_batch:
            picks.setdefault(title if request is None else request, (request, title))
    return list(picks.values()) if len(picks) > 1 else []
