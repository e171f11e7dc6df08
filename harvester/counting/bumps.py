"""Version and dependency bumps, which touch product files but correct nothing."""

import re
from collections.abc import Sequence
from functools import lru_cache

from harvester.counting.file_kinds import likely_code

_VERSION_BUMP = "version bump"
_DEPENDENCY_BUMP = "dependency bump"
FEW_FILES = 3  # a bump that changes more code than this adapts the code as well


def _pattern(text: str) -> re.Pattern[str]:
    """Compile a pattern, ignoring its line breaks and indentation. NUMBER stands for a version number."""
    number = r"v?\d+(?:\.[\dx]+)+(?:[-.+]?(?:rc|alpha|beta|pre|dev|post|final|snapshot|[a-m])[-.]?\d*){0,3}"
    return re.compile(re.sub(r"\n *", "", text).replace("NUMBER", number), re.IGNORECASE)


_PREFIX = re.compile(  # a tag, a tracker's key, a declared type or an emoji
    r"(?:(?:\[[^\]]*\]|[A-Z][A-Z0-9]+-\d+[:.]?|(?:chore|build|release|ci)(?:\([^)]*\))?!?:|[^\w\s\x00-\x7f])\s*)*"
)
_SUFFIX = re.compile(r"(?:\s?(?:\(#\d+\)|\[[^\]]*\]|[.!])){1,4}$")
_HINT = re.compile(r"[0-9]|bump|version|releas|lock file|snyk|dep|develop")

# Subjects that can mean nothing else, whichever files hold the number.
_PLAIN_RELEASE = _pattern(r"""
    (?:(?:release[ds]?|releasing|version|tag|tagging|publish|cut|bump(?:ed|ing)?(?: up)?(?: to)?):? (?:version |of )?)?
        (?:[\w@/-]+@)?NUMBER(?:,? [\w@/-]+@NUMBER)*(?: (?:released?|final|dev|version bump|bump|placeholder))?$
    |(?!(?:set|chang|update).* (?:when|if|in the (?!\S+ file)))
        (?:bump|increment|increase|update|set|chang)(?:e?d|e|ing)? (?:up )?(?:the )?
        (?:(?:package|project|release|gem) )?versions?(?: numbers?)?
        (?:$| (?:from NUMBER )?(?:to |for )?(?:\w+-)?NUMBER| (?:for|to) (?:\S+ ){0,3}\S*release$|: NUMBER)
    |version (?:bump|packages)(?:$|:? \(?(?:to |for )?NUMBER\)?$)
    |(?:prepar(?:e|ing)|prep) (?:for )?(?:the )?(?:(?:release|version) )*NUMBER(?: release)?$
    |(?:prepar(?:e|ing)|prep) (?:for )?(?:the )?(?:release(?: \S*\d\S*)?|\w+ NUMBER release)$
    |(?:prepare (?:for )?(?:the )?)?next development (?:iteration|version)|back to development
    |post[- ]release version bump
    |(?:start|begin|open) (?:\w+ )?NUMBER (?:development|cycle)$
    """)
_PLAIN_DEPENDENCY = _pattern(r"""
    \w+\((?:dev-)?deps(?:-dev)?\)!?: (?:bump|update|upgrade|pin|lock)|bump \S+ from v?\d+\.\d+\.\S+ to v?\d
    |bump the \S+ group|update (?:dependency|module) \S+ to (?:v\d|\d+\.\d|[\da-f]+$)
    |lock file maintenance|\[snyk\]|(?:bump|update|upgrade) (?:all |the )?(?:dependencies|deps)$
    """)
_DEPENDENCY_BOT = _pattern(r"""
    dependabot|renovate(?:\[bot\]|[- ]bot)|greenkeeper|snyk-bot|pyup|depfu|scala.steward|steward\[bot\]
    """)

# Weaker wording, believed only with the right files.
_NAMED_DEPENDENCY = _pattern(r"(?:bump|upgrade|update)d? \S+(?: version)?(?: from NUMBER)? to NUMBER$")
_NAMED_RELEASE = _pattern(r"""
    (?!support|drop|use|add|fix|handle|allow|(?:reject|accept|ignore|skip|block|parse|detect|check)\b)
    [\w-]+ v?\d+\.\d+\.\d+$
    """)
_RELEASE_WORDS = _pattern(r"""
    \bbump\w* (?:\w+ )?(?:to|version)|\bversion bump|^(?!support|drop|use|add)[\w-]+ NUMBER$
    |\b(?:prep\w*|start\w*|releas\w+)\b.*NUMBER|NUMBER release|(?:\b(?:development|dev|release|next|new)|NUMBER) cycle\b
    |^(?:this is|head is|ready for) NUMBER$|^(?:prepare|updates?) for (?:the )?(?:next )?release(?: candidate)?$
    """)
_ANY_VERSION_WORD = _pattern(r"\b(?:bump\w*|releas\w+|versions?|rc\d*|cycle|batch)\b|NUMBER")
_DEPENDENCY_WORDS = _pattern(r"""
    \b(?:bump\w*|upgrad\w+|downgrad\w+|(?:un)?pin(?:s|ned|ning)?|dependenc(?:y|ies)|deps|latest|newer|CVE)\b
    |\b(?:updat\w+|use|require|allow|lock|skip|depend on)\b.*(?:NUMBER|\bv?\d+\b|\bversions?\b|\brequirements?\b)
    """)
_REPAIR_WORDS = _pattern(r"(?:\w+: )?(?:fix|correct|repair|handle|avoid|prevent|work ?around)")

_ROLES = {
    "version": _pattern(
        r"(?:\w+[-_])?_*version_*(?:\.\w+)*|__about__\.py|git-version-gen|assemblyinfo\.cs|\.bumpversion\.cfg"
    ),
    "manifest": _pattern(r"""
        package\.json|bower\.json|composer\.json|pyproject\.toml|setup\.(?:py|cfg)|pipfile|gemfile|.+\.gemspec
        |.+\.txt|requirements.*\.in|environment\.ya?ml|cargo\.toml|go\.mod|pom\.xml|ivy\.xml|.+\.versions\.toml
        |build\.(?:gradle(?:\.kts)?|xml|zig\.zon)|(?:build|gradle(?:-wrapper)?)\.properties|dockerfile|(?-i:DESCRIPTION)
        |.+\.(?:[cf]sproj|props|podspec|nuspec|sbt|cabal|opam|rockspec)|(?:project|global|deno|jsr)\.json|makefile\.pl
        |project\.(?:toml|clj)|deps\.edn|cabal\.project|stack(?:-[\w.-]+)?\.yaml|rebar\.config
        |mix\.exs|pubspec\.yaml|pnpm-workspace\.yaml|package\.swift|podfile|chart\.yaml|configure\.(?:ac|in)
        """),
    "may hold the version": _pattern(r"__init__\.py|makefile|meson\.build|info(?:-\w+)?\.plist"),
}


def bump_kind(subject: str, author: str, paths: Sequence[str]) -> str | None:
    """Return the kind of bump that a change is, or None. Other work by bots is judged like anyone's."""
    if _is_dependency_bot(author):
        return _DEPENDENCY_BUMP
    roles = list(map(_role, likely_code(paths)))
    if (not roles or "code" in roles) and not _HINT.search(subject.lower()):
        return None
    bare = _SUFFIX.sub("", _PREFIX.sub("", subject[:200], count=1), count=1)
    if _PLAIN_RELEASE.match(bare):
        return _VERSION_BUMP
    if _PLAIN_DEPENDENCY.match(subject) or _PLAIN_DEPENDENCY.match(bare):
        return _DEPENDENCY_BUMP
    if roles.count("code") < FEW_FILES:
        if "manifest" in roles and _NAMED_DEPENDENCY.match(bare):
            return _DEPENDENCY_BUMP
        if _NAMED_RELEASE.match(bare):
            return _VERSION_BUMP
    return None if not roles or "code" in roles or _REPAIR_WORDS.match(bare) else _bump_by_files(bare, set(roles))


def is_manifest(path: str) -> bool:
    return _role(path) == "manifest"


def holds_version(path: str) -> bool:
    return _role(path) == "version"


def _bump_by_files(subject: str, roles: set[str]) -> str | None:
    if "version" in roles and _ANY_VERSION_WORD.search(subject):
        return _VERSION_BUMP
    if roles == {"manifest"} and _DEPENDENCY_WORDS.search(subject):
        return _DEPENDENCY_BUMP
    return _VERSION_BUMP if _RELEASE_WORDS.search(subject) else None


@lru_cache(maxsize=1 << 16)
def _role(path: str) -> str:
    """Return the part that a file plays in a bump, or "code" if it plays none."""
    name = path.rpartition("/")[2]
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(name)), "code")


@lru_cache(maxsize=1 << 12)
def _is_dependency_bot(author: str) -> bool:
    return _DEPENDENCY_BOT.search(author) is not None
