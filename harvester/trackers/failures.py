"""Puts a failed call into words. The libraries' own messages can quote headers, so none is passed on."""

import math
import re
import time
from urllib.parse import unquote

import requests

from config.settings import Project, Tracked
from harvester.trackers import urls
from harvester.trackers.credentials import source_of
from harvester.trackers.dialect import dialect_of
from harvester.trackers.errors import (
    Forbidden,
    NotFound,
    RateLimited,
    Rejected,
    TrackerError,
    Unauthorized,
    Unavailable,
)
from harvester.trackers.fields import timestamp
from harvester.trackers.reply import Reply

_LATER = "Nothing is lost: sync again later."
_QUOTE_LIMIT = 300


class FailureExplainer:
    def __init__(self, project: Tracked) -> None:
        self._project = project
        self._name = project.tracker.traits.title
        self._url = urls.api_url(project)
        self._secrets: list[str] = []

    def hide(self, secret: str) -> None:
        """Keep this out of messages even if the server repeats it."""
        if secret:
            self._secrets.append(secret)

    def refused(self, reply: Reply, verb: str, path: str) -> TrackerError:
        what = f"{self._name} answered {reply.status}{self._quote(reply)} to {verb} {unquote(path)}"
        if reply.is_rate_limit:
            retry_at = math.ceil(time.time()) + reply.wait_seconds
            remedy = _LATER if self._secrets else "A token raises it: set token_env."
            limit = f"{self._name}'s rate limit is reached ({reply.status}) until {timestamp(retry_at)}."
            return RateLimited(f"{limit} {remedy}", retry_at)
        if reply.status >= 500 or reply.status == 408:
            return Unavailable(f"{what}. {_LATER}")
        if reply.status == 401:
            return Unauthorized(f"{what}. {self._mend_credentials()}")
        if reply.status == 403:
            is_named = reply.message.partition(" ")[0] == dialect_of(self._project.tracker).naming_error
            return Forbidden(
                f"{what}. {'Give the token what that names.' if is_named else self._mend_permissions(verb)}"
            )
        if reply.status in (404, 410):
            more = "has issues turned on" if isinstance(self._project, Project) else "is no person's account"
            check = f"Check that {self._project.path} is at {self._url} and {more}."
            return NotFound(f"{what}. {check} If so, it is hidden. {self._mend_permissions(verb)}")
        if reply.status < 400:
            return self.redirected()
        return Rejected(f"{what}. Mend what it names, then sync again.")

    def redirected(self) -> TrackerError:
        return TrackerError(
            f"{self._url} redirects to another address, and the token is not sent there. Set api_url to the right one."
        )

    def unreadable(self, path: str) -> TrackerError:
        return Unavailable(
            f"The reply of {self._url} to {unquote(path)} is not what {self._name}'s API sends. "
            "Check that api_url is the root of the API, and that no proxy or sign-in page answers in its place."
        )

    def timed_out(self) -> TrackerError:
        return Unavailable(f"{self._url} did not answer in time. {_LATER}")

    def unreachable(self, cause: requests.RequestException) -> TrackerError:
        if isinstance(cause, requests.TooManyRedirects):
            return self.redirected()
        if isinstance(cause, requests.exceptions.SSLError) and "EOF" not in str(cause):
            return TrackerError(
                f"There is no trusted TLS connection to {self._url}. "
                "If your own authority signed its certificate, set ca_file to that authority's PEM file."
            )
        return Unavailable(f"The connection to {self._url} failed. Check api_url and the network. {_LATER}")

    def _mend_credentials(self) -> str:
        project = self._project
        if project.app_id is not None:
            key = source_of(project.app_key_env, project.app_key_file)
            return f"Check app_id, the private key in {key} and this machine's clock."
        if not self._secrets:
            return "Set token_env or token_file."
        return f"The token in {source_of(project.token_env, project.token_file)} is wrong or expired. Replace it."

    def _mend_permissions(self, verb: str) -> str:
        dialect = dialect_of(self._project.tracker)
        needs = dialect.read_permissions if verb == "GET" else dialect.write_permissions
        if self._project.app_id is not None:
            return f"Install the App on {self._project.path} with {needs}."
        return f"The token needs {needs}." if self._secrets else f"Set token_env to a token with {needs}."

    def _quote(self, reply: Reply) -> str:
        message = reply.message
        for secret in self._secrets:
            message = message.replace(secret, "***")
        message = re.sub(r"[^ -~]+", " ", message)[:_QUOTE_LIMIT].removeprefix(f"{reply.status} ")
        return f" ({message})" if message else ""
