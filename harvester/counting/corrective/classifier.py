"""Decides whether a change repairs a defect, and says why."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from config.rules import Rules
from harvester.counting.bumps import bump_kind
from harvester.counting.corrective.evidence import SILENT, STATED, Classification, cosmetic, cosmetic_phrase, weigh
from harvester.counting.corrective.security import FORK_MERGES, advisory_in
from harvester.counting.corrective.words import Message, blames_commit, split_message
from harvester.counting.paths import PathRules
from harvester.counting.titles import squashed_messages, unwrap
from harvester.records import ListedPick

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


__all__ = ["Classification", "Classifier", "judge_by_commits"]

_PATTERN_LIMIT = 10_000
_REVERT = re.compile(r"""revert(?:s|ed|ing)?\b(?:\([^)]*\))?[!:\s"']*""", re.IGNORECASE)
_DEPENDENCY_SCOPES = frozenset({"dep", "deps", "deps-dev", "dev-deps", "dependency", "dependencies"})
_VERSION_NUMBER = re.compile(r"\d\.\d")
_UPGRADE = re.compile(r"(?:bump|upgrade|update) \S+ (?:from v?\d+\.\S+ to|to v\d|to \d+\.\d+\.\d)", re.IGNORECASE)
_COSMETIC_SCOPES = frozenset({"doc", "docs", "documentation", "readme", "changelog", "typo", "typos", "lint"})
# Vendored, generated and lock files are left out: a repair can be made there, though it is not counted.
_NOT_SHIPPED = frozenset({"documentation", "tests", "CI", "project housekeeping"})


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


class Classifier:
    """Asks a project's patterns, a `Fixes:` line, security marks, the declared type and the wording. Paths can veto."""

    def __init__(self, rules: Rules) -> None:
        self._path_kind = PathRules(rules).kind
        self._patterns = [
            (
                re.compile(pattern, re.IGNORECASE | re.MULTILINE),
                Classification(corrective, f'matches "{pattern}" in {key}'),
            )
            for key, patterns, corrective in (
                ("not_fix_patterns", rules.not_fix_patterns, False),
                ("fix_patterns", rules.fix_patterns, True),
            )
            for pattern in patterns
        ]

    def judge(self, message: str, paths: Sequence[str] = ()) -> Classification:
        for pattern, classification in self._patterns:
            if pattern.search(message, 0, _PATTERN_LIMIT):
                return classification
        if squashed := squashed_messages(message[:_PATTERN_LIMIT]):
            return judge_by_commits(SILENT, [self.judge(text, paths) for text in squashed])
        parts = split_message(unwrap(message[:_PATTERN_LIMIT]))
        declared = read_declaration(parts.subject)
        if blames_commit(message):
            classification = STATED
        elif mark := _security_mark(message[:_PATTERN_LIMIT], parts.subject, declared):
            classification = Classification(True, f'says "{mark}"')
        else:
            classification = _judge_declared(declared) if declared else _judge_undeclared(parts)
        if not classification.corrective:
            return classification
        subject = declared.description if declared else parts.subject
        if _VERSION_NUMBER.search(subject) and (bump := bump_kind(subject, "", paths)):
            return Classification(False, f"is a {bump}")
        if paths and all(self._path_kind(path) in _NOT_SHIPPED for path in paths):
            kinds = sorted({str(self._path_kind(path)) for path in paths})
            return Classification(False, f"changes only {' and '.join(kinds)}")
        return classification

    def judge_picks(self, picks: Iterable[tuple[int | None, str]]) -> Iterator[ListedPick]:
        """Judge each change in a squashed batch by its title. One without is a repair, as most backports are."""
        for request, title in picks:
            corrective, reason = self.judge(title) if title else (True, "is listed in a batch of picks")
            yield request, title, corrective, reason


def judge_by_commits(title: Classification, commits: Sequence[Classification]) -> Classification:
    """A request or a squash repairs if a commit has a `Fixes:` line, or its title is silent and most are repairs."""
    if title.corrective:
        return title
    if STATED in commits and "not_fix_patterns" not in title.reason:
        return STATED
    if title != SILENT:
        return title
    repairs = [commit for commit in commits if commit.corrective]
    if 2 * len(repairs) > len(commits):
        return repairs[0]
    return commits[0] if len(commits) == 1 else title


def _security_mark(message: str, subject: str, declared: Declaration | None) -> str | None:
    """Return the words that mark a security repair. An upgrade only quotes the advisories of its dependency."""
    if message.startswith(FORK_MERGES):
        return message.partition("\n")[0][:50].strip()
    advisory = advisory_in(message)
    if not advisory or bump_kind(subject, "", ()) or cosmetic_phrase(subject):
        return None
    return None if declared and not _judge_declared(declared).corrective else advisory


def _judge_declared(declared: Declaration) -> Classification:
    if declared.repair:
        if declared.scope in _DEPENDENCY_SCOPES or _UPGRADE.match(declared.description):
            return Classification(False, "is a dependency bump")
        if declared.scope in _COSMETIC_SCOPES:
            return cosmetic(declared.scope)
        if phrase := cosmetic_phrase(f"fix {declared.description}"):
            return cosmetic(phrase)
    return Classification(declared.repair, f'has the type "{declared.type}"')


def _judge_undeclared(message: Message) -> Classification:
    revert = _REVERT.match(message.subject)
    if revert is None:
        return weigh(message)
    if phrase := cosmetic_phrase(message.subject[revert.end() :]):
        return cosmetic(phrase)
    return Classification(True, "reverts an earlier change")
