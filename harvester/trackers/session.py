"""An HTTP session that carries a token to its own site and no other."""

from contextlib import suppress
from urllib.parse import urljoin, urlsplit

import requests


class HomeSession(requests.Session):
    """Follows a redirect only for a read on the same site, as after a project's move."""

    def get_redirect_target(self, resp: requests.Response) -> str | None:
        with suppress(ValueError):
            target: str | None = super().get_redirect_target(resp)
            is_home = urlsplit(urljoin(resp.url, target))[:2] == urlsplit(resp.url)[:2]
            if is_home and resp.request.method == "GET":
                return target
        return None

    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        """Keep the token across a redirect, where a login from ~/.netrc would otherwise take its place."""
