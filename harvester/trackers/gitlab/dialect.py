"""GitLab's addresses, closing keywords and permissions."""

import re
from collections.abc import Iterator

from harvester.trackers.dialect import ISSUE_REFERENCE, Dialect, Pace

# It starts with a choice of first letters, which is searched for three times faster than a word boundary.
_KEYWORD = re.compile(
    r"[CcFfRrIi](?<!\w.)(?:(?<=[Cc])los(?:e[sd]?|ing)|(?<=[Ff])ix(?:e[sd]|ing)?|(?<=[Rr])esolv(?:e[sd]?|ing)"
    r"|(?<=[Ii])mplement(?:s|ed|ing)?):? ++(?:issues? ++)?"
)
_SEPARATOR = re.compile(r" *+,? *+(?:and ++)?(?:issues? ++)?")
_API_PATH = "/api/v4"


class GitLabDialect(Dialect):
    request_sign = "!"
    names_siblings = True
    read_permissions = "the read_api scope and the Reporter role"
    write_permissions = "the api scope (if fine-grained, Work Item: Create and Update) and the Reporter role"
    naming_error = "insufficient_granular_scope"
    quota_seconds = 60
    paces = (Pace("writes a minute", 60, 60),)
    paced_hosts = ("gitlab.com",)
    public_site = "https://gitlab.com"
    pages_path = "/-"
    known_hosts = r"gitlab\.[\w.-]+"
    host_hint = "gitlab"
    checkout_hints = (".gitlab-ci.yml", ".gitlab")

    def api_url(self, configured: str) -> str:
        return self.api_url_at(self.site_url(configured))

    def site_url(self, api_url: str) -> str:
        return api_url.removesuffix(_API_PATH)

    def api_url_at(self, site: str) -> str:
        return site + _API_PATH

    def quiet_issue_url(self, web_url: str, number: int) -> str:
        """Link to the list, filtered to this issue. GitLab takes any link to the issue itself for a reference."""
        return f"{web_url}{self.pages_path}/issues?state=all&search=%23{number}"

    def closing_references(self, text: str) -> Iterator[re.Match[str]]:
        """One keyword closes a list: `Closes #1, #2 and #3`."""
        position = 0
        while gap := _KEYWORD.search(text, position):
            position = gap.end()
            while gap and (match := ISSUE_REFERENCE.match(text, gap.end())):
                yield match
                position = match.end()
                gap = _SEPARATOR.match(text, position)

    def closing_text(self, title: str, description: str) -> str:
        return f"{title}\n{description}"


DIALECT = GitLabDialect()
