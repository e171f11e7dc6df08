"""Signs in to Gitea."""

from typing import ClassVar

import requests

from config.settings import Tracked
from harvester.trackers import client
from harvester.trackers.credentials import read_token, trusted_certificates
from harvester.trackers.fields import Json
from harvester.trackers.reply import Query, Reply
from harvester.trackers.session import HomeSession
from harvester.trackers.throttle import Budget


class GiteaClient(client.Client):
    page_size: ClassVar[Query] = {"limit": "50"}

    def __init__(self, project: Tracked, budget: Budget | None = None) -> None:
        self.token = read_token(project)
        super().__init__(project, self.token, budget)
        self._explainer.hide(self.token)
        self._verify = trusted_certificates(project)
        self._session = HomeSession()

    def close(self) -> None:
        self._session.close()

    def _send(self, verb: str, path: str, query: Query, body: Json | None, headers: dict[str, str]) -> Reply:
        response = self._session.request(
            verb,
            self._url + path,
            params=query,
            json=body,
            headers={"Accept": "application/json", "User-Agent": "faultcast", **headers},
            auth=self._sign,  # given a plain header, requests would replace it with a login from ~/.netrc
            timeout=client.TIMEOUT_SECONDS,
            verify=self._verify,
        )
        return self._reply(response.status_code, response.headers, response.content.decode(errors="replace"))

    def _sign(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self.token:
            request.headers["Authorization"] = f"token {self.token}"
        return request
