"""Which issues a commit message or a request's description closes, by each tracker's rules."""

import re
from functools import cache

from harvester.trackers.dialect import Dialect, dialect_of, dialects


def closed_references(text: str, tracker: str | None = None) -> tuple[str, ...]:
    """`#12` or `owner/name#12` for each issue that the text closes, in order. No tracker means everyone's rules."""
    keeps_bare_names = tracker is not None and dialect_of(tracker).names_siblings
    matches = (match for dialect in _distinct_rules(tracker) for match in dialect.closing_references(text))
    found = [match for match in matches if keeps_bare_names or not _is_bare_name(match)]
    found.sort(key=re.Match.start)
    return tuple(dict.fromkeys(f"{_repository(match, tracker)}#{int(match['number'])}" for match in found))


def closed_by_request(title: str, description: str, tracker: str, repository: str) -> tuple[int, ...]:
    """Return the numbers of the repository's own issues that merging a request closes."""
    own = {"", repository.lower(), repository.rpartition("/")[2].lower()}
    text = dialect_of(tracker).closing_text(title, description)
    references = (reference.partition("#") for reference in closed_references(text, tracker))
    return tuple(dict.fromkeys(int(number) for path, _, number in references if path.lower() in own))


@cache
def _distinct_rules(tracker: str | None) -> tuple[Dialect, ...]:
    """Return one dialect for each way of closing issues, so that no message is searched twice alike."""
    return tuple({type(dialect).closing_references: dialect for dialect in dialects(tracker)}.values())


def _repository(match: re.Match[str], tracker: str | None) -> str:
    if match["url"] and tracker and dialect_of(tracker).has_sub_paths:
        return "/".join(match["url"].split("/")[-2:])
    return match["url"] or match["path"] or ""


def _is_bare_name(match: re.Match[str]) -> bool:
    """`widget#12` names a project of the same group on GitLab. Elsewhere it is more likely `bug#12` of some tracker."""
    return match["path"] is not None and "/" not in match["path"]
