"""Reads a file's diff as code: without comments, white space and the punctuation that formatters move about."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

_HEADER = re.compile(rb"\n@@ -(\d+)(?:,(\d+))? \+\d+(?:,(\d+))? @@")
_NO_NEWLINE = re.compile(rb"\n\\.*")
_SPACE = b" \t\r\f\v"
_PUNCTUATION = b"{};,\\"
_ONE_QUOTE = bytes.maketrans(b"'", b'"')
_LONE_BRACKETS = re.compile(rb"\n(?:[][()]++|end)(?![^\n])")
_NOTEBOOK_LINE = re.compile(rb'\s*+(?:"(?P<key>[^" ]++)":\s*+)?(?:"(?P<text>.*)")?')

_SHORT = rb"(?!.{300})"  # without a bound, a minified line would take quadratic time
# A comment's mark is taken to lie within a string if a quote is left open after it.
_REST = rb"""(?:[^\n"']++|"[^\n"]*+"|(?<=\w)'(?=[\w ])|'[^\n']*+')*+(?![^\n])"""


def _line_comments(mark: bytes) -> tuple[re.Pattern[bytes], ...]:
    return re.compile(rb"\n[ \t]++%b.*" % mark), re.compile(rb"%b(?<=[ \t]%b)(?!\{)%b%b" % (mark, mark, _SHORT, _REST))


_SLASHES = (
    re.compile(rb"\n[ \t]++(?://.*|\*(?:[ \t\r/*].*|(?![^\n]))|/\*(?!.*\*/).*)"),
    re.compile(rb"/(?=[*/])%b(?:\*(?:.*?\*/|[ \t*]%b)|/(?<=[ \t;]//)%b)" % (_SHORT, _REST, _REST)),
)
_HASH = _line_comments(b"#")
_SUFFIXES = {
    _SLASHES: "c h cc cpp cxx hh hpp hxx inc m mm cu cs java kt kts scala groovy gradle go rs swift dart zig js jsx "
    "mjs cjs ts tsx mts cts vue svelte css scss less proto sol d v sv php",
    _HASH: "py pyi pyx rb rake gemspec sh bash zsh pl pm perl r jl ex exs cr nim tcl ps1 yml yaml toml cmake mk am ac "
    "tf nix bzl build coffee makefile dockerfile gemfile rakefile cmakelists.txt ipynb",
    _line_comments(b"--"): "sql lua hs elm adb ads vhd",
    _line_comments(b"%"): "erl hrl",
    _line_comments(b";"): "clj cljs cljc el lisp scm rkt",
    (re.compile(rb"\n[ \t]++<!--(?!.*-->).*"), re.compile(rb"<!--.*?-->")): "html htm xml xsl",
}
_COMMENTS = {suffix: patterns for patterns, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}

Span = tuple[int, int, int]  # a hunk's first old line, counted from 0, and how many lines it removes and adds


class Hunk(NamedTuple):
    removed: list[bytes]  # a line with no code is empty
    added: list[bytes]


def read_spans(diff: bytes) -> list[Span]:
    """Return where each hunk lies. Git names the line before one that removes nothing, and omits a count of 1."""
    return [
        (int(start) - (removed != b"0"), int(removed or 1), int(added or 1))
        for start, removed, added in _HEADER.findall(diff)
    ]


def read_hunks(path: str, diff: bytes, spans: list[Span]) -> list[Hunk]:
    """Return the bare code of each hunk of a diff."""
    return bare_hunks(without_comments(path, diff), spans)


def bare_hunks(text: bytes, spans: list[Span]) -> list[Hunk]:
    """Return the hunks of a diff that has no comments, without their white space and punctuation."""
    return split_hunks(_LONE_BRACKETS.sub(b"\n", text.translate(_ONE_QUOTE, _SPACE + _PUNCTUATION)), spans)[1]


def split_hunks(text: bytes, spans: list[Span]) -> tuple[list[bytes], list[Hunk]]:
    """Return the header and the lines of each hunk. With no text, they are all empty."""
    lines = text.split(b"\n") if text else [b""] * (1 + sum(1 + removed + added for _, removed, added in spans))
    headers, hunks, end = [], [], 1
    for _, removed, added in spans:
        middle = end + 1 + removed
        headers.append(lines[end])
        hunks.append(Hunk(lines[end + 1 : middle], lines[middle : (end := middle + added)]))
    return headers, hunks


def without_comments(path: str, diff: bytes) -> bytes:
    """Return a diff with its comments blanked out, and likewise all of a notebook but the source of its cells."""
    if b"\n\\" in diff:
        diff = _NO_NEWLINE.sub(b"", diff)
    if path.endswith(".ipynb"):
        diff = b"\n".join(_notebook_source(diff))
    if patterns := _comment_patterns(path):
        whole_lines, line_ends = patterns
        return line_ends.sub(b"", whole_lines.sub(b"\n", diff))
    return diff


def _notebook_source(diff: bytes) -> Iterator[bytes]:
    """Yield each line of a notebook's diff. A hunk's header holds the key of the JSON under which the hunk begins."""
    spans = read_spans(diff)
    yield b""
    for header, hunk in zip(*split_hunks(diff, spans), strict=True):
        yield header
        for side in hunk:
            key = _NOTEBOOK_LINE.match(header.partition(b" @@")[2])
            is_source = not key or key["key"] in (None, b"source")
            for line in side:
                parts = _NOTEBOOK_LINE.match(line)
                if parts and parts["key"]:
                    is_source = parts["key"] == b"source"
                code = parts["text"] if parts and is_source else None
                yield b" " + code.removesuffix(b"\\n").replace(b'\\"', b'"') if code else b""


def is_source(path: str) -> bool:
    """Say whether a file's name is that of a language that we know, as against an image or data."""
    return _comment_patterns(path) is not None


@lru_cache(maxsize=1 << 14)
def _comment_patterns(path: str) -> tuple[re.Pattern[bytes], ...] | None:
    name = path.rpartition("/")[2].lower().removesuffix(".in")
    return _COMMENTS.get(name) or (_COMMENTS.get(name.rpartition(".")[2]) if "." in name else _HASH)
