"""All that the ranking knows about a change, as named features. The word before the colon is a feature's group."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from analytics.backports.history import LandedChange, ProjectHistory, ReleaseLine
from config.periods import SECONDS_PER_DAY

Features = dict[str, float]

_STEM_LETTERS = 6
_MOST_BODY = 1500
_MOST_PATHS = 30
_WORD = re.compile(r"[a-z]{2,}")
_VERSION = re.compile(r"(?<![\d.])(\d{1,4})\.(\d{1,3})(?!\d)")
_CLOSES = re.compile(r"\b(?:fix(?:e[sd])?|close[sd]?|resolve[sd]?):? +(?:\S*#|https?://)", re.IGNORECASE)
_NUMBER = re.compile(r"\d+")
_PREFIX = re.compile(r"\[([^]]{1,30})\]|([\w./, -]{1,30}?)(?:\(([^)]{1,40})\))?(!)?:")
_PEOPLE = re.compile(r"^(?:[\w-]+-(?:by|at|id)|cc|author):.*|\S+@\S+|https?://\S+", re.IGNORECASE | re.MULTILINE)
_TRAILER = re.compile(
    r"^([A-Z][A-Za-z-]{1,25}):? +(?:#|\S+ *$|[0-9a-f]{7})|^([A-Z][a-z]+-[A-Za-z-]{1,20}):", re.MULTILINE
)
_ASKS_FOR_STABLE = re.compile(
    r"^(?:cc: *<?[\w.-]*stable\b|(?:backport[- ]to|pick-to|backpatch-through|mfc after):? +(?!no)[\w./-]+)"
    r"|(?<!not )\b(?:should|must|needs? to) be back-?ported\b",
    re.IGNORECASE | re.MULTILINE,
)
_BACKPORT_LABEL = re.compile(r"back-?port|cherry-?pick|\bstable\b", re.IGNORECASE)
_REFUSING_LABEL = re.compile(r"\b(?:no|not|dont|don't|skip|never)\b", re.IGNORECASE)
_OPENING = r"(?:^|[:\])] |\[)"
_NEW_WORK = re.compile(rf"{_OPENING}(?:feat|enh\b|new\b|add(?:s|ed)?\b|implement|introduc|support|expose|allow)")
_TIDYING = re.compile(rf"{_OPENING}(?:refactor|clean|renam|remov|drop|deprecat|simplif|mov(?:e|ed)\b|style|replac)")
_SYMPTOM = re.compile(
    r"\b(?:crash(?:es|ed|ing)?|segfaults?|segmentation fault|panics?|deadlocks?|hangs?|(?:memory )?leak(?:s|ed|ing)?"
    r"|use[- ]after[- ]free|double[- ]free|(?:buffer |integer |stack )?overflows?|out[- ]of[- ]bounds"
    r"|data (?:race|loss)|race(?: conditions?)?|corrupt(?:s|ed|ion)?|null (?:pointer|deref\w*)|infinite loops?"
    r"|regressions?(?! tests?))\b",
    re.IGNORECASE,
)
_WEAKNESS = re.compile(
    r"\b(?:CSRF|XSS|SSRF|XXE|ReDoS|(?:SQL|command|header|code|shell) injection|(?:path|directory) traversal"
    r"|(?:auth|authentication|authorization) bypass|privilege escalation|denial[- ]of[- ]service|timing attack"
    r"|request smuggling|open redirect|vulnerabilit(?:y|ies))\b",
    re.IGNORECASE,
)


def asks_for_backport(change: LandedChange) -> str | None:
    """Return the words by which a message asks for a backport, such as `Cc: stable`."""
    found = _ASKS_FOR_STABLE.search(change.message)
    return found[0].replace("<", "")[:40] if found else None


def backport_label(change: LandedChange, line: ReleaseLine) -> str | None:
    """Return a label that asks for a backport to this line, or to no line in particular."""
    asking = (label for label in change.labels if _BACKPORT_LABEL.search(label) and not _REFUSING_LABEL.search(label))
    return next((label for label in asking if _version(label) in ((), _version(line.name))), None)


def later_version(change: LandedChange, line: ReleaseLine) -> str | None:
    """Return a version shortly after the line's that the subject names, as "(2.15) Add a flag" does for 2.14."""
    if len(own := _version(line.name)[:2]) < 2:
        return None
    following = {(own[0], own[1] + 1), (own[0], own[1] + 2), (own[0] + 1, 0)}
    return next((f"{a}.{b}" for a, b in _versions_in(change.subject) if (a, b) in following), None)


def symptom(text: str) -> str | None:
    found = _SYMPTOM.search(text, 0, _MOST_BODY)
    return found[0].lower() if found else None


def weakness(change: LandedChange) -> str | None:
    """Return the kind of security weakness that a repair's subject names."""
    found = _WEAKNESS.search(change.subject) if change.repair_reason else None
    return found[0] if found else None


def path_shape(path: str) -> str:
    """Return a glob for files of one purpose, such as `changelog/*.bugfix.rst`."""
    folder, _, name = path.rpartition("/")
    own, dot, endings = name.partition(".")
    name = name if not folder or not (dot or own.isdecimal()) else f"*{dot}{endings}"
    return _NUMBER.sub("*", f"{folder}/{name}".removeprefix("/"))


def change_features(change: LandedChange) -> Features:
    """Return what a change shows, whichever line is in question."""
    kinds = {kind for _, kind in change.other_paths}
    subject, body = change.subject.lower(), _PEOPLE.sub("", change.message.partition("\n")[2])[:_MOST_BODY].lower()
    facts = {
        "is a repair": change.repair_reason is not None,
        "brings something new": not change.repair_reason and _NEW_WORK.search(subject) is not None,
        "tidies or removes": not change.repair_reason and _TIDYING.search(subject) is not None,
        "is a revert": change.is_revert,
        "names an advisory": change.is_security,
        "asks for a backport": asks_for_backport(change) is not None,
        "subject names a symptom": symptom(subject) is not None,
        "subject names a weakness": weakness(change) is not None,
        "body names a symptom": symptom(body) is not None,
        "states its origin": change.origin is not None and change.origin.is_stated,
        "closes an issue": _CLOSES.search(change.message) is not None,
        "subject says fix": "fix" in subject,
        "changes tests": "tests" in kinds,
        "is a repair with a test": change.repair_reason is not None and "tests" in kinds,
        "changes documentation": "documentation" in kinds,
        "changes CI": "CI" in kinds,
        "adds a file": any(time >= change.time for time in change.files_appeared),
        "writes no code": not change.lines_written,
        "lines written": math.log1p(change.lines_written) / 2 - 1,
        "lines beyond fifty": math.log(max(change.lines_written / 50, 1)) / 2,
        "files": math.log(len(change.product_paths)),
        "commits": math.log(change.commits),
    }
    prefix = _PREFIX.match(subject)
    words = _stems(subject[prefix.end() if prefix else 0 :])
    folders = {path.rpartition("/")[0] for path in change.product_paths[:_MOST_PATHS]}
    others = [path for path, _ in change.other_paths[:_MOST_PATHS]]
    return {
        **{f"fact:{name}": float(value) for name, value in facts.items() if value},
        **_each("prefix", [part.strip() for part in prefix.groups() if part] if prefix else []),
        **_each("opening", words[:1]),
        **_each("subject", _stems(subject)),
        **_shared("body", _stems(body)),
        **_each(
            "trailer", ((one or other).lower() for one, other in _TRAILER.findall(change.message.partition("\n")[2]))
        ),
        **_each("label", (label.lower() for label in change.labels)),
        **_shared("folder", folders),
        **_shared("file", change.product_paths[:_MOST_PATHS]),
        **_each("beside", (path_shape(path) for path, kind in change.other_paths[:_MOST_PATHS] if kind != "tests")),
        **_each("note", (word for path in others for word in _note_words(path))),
    }


class LineFeatures:
    """What a change shows with respect to one line."""

    def __init__(self, history: ProjectHistory, line: ReleaseLine) -> None:
        self._line = line
        self._later_forks = [other.forked for other in history.lines if other.forked > line.forked]
        self._version = _version(line.name)[:2]
        self._drift: dict[str, float] = {}  # how often its files had changed since the fork
        edits: Counter[str] = Counter()
        for change in history.changes:
            if line.name not in change.inherited_by:
                self._drift[change.commit] = sum(map(edits.__getitem__, change.product_paths)) / len(
                    change.product_paths
                )
                edits.update(change.product_paths)

    def of(self, change: LandedChange) -> Features:
        line, origin = self._line, change.origin
        months = max(change.time - line.forked, 0) / SECONDS_PER_DAY / 30
        newer_lines = sum(forked < change.time for forked in self._later_forks)
        new_files = sum(line.forked < time < change.time for time in change.files_appeared)
        has_origin, is_stated = bool(origin and line.name in origin.held_by), bool(origin and origin.is_stated)
        facts = {
            "level": 1,
            "subject names a later version": later_version(change, line) is not None,
            "message names this version": self._version in _versions_in(change.message[:_MOST_BODY]),
            "age of the line": math.log(max(months, 2) / 4),
            "a newer line exists": newer_lines > 0,
            "two newer lines exist": newer_lines > 1,
            "stated origin is in the line": has_origin and is_stated,
            "traced origin is in the line": has_origin and not is_stated,
            "stated origin is not in the line": is_stated and not has_origin,
            "traced origin is not in the line": origin is not None and not has_origin and not is_stated,
            "mends a pick": has_origin and origin is not None and origin.time > line.forked,
            "share of files that are new since the fork": new_files / len(change.product_paths),
            "its files have drifted": math.log1p(self._drift.get(change.commit, 0)) / 2,
            "a label asks for a backport": backport_label(change, line) is not None,
            "has a note for this version": any(map(self._names_version, (path for path, _ in change.other_paths))),
        }
        return {f"line:{line.name}": 1.0} | {f"fact:{name}": float(value) for name, value in facts.items() if value}

    def _names_version(self, path: str) -> bool:
        """Whether a path such as `releases/5.1.4.txt` or `unreleased_51/fix.rst` is this line's."""
        numbers = _version(path)
        return len(self._version) > 1 and (
            numbers[:2] == self._version or "".join(map(str, self._version)) in _NUMBER.findall(path)[:1]
        )


def _version(name: str) -> tuple[int, ...]:
    return tuple(int(number[:9]) for number in _NUMBER.findall(name))


def _versions_in(text: str) -> list[tuple[int, ...]]:
    return [(int(major), int(minor)) for major, minor in _VERSION.findall(text)]


def _stems(text: str) -> list[str]:
    return [word[:_STEM_LETTERS] for word in _WORD.findall(text)]


def _note_words(path: str) -> Iterator[str]:
    """A changelog's fragment often has its type in its name, as `1234.bugfix.rst` has."""
    lower = path.lower()
    if any(word in lower for word in ("change", "news", "whatsnew", "release")):
        yield from _stems(lower.rpartition("/")[2])[:3]


def _each(group: str, names: Iterable[str]) -> Features:
    return {f"{group}:{name}": 1.0 for name in names}


def _shared(group: str, names: Iterable[str]) -> Features:
    """Give many names together no more say than a few."""
    features = _each(group, names)
    return dict.fromkeys(features, 1 / math.sqrt(len(features))) if features else {}
