"""Parses TOML from users and repositories, and first refuses what would exhaust the parser's time or memory."""

import re
import tomllib
from typing import Any

from config.errors import InputError

_MOST_KEY_PARTS = 64  # tomllib's memory grows with the square of a dotted key's parts
_MOST_ITEMS = 200_000
_LONGEST_WORD = 1000

# Closing quotes are optional, so that an unfinished string is passed over once and left for tomllib to report.
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]+|\\.|"(?!""))*"{0,5}|"(?:[^"\\\n]+|\\.)*"?'''
    r"""|'''(?:[^']+|'(?!''))*'{0,5}|'[^'\n]*'?"""
    r"|#[^\n]*",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:^|[=,\[{{])(?:[^.=,\[{{\n]*+\.){{{_MOST_KEY_PARTS}}}", re.MULTILINE)
_LONG_WORD = re.compile(rf"\b\w{{{_LONGEST_WORD + 1}}}")


def parse_toml(text: str, name: object) -> dict[str, Any]:
    """Return the document, or raise an InputError that calls the file `name`."""
    if problem := _limit_passed(text):
        raise InputError(f"{name} {problem}. Check that it is the right file.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{name} is not valid TOML: it is nested too deeply. Correct it.") from None
    except ValueError as error:
        raise InputError(f"{name} is not valid TOML: {error}. Correct it.") from None


def _limit_passed(text: str) -> str | None:
    """Say which limit the text passes, judging by what stands outside its strings and comments."""
    bare, quoted = _STRING_OR_COMMENT.subn("", text, count=_MOST_ITEMS + 1)
    if max(quoted, sum(map(bare.count, ".=,[{"))) > _MOST_ITEMS:
        return f"is past the limit of {_MOST_ITEMS:,} keys, values or comments"
    if _LONG_KEY.search(bare):
        return f"has a dotted key past the limit of {_MOST_KEY_PARTS} parts"
    if _LONG_WORD.search(bare):
        return f"has a key or a number past the limit of {_LONGEST_WORD:,} characters"
    return None
