"""Version and dependency bumps, which touch product files but correct nothing."""

import re
from collections.abc import Sequence

from harvester.counting.paths import builtin_kind

_VERSION = r"v?\d+(?:\.[\dx]+)+(?:[-.+]?(?:a|b|rc|alpha|beta|pre|dev|post|final|snapshot|m)[-.]?\d*)*"
_PREFIX = re.compile(r"(?:\[[^\]]*\]\s*|[A-Z][A-Z0-9]+-\d+[:.]?\s*|(?:chore|build|release|ci)(?:\([^)]*\))?!?:\s*)*")
_SUFFIX = re.compile(r"(?:\s*(?:\(#\d+\)|\[[^\]]*\]|[.!]))*$")

# Subjects that can mean nothing else, whichever files hold the number.
_PLAIN_RELEASE = re.compile(
    rf"""(?:
      (?:(?:release[ds]?|releasing|version|tag|tagging|publish|cut|bump(?:ed|ing)?(?:\ up)?(?:\ to)?)
         :?\ (?:version\ |of\ )?)?{_VERSION}(?:\ (?:release[d]?|final|version\ bump|bump))?
    | (?:bump|increment|increase|update|set|chang)(?:e?d|e|ing)?\ (?:up\ )?(?:the\ )?(?:(?:package|project|release|gem)\ )?
         versions?(?:\ numbers?)?(?:\ (?:from\ {_VERSION}\ )?(?:to\ |for\ )?{_VERSION}.*|\ for\ .*release|:\ .*)?
    | version\ (?:bump|packages)(?:\ (?:to\ |for\ )?{_VERSION})?
    | (?:prepar(?:e|ing)|prep)\ (?:for\ )?(?:the\ )?(?:(?:release|version)\ )*(?:\w+\ )?{_VERSION}(?:\ release)?
    | prepare\ (?:for\ )?(?:the\ )?(?:next\ development\ (?:iteration|version)|release(?:\ \S+)?)
    | next\ development\ version | back\ to\ development.* | post[- ]release\ version\ bump
    | (?:start|begin|open)\ (?:\w+\ )?{_VERSION}\ (?:development|cycle)
    )$""",
    re.IGNORECASE | re.VERBOSE,
)
_PLAIN_DEPENDENCY = re.compile(
    rf"\w+\((?:dev-)?deps(?:-dev)?\)!?: (?:bump|update|upgrade|pin|lock)|bump \S+ from {_VERSION}\S* to v?\d"
    rf"|bump the \S+ group|update (?:dependency|module) \S+ to v?\d|lock file maintenance|\[snyk\]",
    re.IGNORECASE,
)
_DEPENDENCY_BOT = re.compile(
    r"dependabot|renovate(?:\[bot\]|[- ]bot)|greenkeeper|snyk-bot|pyup|depfu|scala.steward", re.I
)

# Weaker wording, believed only if no other product file changed.
_VERSION_WORDS = re.compile(rf"\b(?:bump\w*|releas\w+|versions?|rc\d*|cycle|batch)\b|{_VERSION}", re.IGNORECASE)
_DEPENDENCY_WORDS = re.compile(
    rf"\b(?:bump\w*|upgrad\w+|downgrad\w+|(?:un)?pin(?:s|ned|ning)?|dependenc(?:y|ies)|deps|latest|newer)\b"
    rf"|\b(?:updat\w+|use|require|allow|lock|depend on)\b.*(?:{_VERSION}|\bv?\d+\b|\bversions?\b|\brequirements?\b)",
    re.IGNORECASE,
)
_VERSION_FILE = re.compile(
    r"(?:^|/)(?:(?:\w+[-_])?_*version_*(?:\.\w+)*|__about__\.py|git-version-gen|assemblyinfo\.cs|\.bumpversion\.cfg)$",
    re.I,
)
_MANIFEST = re.compile(
    r"(?:^|/)(?:package\.json|bower\.json|composer\.json|pyproject\.toml|setup\.(?:py|cfg)|pipfile|gemfile|[^/]+\.gemspec"
    r"|(?:requirements|constraints)(?:/[^/]*|[^/]*)\.(?:txt|in)|environment\.ya?ml|cargo\.toml|go\.mod|pom\.xml|ivy\.xml"
    r"|build\.(?:gradle(?:\.kts)?|sbt|xml)|gradle(?:-wrapper)?\.properties|[^/]+\.versions\.toml|[^/]+\.(?:csproj|props)"
    r"|mix\.exs|pubspec\.yaml|package\.swift|podfile|[^/]+\.podspec|chart\.yaml|configure\.(?:ac|in)|dockerfile)$",
    re.IGNORECASE,
)
_REPAIR_WORDS = re.compile(r"(?:\w+: )?(?:fix|correct|repair|handle|avoid|prevent)", re.IGNORECASE)
_HINT = re.compile(r"\d|bump|version|releas|lock file|snyk|develop", re.IGNORECASE)

VERSION_BUMP = "version bump"
DEPENDENCY_BUMP = "dependency bump"


def bump_kind(subject: str, author: str, paths: Sequence[str]) -> str | None:
    """Whether a change is a bump. Other bots' work, such as a backport, is judged like anyone's."""
    if _DEPENDENCY_BOT.search(author) or _PLAIN_DEPENDENCY.match(subject):
        return DEPENDENCY_BUMP
    if _HINT.search(subject):
        bare = _SUFFIX.sub("", _PREFIX.sub("", subject[:200], count=1), count=1)
        if _PLAIN_RELEASE.match(bare):
            return VERSION_BUMP
        if _PLAIN_DEPENDENCY.match(bare):
            return DEPENDENCY_BUMP
    return _bump_by_files(subject, paths)


def _bump_by_files(subject: str, paths: Sequence[str]) -> str | None:
    has_version_file = has_manifest = False
    for path in paths:
        if builtin_kind(path):
            continue
        if _VERSION_FILE.search(path):
            has_version_file = True
        elif _MANIFEST.search(path):
            has_manifest = True
        else:
            return None
    if _REPAIR_WORDS.match(subject):
        return None
    if has_manifest and not has_version_file and _DEPENDENCY_WORDS.search(subject):
        return DEPENDENCY_BUMP
    return VERSION_BUMP if (has_version_file or has_manifest) and _VERSION_WORDS.search(subject) else None
