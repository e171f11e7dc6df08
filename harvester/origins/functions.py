"""Names the function that a hunk lies in. Git finds its first line while it compares, by the patterns given here."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

_MODIFIERS = "export|default|async|pub|pub[(][a-z]+[)]|public|private|protected|internal|static|override|final|suspend"
_KEYWORDS = "def|defp|fn|fun|func|function|sub|class"
# These are read by both Git and Python, so they keep to what POSIX and `re` have in common.
_BY_KEYWORD = f"[ \t]*(({_MODIFIERS}) +)*({_KEYWORDS})[ *]"
_METHOD = "[ \t]*(public|private|protected|internal|static) [^=;(]*[(]"
_SCRIPT_METHOD = "[ \t]*(async )?[A-Za-z_$][A-Za-z0-9_$.]*([(][^()]*[)] [{]| ?[:=] (async )?function)"
_ARROW = "(export )?const [A-Za-z0-9_$]+ = (async )?[(]"
_UNINDENTED = "[A-Za-z_][^;(=]*[(]"
_FIRST_LINES = {
    "keyword": _BY_KEYWORD,
    "method": f"{_BY_KEYWORD}|{_METHOD}",
    "script": f"{_BY_KEYWORD}|{_METHOD}|{_SCRIPT_METHOD}|{_ARROW}",
}
_SUFFIXES = {
    "keyword": "py pyi pyx rb rake rs php kt kts scala swift ex exs pl pm lua jl cr zig",
    "method": "java cs groovy",
    "script": "js jsx mjs cjs ts tsx mts cts vue svelte",
    "notebook": "ipynb",
}
_DRIVERS = {suffix: driver for driver, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}

# Git's own rule, the last unindented line, serves C and Go. In a notebook it is to find the last key of the JSON.
DRIVER_PATTERNS = {name: f"^(({pattern}).*)" for name, pattern in _FIRST_LINES.items()} | {
    "notebook": '^[ \t]*("[^" ]+":.*)'
}

_DEFINITIONS = {
    driver: re.compile(b"\n (?:%b).*" % pattern.replace("[^", "[^\n").encode())
    for driver, pattern in (_FIRST_LINES | {"": _UNINDENTED}).items()
}
_NAME = re.compile(
    rb"\b(?:%b)[ *]+(?:\([^()]*\) *|self\.)?(\w+)|(\w+) ?[:=] (?:async )?(?:function|\()|(\w+) ?\(" % _KEYWORDS.encode()
)
_NOT_NAMES = frozenset(b"if for while switch catch function func return import var const pub".split())
_LONGEST_LINE = 200


@lru_cache(maxsize=1 << 14)
def driver_of(path: str) -> str:
    """Return the key of a file's pattern in `DRIVER_PATTERNS`, or nothing for Git's own rule."""
    return _DRIVERS.get(path.rpartition(".")[2].lower(), "")


@lru_cache(maxsize=1 << 14)
def function_name(first_line: bytes) -> str:
    """Return the name that a line defines, or nothing if it is a label or the like."""
    names = (match[match.lastindex or 0] for match in _NAME.finditer(first_line[:_LONGEST_LINE]))
    return next((name.decode() for name in names if name not in _NOT_NAMES and not name[:1].isdigit()), "")


def enclosing_function(hunk_header: bytes) -> str:
    return function_name(hunk_header.partition(b" @@")[2])


def lines_by_function(path: str, hunks: Iterable[tuple[bytes, Iterable[bytes]]]) -> Counter[str]:
    """Count added lines by function, from each hunk's header and added lines. A hunk may begin new functions."""
    counts: Counter[str] = Counter()
    if definition := _DEFINITIONS.get(driver_of(path)):
        for header, lines in hunks:
            text, name, start = b"\n".join((b"", *lines)), enclosing_function(header), 0
            for match in definition.finditer(text):
                counts[name] += text.count(b"\n", start, match.start())
                name, start = function_name(match[0]), match.start()
            counts[name] += text.count(b"\n", start)
    del counts[""]
    return counts
