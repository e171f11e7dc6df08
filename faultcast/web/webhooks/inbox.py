"""Turns a request into the delivery to record. No body is parsed until a secret has vouched for it."""

import hashlib
import re
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from importlib import import_module
from itertools import chain, islice
from urllib.parse import unquote_to_bytes

from config.secrets import read_secret
from config.settings import Organisation, Project, Tracked
from faultcast.web.webhooks.events import Event, WebhookReader, decode, number
from harvester.trackers.urls import api_url
from workers.discovery.current import AdoptedProject, key_of
from workers.service.deliveries import Delivery, Need, UnknownPath
from workers.store.organisations import OrganisationKey

# With thousands of secrets, those of the repositories named early in the body are tried first.
_NAMES_TRIED = 8
_BYTES_SEARCHED = 1_000_000
_QUICK_BYTES = 64_000
_BYTES_HASHED = 200_000_000  # over all other secrets, for one request


class UnverifiedError(Exception):
    """No secret of the project concerned vouches for the request."""

    def __init__(self, without_secret: Iterable[str]) -> None:
        self.without_secret = list(without_secret)  # of the projects that the request names


class Inbox:
    """The projects and organisations on one kind of tracker, and their secrets."""

    def __init__(self, tracker: str, projects: Iterable[Project], organisations: Iterable[Organisation] = ()) -> None:
        self._reader: WebhookReader = import_module(f"faultcast.web.webhooks.{tracker}").READER
        self._name = re.compile(rb'"%b"[\s+]*:[\s+]*"([\w.+/-]{1,300})"' % self._reader.repository_key.encode())
        self._projects: dict[str, list[str]] = defaultdict(list)  # by repository, and by `owner/*`
        self._secrets_of: dict[str, list[bytes]] = {}  # a project's own, and its organisations'
        self._configured_with: dict[bytes, set[str]] = defaultdict(set)  # by secret. A listing finds the others' paths
        self._organisations = [(table, _secret(table)) for table in organisations if table.tracker == tracker]
        self.without_secret = [table.owner for table, secret in self._organisations if not secret]
        for project in projects:
            if project.tracker == tracker:
                self._add(project)
        shared = (secret for _, secret in self._organisations if secret)
        self._secrets = list(dict.fromkeys(chain(shared, *self._secrets_of.values())))

    def _add(self, project: Project) -> None:
        repository, is_adopted = project.repository.lower(), isinstance(project, AdoptedProject)
        self._projects[repository].append(project.name)
        self._projects[f"{repository.partition('/')[0]}/*"].append(project.name)
        shared = [
            s for table, s in self._organisations if table.owns(repository) and api_url(table) == api_url(project)
        ]
        if secrets := list(filter(None, shared if is_adopted else [_secret(project), *shared])):
            self._secrets_of[project.name] = secrets
            for secret in () if is_adopted else secrets:
                self._configured_with[secret].add(project.name)
        elif not is_adopted:
            self.without_secret.append(project.name)

    def open(self, headers: Mapping[str, str], body: bytes, now: float) -> Delivery | None:
        """Return the delivery, or None if it needs nothing done. Raises `UnverifiedError` or `MalformedError`."""
        secret = next((key for key in self._candidates(body) if self._reader.verify(key, headers, body, now)), None)
        if secret is None:
            named = self._named_early(body) if self.without_secret else []
            raise UnverifiedError(name for name in named if name not in self._secrets_of)
        payload = decode(body)
        event = self._reader.read(headers, payload)
        named = self._named(event.repositories)
        vouched = tuple(name for name in named if secret in self._secrets_of.get(name, ()))
        if named and not vouched:
            raise UnverifiedError(name for name in named if name not in self._secrets_of)
        projects, stale = vouched if event.need else (), self._to_list_again(event, secret, is_known=bool(named))
        remote_id, candidates = number(payload, self._reader.repository_id), self._configured_with.get(secret)
        unknown = UnknownPath(remote_id, candidates) if event.need and not named and remote_id and candidates else None
        if not (projects or stale or unknown):
            return None
        need = event.need or Need.SYNC
        return Delivery(self._key(headers, body), projects, need, event.refresh, stale, event.changes_listing, unknown)

    @property
    def has_secrets(self) -> bool:
        return bool(self._secrets)

    def is_quick(self, body: bytes) -> bool:
        """Whether opening it is sure to cost no more than handing it to a thread."""
        return len(body) < _QUICK_BYTES and len(self._secrets) <= _NAMES_TRIED

    def _to_list_again(self, event: Event, secret: bytes, *, is_known: bool) -> tuple[OrganisationKey, ...]:
        """News of a repository that is not known may be the only sign that it is new or renamed."""
        if not (event.changes_listing or (event.need and not is_known)):
            return ()
        return tuple(
            key_of(table)
            for table, own in self._organisations
            if own == secret and any(map(table.owns if event.changes_listing else table.admits, event.repositories))
        )

    def _named(self, repositories: Iterable[str]) -> list[str]:
        return sorted({name for repository in repositories for name in self._projects.get(repository.lower(), ())})

    def _named_early(self, body: bytes) -> list[str]:
        """Return the projects that a body seems to be about, without parsing it."""
        start = body[:_BYTES_SEARCHED]
        found = self._name.finditer(unquote_to_bytes(start) if start.startswith(b"payload=") else start)
        return self._named(match[1].decode() for match in islice(found, _NAMES_TRIED))

    def _candidates(self, body: bytes) -> Iterable[bytes]:
        if len(self._secrets) <= _NAMES_TRIED:
            return self._secrets
        named = self._named_early(body)
        likely = dict.fromkeys(secret for name in named for secret in self._secrets_of.get(name, ()))
        return chain(likely, islice(self._secrets, _BYTES_HASHED // (len(body) + 1)))

    def _key(self, headers: Mapping[str, str], body: bytes) -> str:
        """Return a digest of the delivery's id and body. Some servers give different deliveries the same id."""
        given = next(filter(None, map(headers.get, self._reader.id_headers)), None) or uuid.uuid4().hex
        return hashlib.sha256(given.encode() + b"\0" + body).hexdigest()


def _secret(table: Tracked) -> bytes | None:
    secret = read_secret(table.webhook_secret_env, table.webhook_secret_file)
    return secret.get_secret_value().encode(errors="surrogateescape") if secret else None
