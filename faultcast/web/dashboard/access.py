"""Who may see which project."""

import hmac
import re
import secrets
import time

from fastapi import HTTPException, Request
from fastapi.concurrency import run_in_threadpool

from config.secrets import read_secret
from config.settings import Project, Settings
from faultcast.web.guesses import GuessLimit
from workers.store import sessions
from workers.store.database import Database

COOKIE = "faultcast_session"
SESSION_SECONDS = 14 * 86_400
# A cookie from before sessions could be ended has no random part.
_SESSION = re.compile(r"(?P<signed>(?P<end>[0-9]{1,12})(?:-[0-9a-f]{16})?)\.(?P<signature>[0-9a-f]{64})")


class Access:
    def __init__(self, settings: Settings, guesses: GuessLimit, database: Database) -> None:
        self._database = database
        self._guesses = guesses
        token = read_secret(settings.dashboard_token_env, settings.dashboard_token_file)
        self._token = token.get_secret_value().encode(errors="surrogateescape") if token else None
        self._projects = {project.name: project for project in sorted(settings.project, key=lambda p: p.name.lower())}

    @property
    def has_token(self) -> bool:
        return self._token is not None

    async def identify(self, request: Request) -> None:
        """Find out whether the visitor is signed in. Await this before any answer that depends on who asks."""
        await self.limit_guesses(request)
        session = self._signed_session(request)
        request.state.is_signed_in = session is not None and not await run_in_threadpool(self._has_ended, session)

    async def limit_guesses(self, request: Request) -> None:
        """Await this before any answer that depends on `bears_token`."""
        if self.has_token and _bearer(request):
            await self._guesses.admit(request, "header", is_right=self.bears_token(request))
        if self.has_token and _session(request):  # a cookie can be signed with a guess
            await self._guesses.admit(request, "cookie", is_right=self._signed_session(request) is not None)

    async def accepts_form(self, request: Request, given: bytes) -> bool:
        is_right = self._is_token(given)
        if self.has_token:
            await self._guesses.admit(request, "form", is_right=is_right)
        return is_right

    def bears_token(self, request: Request) -> bool:
        return self._is_token(_bearer(request))

    def new_session(self) -> str:
        """Return a cookie's value: its end and a random part, signed with the token. A new token ends every session."""
        signed = f"{int(time.time()) + SESSION_SECONDS}-{secrets.token_hex(8)}"
        return f"{signed}.{self._sign(signed)}"

    def end_session(self, request: Request) -> None:
        """Refuse this request's cookie from now on, in every process and after a restart."""
        if session := self._signed_session(request):
            with self._database.write() as connection:
                sessions.end_session(connection, session["signature"], int(session["end"]))

    def has_session(self, request: Request) -> bool:
        return getattr(request.state, "is_signed_in", False)

    def has_useless_cookie(self, request: Request) -> bool:
        """Say whether the cookie is forged, expired or signed out. While the database is down, the last is unknown."""
        is_signed_out = getattr(request.state, "is_signed_in", None) is False
        return COOKIE in request.cookies and (is_signed_out or self._signed_session(request) is None)

    def sees_all(self, request: Request) -> bool:
        return self.bears_token(request) or self.has_session(request)

    def visible(self, request: Request) -> dict[str, Project]:
        sees_all = self.sees_all(request)
        return {name: project for name, project in self._projects.items() if sees_all or project.public}

    def project(self, name: str, request: Request) -> Project:
        """A stranger gets the same refusal for a private project as for one that does not exist."""
        project, sees_all = self._projects.get(name), self.sees_all(request)
        if project is not None and (project.public or sees_all):
            return project
        if sees_all:
            raise HTTPException(404, "No project has this name.")
        raise HTTPException(401, "This needs the dashboard's token.", {"WWW-Authenticate": "Bearer"})

    def _is_token(self, given: bytes) -> bool:
        return self._token is not None and hmac.compare_digest(given.strip(), self._token)

    def _signed_session(self, request: Request) -> re.Match[str] | None:
        session = _session(request)
        is_ours = (
            session and self.has_token and hmac.compare_digest(session["signature"], self._sign(session["signed"]))
        )
        return session if is_ours else None

    def _has_ended(self, session: re.Match[str]) -> bool:
        with self._database.read() as connection:
            return sessions.has_ended(connection, session["signature"])

    def _sign(self, text: str) -> str:
        assert self._token is not None
        return hmac.new(self._token, f"faultcast session until {text}".encode(), "sha256").hexdigest()


def _bearer(request: Request) -> bytes:
    scheme, _, given = request.headers.get("authorization", "").encode("latin-1").partition(b" ")
    return given.strip() if scheme.lower() == b"bearer" else b""


def _session(request: Request) -> re.Match[str] | None:
    """Return the parts of the request's cookie, unless it has expired."""
    session = _SESSION.fullmatch(request.cookies.get(COOKIE, ""))
    return session if session and int(session["end"]) > time.time() else None
