"""The operators and operands of source files, as Pygments tokenises them."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

from pygments.lexer import Lexer
from pygments.lexers import find_lexer_class_for_filename
from pygments.token import Keyword, Literal, Name, Operator, Punctuation, String, is_token_subtype

from config.errors import InputError
from config.paths import refuse_link_loop
from harvester.counting.file_kinds import builtin_kind

_MOST_FILE_BYTES, _MOST_BYTES = 1_000_000, 30_000_000
_CLOSING = ")]}"  # a pair of brackets is one operator
# The modules of pygments.lexers that read data, markup and build files.
_NOT_PROGRAMS = frozenset("configs css data diff html installers make markup special templates textfmts".split())


@dataclass(frozen=True)
class TokenCounts:
    operators: Counter[str]
    operands: Counter[str]


def count_tokens(path: Path) -> tuple[dict[str, TokenCounts], list[str]]:
    """Return the tokens of each program file by its name, and notes. A folder gives its product code."""
    if not refuse_link_loop(path).exists():
        raise InputError(f"There is no {path}. Name a source file or a folder.")
    files = dict(_product_files(path)) if path.is_dir() else {path.name: path}
    sizes = {name: file.stat().st_size for name, file in files.items() if file.is_file() and _lexer(file.suffix)}
    names = [name for name, size in sizes.items() if size <= _MOST_FILE_BYTES]
    if sum(map(sizes.__getitem__, names)) > _MOST_BYTES:
        raise InputError(f"{path} holds over {_MOST_BYTES // 10**6} MB of code. Name one of its folders.")
    counted = {name: counts for name in names if (counts := _count(files[name])).operators and counts.operands}
    if not counted:
        raise InputError(f"{path} has no product code in a known language, in a file under 1 MB. Name a source file.")
    large = len(sizes) - len(names)
    return counted, [f"Files over 1 MB, which are seldom written by hand, were left out: {large:,}."] if large else []


def _product_files(top: Path) -> Iterator[tuple[str, Path]]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if _is_own(Path(folder, name)))
        for file in (Path(folder, name) for name in sorted(names)):
            if not file.is_symlink() and builtin_kind(name := file.relative_to(top).as_posix()) is None:
                yield name, file


def _is_own(folder: Path) -> bool:
    """Whether the folder is neither hidden nor an installed environment."""
    return not (folder.name.startswith(".") or folder.name == "node_modules" or (folder / "pyvenv.cfg").exists())


@cache
def _lexer(suffix: str) -> Lexer | None:
    found = find_lexer_class_for_filename(f"file{suffix}") if suffix else None
    return None if found is None or found.__module__.rpartition(".")[2] in _NOT_PROGRAMS else found()


def _count(file: Path) -> TokenCounts:
    counts, lexer, text = TokenCounts(Counter(), Counter()), _lexer(file.suffix), file.read_text("utf-8", "replace")
    if lexer is None or "\0" in text:
        return counts
    tokens = (token for token in lexer.get_tokens(text) if token[0] is not String.Doc)
    # A lexer gives a string in pieces, and some give `<=` as two tokens.
    for family, run in groupby(tokens, lambda token: String if is_token_subtype(token[0], String) else token[0]):
        words = [word for _, word in run]
        if family is String:
            counts.operands["".join(words)] += 1
        elif family in Name or family in Literal or family in Keyword.Constant:
            counts.operands.update(words)
        elif family is Operator:
            counts.operators["".join(words)] += 1
        elif family in Punctuation:
            counts.operators.update(mark for mark in "".join(words) if mark not in _CLOSING and not mark.isspace())
        elif family in Keyword or family in Operator:
            counts.operators.update(word.strip() for word in words)
    return counts
