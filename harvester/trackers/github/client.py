"""Signs in to GitHub, with a token or as an App's installation.

Calls go through PyGithub's requester and not its objects, which fetch each item again for any field that it lacks.
"""

import base64
import hmac
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeVar

from cryptography.fernet import Fernet, InvalidToken
from github import Auth, Github
from github.Requester import Requester
from jwt import PyJWTError

from config.secrets import read_secret
from config.settings import Project, Tracked
from harvester.trackers import client
from harvester.trackers.credentials import read_token, source_of, trusted_certificates
from harvester.trackers.errors import NotFound, Unauthorized
from harvester.trackers.fields import Json, optional_seconds
from harvester.trackers.reply import Query, Reply
from harvester.trackers.throttle import Budget

# These have permissions and no scopes, so an empty list of scopes says nothing of them.
_UNSCOPED_TOKENS = ("github_pat_", "ghs_", "ghu_")
_RENEW_SECONDS = 300
_TOKEN_SECONDS = 3600

_T = TypeVar("_T")

# At DEBUG it logs whole replies, an installation's new token among them.
logging.getLogger("github.Requester").setLevel(logging.WARNING)


class _Installation(NamedTuple):
    id: int
    token: str
    renew_at: float
    permissions: dict[str, str] | None

    @property
    def is_fresh(self) -> bool:
        return time.time() < self.renew_at


class GitHubClient(client.Client):
    def __init__(self, project: Tracked, budget: Budget | None = None) -> None:
        token = read_token(project) if project.app_id is None else ""
        # An App has one installation, and so one quota, for each owner.
        installation = project.app_id and f"app {project.app_id} on {project.path.partition('/')[0].lower()}"
        super().__init__(project, installation or token, budget)
        self._project = project
        self._installation: _Installation | None = None
        self.scopes: set[str] | None = None  # a classic token's
        self._app_key = "" if project.app_id is None else _read_app_key(project, project.app_id)
        self._app = None if project.app_id is None else self._requester(Auth.AppAuth(project.app_id, self._app_key))
        self._sign_in(token)

    @property
    def is_app(self) -> bool:
        return self._app is not None

    @property
    def app_permissions(self) -> dict[str, str] | None:
        return self._installation.permissions if self._installation else None

    def token(self) -> str:
        if self._app and not (self._installation and self._installation.is_fresh):
            self._renew()
        return self._token

    def as_app(self, verb: str, path: str, read: Callable[[Any], _T]) -> _T:
        """Make a call as the App itself and not as its installation. All of these are safe to repeat."""
        assert self._app
        send = partial(self._exchange, self._app, verb, path, {}, None if verb == "GET" else {}, {})
        return self._decode(self._persist(send, verb, path, is_own_quota=False), path, read)

    def close(self) -> None:
        self._user.close()
        if self._app:
            self._app.close()

    def _send(self, verb: str, path: str, query: Query, body: Json | None, headers: dict[str, str]) -> Reply:
        self.token()
        reply = self._exchange(self._user, verb, path, query, body, headers)
        if reply.status == 401 and self._app:  # the token ended early, so the call was not carried out
            self._renew()
            return self._exchange(self._user, verb, path, query, body, headers)
        if "x-oauth-scopes" in reply.headers and not self._token.startswith(_UNSCOPED_TOKENS):
            self.scopes = {scope.strip() for scope in reply.headers["x-oauth-scopes"].split(",")}
        return reply

    def _exchange(
        self, requester: Requester, verb: str, path: str, query: Query, body: Json | None, headers: dict[str, str]
    ) -> Reply:
        headers = {"Accept": "application/vnd.github+json", **headers}
        try:
            return self._reply(*requester.requestJson(verb, path, query, headers, body))
        except RuntimeError:  # how PyGithub refuses a redirect to another host
            raise self._explainer.redirected() from None

    def _renew(self) -> None:
        """Take the token that another project or process has minted, or else mint one and share it."""
        # Sealed with the App's private key, the stored token is of no use to whoever reads only the database.
        secret = hmac.digest(self._app_key.encode(), b"installation token", "sha256")
        cipher, store, key = Fernet(base64.urlsafe_b64encode(secret)), self._throttle.store, self._throttle.key
        found = None
        with suppress(InvalidToken):
            found = _Installation(*json.loads(cipher.decrypt(store.read(key).sealed_token)))
        is_usable = found and found.is_fresh and self._project.app_installation_id in (None, found.id)
        if found is None or not is_usable or found.token == self._token:
            found = self._mint(self._project.app_installation_id or self._find_installation())
            with store.change(key) as state:
                state.sealed_token = cipher.encrypt(json.dumps(found).encode()).decode()
        self._installation = found
        self._user.close()
        self._sign_in(found.token)

    def _mint(self, installation: int) -> _Installation:
        token, expires_at, permissions = self.as_app(
            "POST",
            f"/app/installations/{installation}/access_tokens",
            lambda data: (str(data["token"]), optional_seconds(data.get("expires_at")), data.get("permissions")),
        )
        lifetime = expires_at - time.time() if expires_at else _TOKEN_SECONDS
        return _Installation(
            installation, token, time.time() + max(lifetime - _RENEW_SECONDS, lifetime / 2), permissions
        )

    def _find_installation(self) -> int:
        def ask(kind: str) -> int:
            return self.as_app("GET", f"/{kind}/{self._project.path}/installation", lambda data: int(data["id"]))

        if isinstance(self._project, Project):
            return ask("repos")
        with suppress(NotFound):
            return ask("orgs")
        return ask("users")

    def _sign_in(self, token: str) -> None:
        self._explainer.hide(token)
        self._token = token
        self._user = self._requester(Auth.Token(token) if token else None)

    def _requester(self, auth: Auth.Auth | None) -> Requester:
        return Github(
            auth=auth,
            base_url=self._url,
            timeout=client.TIMEOUT_SECONDS,
            user_agent="faultcast",
            verify=trusted_certificates(self._project),
            retry=None,  # its default repeats a POST, and sleeps through a rate limit
            seconds_between_requests=None,
            seconds_between_writes=None,  # `Throttle` paces all who share the credentials
        ).requester


def _read_app_key(project: Tracked, app_id: int) -> str:
    source = source_of(project.app_key_env, project.app_key_file)
    key = read_secret(project.app_key_env, project.app_key_file)
    if key is None:
        raise Unauthorized(f"There is no key for the GitHub App: {source} is empty or not set. Put its PEM text there.")
    pem = key.get_secret_value().replace("\\n", "\n")  # many secret stores hold one line
    try:
        _check_key(app_id, pem)
    except (PyJWTError, ValueError, TypeError, AttributeError):
        raise Unauthorized(f"What is in {source} is no private key. Use the App's PEM file from GitHub.") from None
    return pem


@lru_cache(maxsize=64)
def _check_key(app_id: int, key: str) -> None:
    """Raise unless the key can sign. Loading one takes longer than a whole idle sync, so it is done once."""
    Auth.AppAuth(app_id, key).create_jwt()
