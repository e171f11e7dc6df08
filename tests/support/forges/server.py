"""The HTTP side of a fake forge: the log, injected faults, the quota and paging."""

import hashlib
import itertools
import json
import math
import re
import secrets
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlencode

from tests.support.forges.clones import serve_git
from tests.support.forges.model import TOKEN_ENV, Repository

DROP = 0  # as a status: close the connection with no answer


@dataclass
class Account:
    login: str
    can_write: bool = True
    is_installation: bool = False
    lacks: dict | None = None  # for a fine-grained token on GitLab: patterns of paths, to the permission that they need


@dataclass
class Call:
    """One request to the API."""

    method: str
    path: str  # below the API's root, as sent
    query: dict
    headers: object
    body: object
    account: Account | None = None
    route: str | None = None  # the template of the path
    status: int | None = None
    arrived_at: float = field(default_factory=time.time)
    answered_at: float | None = None
    reply: object = None  # kept only if the forge's `keep_replies` is set


@dataclass
class Answer(Exception):  # noqa: N818
    """Returned or raised by a route."""

    status: int
    data: object = None
    headers: dict = field(default_factory=dict)


@dataclass
class _Fault:
    answer: Answer
    times: float
    skip: int
    method: str | None
    path: str
    applied: bool


def route(method, template):
    def mark(handler):
        handler.route = (method, template, re.compile(re.sub(r"\{\w+\}", "([^/]+)", template)))
        return handler

    return mark


class Forge:
    tracker: str
    api_path: str
    bot = "faultcast-bot"
    charges_not_modified = True  # whether a 304 counts against the quota

    def __init__(self, tls=None):
        """`tls` is a server's SSLContext."""
        self.lock = threading.RLock()
        self.ids = itertools.count(1001)
        self.repositories = {}  # by path in lower case
        self.accounts = {}  # by token
        self.user_ids = {}
        self.token = self.add_token(self.bot)
        self.log = []  # of Calls, in order of arrival
        self.git_log = []  # the repository and `ls-refs` or `fetch`, for each Git command that was served
        self.keep_replies = False
        self.sends_etags = True
        self.latency = 0.0  # seconds before each answer
        self.before = None  # a hook: called with each Call before it is served
        self.after_write = None  # and with each write that was carried out, before its answer is sent
        self.quota = 1_000_000  # requests left
        self.quota_seconds = 3600  # how long a spent quota says that it lasts
        self.page_limit = 100
        self.ignored = set()  # query parameters, to play a server that lacks them
        self.omitted = set()  # fields of listed items, likewise
        self.has_feed = True  # whether it lists the issues of a whole organisation or group
        self.link_root = None  # where links to further pages point, if not here
        self._clock = 0.0
        self._faults = []
        self.routes = [getattr(self, name) for name in dir(type(self)) if hasattr(getattr(type(self), name), "route")]
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.forge = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"
        self.api_url = self.url + self.api_path

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def now(self):
        return time.time() + self._clock

    def advance(self, seconds):
        self._clock += seconds

    def add_repository(self, path="acme/widget", **options):
        repo = self.repositories[path.lower()] = Repository(self, path, **options)
        return repo

    def organisation(self, owner="acme", **more):
        """The keys of an [[organisation]] table."""
        return {"tracker": self.tracker, "owner": owner, "api_url": self.api_url, "token_env": TOKEN_ENV} | more

    def _owned_by(self, call, owner):
        """Oldest first, and 404 for an owner that never had any."""
        prefix = f"{owner.lower()}/"
        if not any(path.startswith(prefix) for path in self.repositories):
            raise self._not_found()
        owned = {repo for repo in self.repositories.values() if repo.path.lower().startswith(prefix)}
        return sorted((repo for repo in owned if call.account or not repo.private), key=lambda repo: repo.id)

    def add_token(self, login, **options):
        token = f"secret-{secrets.token_hex(12)}"
        self.accounts[token] = Account(login, **options)
        return token

    def user_id(self, login):
        with self.lock:
            return self.user_ids.setdefault(login, len(self.user_ids) + 1)

    @property
    def writes(self):
        """Every attempt to change something, whatever its answer."""
        return [call for call in self.log if call.method != "GET" and not call.path.endswith("/access_tokens")]

    @property
    def charged(self):
        """The requests that counted against the quota."""
        return [call for call in self.log if call.status != 304 or self.charges_not_modified]

    def fail(self, status, *, times=1, skip=0, method=None, path="", applied=False, headers=None, message=None):
        """Answer so to the next `times` requests (None: all) whose path holds this pattern, after `skip` of them.

        With `applied` the request is carried out first.
        """
        usual = self._rate_limited(429) if status == 429 else Answer(status, {"message": "Injected failure"})
        data = {"message": message} if message else usual.data
        answer = Answer(status, data, usual.headers if headers is None else headers)
        self._faults.append(_Fault(answer, times or math.inf, skip, method, path, applied))

    def recover(self):
        self._faults.clear()

    def serve(self, call):
        self.log.append(call)
        if self.before:
            self.before(call)
        time.sleep(self.latency)
        with self.lock:
            fault = self._fault_for(call)
            answer = self._answer(call) if fault is None or fault.applied else fault.answer
            quota = self._quota_headers()
        if self.after_write and call.method != "GET" and 200 <= answer.status < 300:
            self.after_write(call)
        answer = fault.answer if fault else answer
        call.status, call.reply = answer.status, answer.data if self.keep_replies else None
        call.answered_at = time.time()
        return Answer(answer.status, answer.data, quota | answer.headers)

    def _fault_for(self, call):
        for fault in self._faults:
            if fault.times and fault.method in (None, call.method) and re.search(fault.path, unquote(call.path)):
                fault.skip -= 1
                if fault.skip < 0:
                    fault.times -= 1
                    return fault
        return None

    def _answer(self, call):
        if self.quota <= 0:
            return self._rate_limited()
        answer = self._unless_unchanged(call, self._route(call))
        self.quota -= answer.status != 304 or self.charges_not_modified
        return answer

    def _unless_unchanged(self, call, answer):
        """An ETag depends on the content and the credentials, as GitHub's do, and not on the links to other pages."""
        if not (self.sends_etags and call.method == "GET" and answer.status == 200):
            return answer
        content = json.dumps([answer.data, call.headers.get("Authorization")], default=str)
        etag = f'W/"{hashlib.sha256(content.encode()).hexdigest()}"'
        if call.headers.get("If-None-Match") == etag:
            return Answer(304, None, {"ETag": etag})
        return Answer(200, answer.data, answer.headers | {"ETag": etag})

    def _route(self, call):
        try:
            call.account = self._authenticate(call)
            for handler in self.routes:
                method, template, pattern = handler.route
                if method == call.method and (match := pattern.fullmatch(self._canonical(call.path))):
                    call.route = template
                    result = handler(call, *map(unquote, match.groups()))
                    return result if isinstance(result, Answer) else Answer(201 if method == "POST" else 200, result)
        except Answer as answer:
            return answer
        return self._not_found()

    def _canonical(self, path):
        return path

    def _among(self, table, key):
        if int(key) not in table:
            raise self._not_found()
        return table[int(key)]

    def _option(self, call, name, default=None):
        return default if name in self.ignored else call.query.get(name, default)

    def _page(self, call, items, shape, default_size):
        """Returns the answer, the page's number and the number of pages."""
        size = min(int(call.query.get("per_page", default_size)), self.page_limit)
        page, last = int(call.query.get("page", 1)), max(math.ceil(len(items) / size), 1)
        data = [shape(item) for item in items[(page - 1) * size : page * size]]
        if self.omitted:
            data = [{key: value for key, value in item.items() if key not in self.omitted} for item in data]
        return Answer(200, data), page, last

    def _links(self, call, **pages):
        root = (self.link_root or self.api_url) + call.path
        links = [
            f'<{root}?{urlencode(call.query | {"page": page})}>; rel="{rel}"' for rel, page in pages.items() if page
        ]
        return {"Link": ", ".join(links)} if links else {}


class _Server(ThreadingHTTPServer):
    request_queue_size = 256


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        try:
            super().handle()
        except OSError:  # the client was killed, or gave up
            self.close_connection = True

    def _read_chunks(self):
        """Git sends a request of over 1 MB this way, as when it asks for many files' contents."""
        chunks = []
        while size := int(self.rfile.readline(), 16):
            chunks.append(self.rfile.read(size))
            self.rfile.readline()
        self.rfile.readline()
        return b"".join(chunks)

    def _serve(self):
        forge = self.server.forge
        path, _, query = self.path.partition("?")
        length = int(self.headers.get("Content-Length", 0))
        body = self._read_chunks() if self.headers.get("Transfer-Encoding") == "chunked" else self.rfile.read(length)
        if len(body) < length:
            raise ConnectionError
        if path.startswith((f"{forge.api_path}/", "/api/graphql")):
            path = path.removeprefix(forge.api_path)
            answer = forge.serve(
                Call(self.command, path, dict(parse_qsl(query)), self.headers, json.loads(body or "{}"))
            )
        else:
            answer = Answer(*serve_git(forge, self.command, path, query, self.headers, body))
        if answer.status == DROP:
            raise ConnectionError
        content = answer.data or b"" if isinstance(answer.data, bytes | None) else json.dumps(answer.data).encode()
        self.send_response_only(answer.status)
        usual = {"Date": self.date_time_string(forge.now()), "Content-Type": "application/json; charset=utf-8"}
        for name, value in (usual | answer.headers | {"Content-Length": len(content)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = _serve  # noqa: N815
