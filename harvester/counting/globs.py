"""Path patterns as people write them for Git."""

import re
from collections.abc import Iterable
from contextlib import suppress

_PIECE = re.compile(r"\*\*+/|\*+|\?|\[!?\w[\w-]*\]|.", re.DOTALL)


def compile_globs(globs: Iterable[str]) -> re.Pattern[str] | None:
    """One pattern that matches what any of the globs does, or None if there are none.

    As in a Git pathspec, a glob starts at the top of the repository, `*` crosses folders, and a folder stands for
    all that it holds.
    """
    alternatives = [_translate(glob) for glob in globs]
    return re.compile("|".join(alternatives), re.DOTALL) if alternatives else None


def _translate(glob: str) -> str:
    glob = glob.removeprefix("./").strip("/")
    if glob in ("", "."):
        return ".*"
    return "".join(map(_translate_piece, _PIECE.findall(glob))) + r"(?:/|\Z)"


def _translate_piece(piece: str) -> str:
    if piece.startswith("*"):
        return "(?:.*/)?" if piece.endswith("/") else ".*"
    if piece == "?":
        return "."
    return translate_choice(piece)


def translate_choice(piece: str) -> str:
    """Translate a class such as `[a-c]` into a regular expression. Anything else, `[c-a]` too, is literal text."""
    if len(piece) > 1:
        with suppress(re.error):
            return re.compile(piece.replace("[!", "[^")).pattern
    return re.escape(piece)
