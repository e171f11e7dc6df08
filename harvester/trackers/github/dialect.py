"""GitHub's addresses, limits and permissions."""

from urllib.parse import urlsplit

from harvester.trackers.dialect import Dialect, Pace

_API_PATH = "/api/v3"


class GitHubDialect(Dialect):
    request_sign = "#"
    read_permissions = "read access to issues, pull requests and contents"
    write_permissions = "write access to issues"
    quota_seconds = 3600
    has_free_revalidation = True
    paces = (
        Pace("points a minute", 900, 60, read_cost=1, write_cost=5),
        Pace("writes a minute", 80, 60),
        Pace("writes an hour", 500, 3600),
    )
    paced_hosts = ("github.com", "ghe.com")
    write_gap_seconds = 1
    public_site = "https://github.com"
    known_hosts = r"github\.com"
    host_hint = r"github|\.ghe\.com$"
    checkout_hints = (".github",)

    def api_url(self, configured: str) -> str:
        return "https://api.github.com" if configured == self.public_site else configured

    def site_url(self, api_url: str) -> str:
        return api_url.removesuffix(_API_PATH) if urlsplit(api_url).path else api_url.replace("://api.", "://", 1)

    def api_url_at(self, site: str) -> str:
        return f"https://api.{site.partition('://')[2]}" if site.endswith(".ghe.com") else site + _API_PATH

    def quiet_issue_url(self, web_url: str, number: int) -> str:
        """Only the public site has a host for this. Elsewhere a search for the number serves."""
        if web_url.startswith(f"{self.public_site}/"):
            return f"https://redirect.{web_url.removeprefix('https://')}/issues/{number}"
        return f"{web_url}/issues?q={number}"


DIALECT = GitHubDialect()
