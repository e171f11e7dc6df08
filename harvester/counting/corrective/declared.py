"""Reads the type that an author declared: Conventional Commits, and the older habits that say the same."""

import re
from typing import NamedTuple

_REPAIR_TYPES = frozenset("fix fixed fixes bug bugfix hotfix 🐛 🚑 ambulance".split())
_OTHER_TYPES = frozenset(
    """feat feature docs doc style refactor refactoring perf test tests build ci chore deps release cleanup task
    imp ref enh enhancement maint mnt tst sty bld
    ✨ sparkles 📝 memo ♻ recycle 🎨 ✅ white_check_mark ⬆ arrow_up 🔖""".split()
)
_PREFIX = re.compile(
    r"""(?: (?P<word>[A-Za-z]+) (?:/[A-Z]+)? [ ]? (?:\((?P<scope>[^()]*)\))? !? [ ]? [:：]  # fix(ui)!:  BUG/MINOR:
          | \[(?P<tag>[A-Za-z]+)\]:?                                                      # [BUGFIX]
          | :(?P<code>[a-z_]+):                                                           # :bug:
          | (?P<emoji>[^\w\s\x00-\x7f])\ufe0f?
        )\s*""",
    re.VERBOSE,
)


class Declaration(NamedTuple):
    type: str
    repair: bool
    scope: str
    description: str


def read_declaration(subject: str) -> Declaration | None:
    prefix = _PREFIX.match(subject)
    if prefix is None:
        return None
    name = (prefix["word"] or prefix["tag"] or prefix["code"] or prefix["emoji"]).lower()
    description = subject[prefix.end() :]
    # In "✨ fix: ..." the emoji is only decoration.
    if (prefix["emoji"] or prefix["code"]) and (inner := read_declaration(description)):
        return inner
    if name not in _REPAIR_TYPES and name not in _OTHER_TYPES:
        return None
    return Declaration(name, name in _REPAIR_TYPES, (prefix["scope"] or "").strip().lower(), description)
