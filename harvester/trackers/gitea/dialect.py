"""Gitea's addresses and permissions."""

from harvester.trackers.dialect import Dialect

_API_PATH = "/api/v1"


class GiteaDialect(Dialect):
    request_sign = "#"
    read_permissions = "the scopes read:issue and read:repository, and an account that may see the repository"
    write_permissions = "the scope write:issue, and an account with write access to the repository's issues"
    quota_seconds = 3600  # it has no limit of its own, but a proxy may announce one
    has_sub_paths = True
    known_hosts = r"codeberg\.org|gitea\.com"
    host_hint = r"gitea|forgejo|codeberg"
    checkout_hints = (".gitea", ".forgejo")

    def api_url(self, configured: str) -> str:
        return self.site_url(configured) + _API_PATH

    def site_url(self, api_url: str) -> str:
        return api_url.removesuffix(_API_PATH)

    def api_url_at(self, site: str) -> str:
        return site

    def quiet_issue_url(self, web_url: str, number: int) -> str:
        """With a slash at its end, Gitea serves the issue but does not take the link for a reference."""
        return f"{web_url}/issues/{number}/"

    def closing_text(self, title: str, description: str) -> str:
        return f"{title}\n{super().closing_text(title, description)}"


DIALECT = GiteaDialect()
