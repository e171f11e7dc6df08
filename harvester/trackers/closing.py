"""Which issues a commit message or a request's description closes, by each tracker's rules.

Every repetition in these patterns is bounded or possessive, so the time is linear in the text.
"""

import re
from collections.abc import Iterator

_NAME = r"[\w.-]{1,255}+"
_NUMBER = r"(?P<number>[0-9]{1,10}+)(?!\w)"
_URL = rf"https?://[^\s/]{{1,255}}+/(?P<url>{_NAME}(?:/(?!-/){_NAME}){{1,20}}?)(?:/-)?/(?:issues|work_items)/"
_REFERENCE = re.compile(rf"(?:{_URL}|(?P<path>{_NAME}(?:/{_NAME}){{0,20}}+)?#|(?i:GH|GL)-){_NUMBER}", re.ASCII)

# Each starts with a choice of first letters, which is searched for three times faster than a word boundary.
_GITHUB_KEYWORD = re.compile(
    r"[CcFfRr](?<!\w.)(?i:(?<=c)lose[sd]?|(?<=f)ix(?:e[sd])?|(?<=r)esolve[sd]?)(?::[ \t]*+|[ \t]++)"
)
_GITLAB_KEYWORD = re.compile(
    r"[CcFfRrIi](?<!\w.)(?:(?<=[Cc])los(?:e[sd]?|ing)|(?<=[Ff])ix(?:e[sd]|ing)?|(?<=[Rr])esolv(?:e[sd]?|ing)"
    r"|(?<=[Ii])mplement(?:s|ed|ing)?):? ++(?:issues? ++)?"
)
_GITLAB_SEPARATOR = re.compile(r" *+,? *+(?:and ++)?(?:issues? ++)?")
_NOT_PROSE = re.compile(r"<!--.*?(?:-->|\Z)|```.*?(?:```|\Z)|`[^`\n]*+`", re.DOTALL)


def closed_references(text: str, tracker: str | None = None) -> tuple[str, ...]:
    """`#12` or `owner/name#12` for each issue that the text closes, in order. No tracker means either's rules."""
    found: list[re.Match[str]] = []
    if tracker != "gitlab":
        found += _by_github(text)
    if tracker != "github":
        found += _by_gitlab(text, bare_names=tracker == "gitlab")
    found.sort(key=re.Match.start)
    return tuple(dict.fromkeys(f"{match['url'] or match['path'] or ''}#{int(match['number'])}" for match in found))


def closed_by_request(title: str, description: str, tracker: str, repository: str) -> tuple[int, ...]:
    """The numbers of the repository's own issues that merging a request closes."""
    own = {"", repository.lower()}
    if tracker == "github":
        # Templates hold examples such as `<!-- Fixes #123 -->`, which GitHub does not link.
        text = _NOT_PROSE.sub("\n", description)
    else:
        text = f"{title}\n{description}"
        own.add(repository.rpartition("/")[2].lower())
    references = (reference.partition("#") for reference in closed_references(text, tracker))
    return tuple(dict.fromkeys(int(number) for path, _, number in references if path.lower() in own))


def _by_github(text: str) -> Iterator[re.Match[str]]:
    """One keyword closes one issue."""
    for keyword in _GITHUB_KEYWORD.finditer(text):
        if (match := _REFERENCE.match(text, keyword.end())) and not _is_bare_name(match):
            yield match


def _by_gitlab(text: str, *, bare_names: bool) -> Iterator[re.Match[str]]:
    """One keyword closes a list: `Closes #1, #2 and #3`."""
    position = 0
    while gap := _GITLAB_KEYWORD.search(text, position):
        position = gap.end()
        while gap and (match := _REFERENCE.match(text, gap.end())):
            if bare_names or not _is_bare_name(match):
                yield match
            position = match.end()
            gap = _GITLAB_SEPARATOR.match(text, position)


def _is_bare_name(match: re.Match[str]) -> bool:
    """`widget#12` names a project of the same group on GitLab. Elsewhere it is more likely `bug#12` of some tracker."""
    return match["path"] is not None and "/" not in match["path"]
