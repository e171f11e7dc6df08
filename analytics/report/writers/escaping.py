"""Text that stays text in Markdown on GitHub, GitLab, Gitea and Forgejo."""

import re

from analytics.report.text import one_line

# A zero-width space reads as nothing, but ends a mention, a reference or a link wherever the text stands.
_BREAK = "\u200b"
_LIVE = re.compile(
    r"""
      ^(?=\[|\d+[.)]\s)                       # a list, or Forgejo's block of mathematics, which an escaped [ opens
    | [@#!%~&$^*\[](?![.,;:)]?(?:\s|$))       # people, issues, requests, milestones, labels, epics, snippets, alerts
    | :(?=//) | www(?=\.)                     # addresses
    | (?<![\w:]):(?=[\w+-]{1,40}:)            # an emoji
    | gh-(?=\d)                               # GitHub's other way to name an issue
    | (?-i:[A-Z][A-Z0-9_]{1,20})-(?=\d)       # a linked tracker's key
    | (?!(?<=0\.)000)[0-9a-f]{6}(?=[0-9a-f])  # a commit, but not a small number
    | ^(?=/)                                  # a quick action
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MARKUP = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^[#+-](?!\d)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
# A word that may be a hash, or a path that holds one of the above. A code span disarms it, and it can still be copied.
_WORD = re.compile(r"(?<![\w@#!%~&$^./:+-])(\.{0,2}/?\w(?:[\w./@:+-]*[\w/])?)", re.ASCII)
_HASH = re.compile(r"(?<![\w.])(?!0\.)[0-9a-f]{7}|\.\.[0-9a-f]{7}", re.IGNORECASE)
_PATH = re.compile(r"(?!www\.)[^:]*(?:/|\.[a-z])[^:]*(?::\d+)?")
# What could end a code span, a table's cell or a fold, or pass for one of the bot's markers.
_UNSAFE_IN_SPAN = re.compile(r"[`<|]")


def escape(text: str) -> str:
    """Return one line that notifies nobody, links to nothing, runs nothing and leaves its table or fold whole."""
    text, written, end = one_line(text).strip(), [], 0
    for word in _WORD.finditer(text):
        if _HASH.search(word[0]) or (_PATH.fullmatch(word[0]) and _LIVE.search(word[0].lstrip("/"))):
            written += [escape_without_code(text[end : word.start()]), code_span(word[0])]
            end = word.end()
    return "".join([*written, escape_without_code(text[end:])])


def escape_without_code(text: str) -> str:
    """Escape text for a place where Markdown's code spans are not honoured, such as a fold's title."""
    broken = _LIVE.sub(lambda live: live[0] + _BREAK, one_line(text))
    return _MARKUP.sub(lambda markup: "\\" + markup[0], broken).translate(_ENTITIES)


def code_span(text: str) -> str:
    """Return a hash or a path as it is, in a code span. One that no span can safely hold is escaped instead."""
    text = one_line(text).strip()
    return escape_without_code(text) if not text or _UNSAFE_IN_SPAN.search(text) else f"`{text}`"
