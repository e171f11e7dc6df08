"""What `.gitattributes` files say is vendored or generated."""

import re
from collections.abc import Iterator

from harvester.counting.globs import translate_choice
from harvester.records import Attribute

_LINE = re.compile(r'\s*(?:"([^"]+)"|([^\s#!"]\S*))\s+(.*)')
_SETTING = re.compile(r"(?<!\S)([-!]?)linguist-(vendored|generated)(?:=(\S*))?(?!\S)")
_PIECE = re.compile(r"(?<![^/])\*\*+(?:/|\Z)|\*+|\\.|\[[!^]?\w[\w-]*\]|.", re.DOTALL)
_MOST_WILDCARDS = 4  # more could stall the matching


def read_attributes(folder: str, text: str) -> Iterator[Attribute]:
    """Yield the linguist attributes in the text of a folder's `.gitattributes`. The top folder is ""."""
    for line in text.removeprefix("\ufeff").splitlines():
        if "linguist-" in line and (match := _LINE.match(line)):
            pattern = match[1] or match[2]
            if len(re.findall(r"\*+", pattern)) > _MOST_WILDCARDS:
                continue
            # A pattern without a slash names files at any depth.
            pattern = pattern.removeprefix("/") if "/" in pattern else f"**/{pattern}"
            for sign, kind, value in _SETTING.findall(match[3]):
                is_set = None if sign == "!" else not sign and value != "false"
                yield Attribute(f"{folder}/{pattern}".removeprefix("/"), kind, is_set)


def compile_pattern(pattern: str) -> re.Pattern[str]:
    """Compile a `.gitattributes` pattern, in which `*` stays within one name and a folder does not match its files."""
    return re.compile("".join(map(_translate, _PIECE.findall(pattern))) + r"\Z", re.DOTALL)


def _translate(piece: str) -> str:
    if piece.startswith("**") and piece.endswith("/"):
        return "(?:.*/)?"
    if piece.startswith("*"):
        return ".*" if len(piece) > 1 else "[^/]*"
    if piece == "?":
        return "[^/]"
    return translate_choice(piece) if piece.startswith("[") else re.escape(piece[-1])
