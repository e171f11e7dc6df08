"""Signs in to GitLab."""

from contextlib import suppress

import requests
from gitlab import Gitlab, GitlabError

from config.settings import Tracked
from harvester.trackers import client, urls
from harvester.trackers.credentials import read_token, trusted_certificates
from harvester.trackers.fields import Json
from harvester.trackers.reply import Query, Reply
from harvester.trackers.session import HomeSession
from harvester.trackers.throttle import Budget


class GitLabClient(client.Client):
    def __init__(self, project: Tracked, budget: Budget | None = None) -> None:
        self.token = read_token(project)
        super().__init__(project, self.token, budget)
        self._explainer.hide(self.token)
        self.graphql_url = f"{urls.site_url(project)}/api/graphql"
        self._session = HomeSession()
        self._gitlab = Gitlab(
            urls.site_url(project),
            private_token=self.token or None,
            ssl_verify=trusted_certificates(project),
            timeout=client.TIMEOUT_SECONDS,
            user_agent="faultcast",
            session=self._session,
        )

    def close(self) -> None:
        self._session.close()

    def _send(self, verb: str, path: str, query: Query, body: Json | None, headers: dict[str, str]) -> Reply:
        # python-gitlab's errors drop the headers that tell when a rate limit ends, so keep the response itself.
        responses: list[requests.Response] = []
        self._session.hooks["response"] = [lambda response, **_: responses.append(response)]
        with suppress(GitlabError):
            self._gitlab.http_request(
                verb, path, query, body, obey_rate_limit=False, retry_transient_errors=False, extra_headers=headers
            )
        last = responses[-1]
        return self._reply(last.status_code, last.headers, last.content.decode(errors="replace"))
