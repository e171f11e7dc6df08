"""A private Gitea on loopback, with everything that could reach further switched off."""

import atexit
import contextlib
import functools
import itertools
import os
import pwd
import re
import shutil
import signal
import subprocess
from pathlib import Path

import httpx2

from tests.support.servers import UnavailableError, _Server, running

MAINTAINER, PASSWORD = "maintainer", "a-password-for-tests"
SUB_PATH = "/forge"

_SETTINGS = """\
RUN_USER = {user}
WORK_PATH = {folder}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = {url}/
LOCAL_ROOT_URL = {url}/
USE_SUB_URL_PATH = {has_sub_path}
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 60000
[security]
INSTALL_LOCK = true
INTERNAL_TOKEN = an-internal-token-for-tests
PASSWORD_HASH_ALGO = pbkdf2_v1
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
[cron.update_checker]
ENABLED = false
[actions]
ENABLED = false
[mirror]
ENABLED = false
[federation]
ENABLED = false
[webhook]
ALLOWED_HOST_LIST = loopback
DELIVER_TIMEOUT = 60
[indexer]
ISSUE_INDEXER_TYPE = db
[queue]
TYPE = channel
[log]
LEVEL = Warn
"""


class Gitea(_Server):
    """Stopping it is a crash: it is killed, and keeps its data and its port."""

    stop_signal = signal.SIGKILL

    def __init__(self):
        super().__init__()
        self.sub_path, self.token, self.serials = SUB_PATH, None, itertools.count(1)
        self.client = httpx2.Client(timeout=120, trust_env=False)

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}{self.sub_path}"

    def move_to(self, sub_path):
        if sub_path != self.sub_path or self.process is None:
            self.stop()
            self.sub_path = sub_path
            self.start()

    def api(self, verb, path, body=None, token=None, **query):
        """Call the API, as the site's administrator unless a token is given."""
        headers = {"Authorization": f"token {token or self.token}"}
        reply = self.client.request(verb, f"{self.url}/api/v1{path}", json=body, params=query, headers=headers)
        assert reply.is_success, f"{verb} {path}: {reply.status_code} {reply.text}"
        return reply.json() if reply.content else None

    def add_user(self, login):
        account = {"username": login, "email": f"{login}@example.com", "password": PASSWORD}
        self.api("POST", "/admin/users", account | {"must_change_password": False})
        return login

    def add_token(self, login, *scopes):
        body = {"name": f"token-{next(self.serials)}", "scopes": scopes}
        return self._as_user(login, "POST", "", json=body).json()["sha1"]

    def revoke_tokens(self, login):
        for token in self._as_user(login, "GET", "").json():
            self._as_user(login, "DELETE", f"/{token['id']}")

    def run(self, *arguments):
        """Run one of Gitea's commands on this site."""
        command = [*self._program, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, **self.account)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def hand_over(self, folder):
        """Let the server's user own a folder."""
        if "user" in self.account:
            for path in (folder, *folder.rglob("*")):
                os.chown(path, self.account["user"], self.account["group"])

    def start(self):
        values = {"user": self._user, "folder": self.folder, "port": self.port, "url": self.url}
        (self.folder / "app.ini").write_text(_SETTINGS.format(**values, has_sub_path=bool(self.sub_path)))
        if self.token is None:
            self.hand_over(self.folder)
            self.run("migrate")
            account = ["--username", MAINTAINER, "--password", PASSWORD, "--email", "maintainer@example.com"]
            options = ["--admin", "--must-change-password=false", "--access-token"]
            made = self.run("admin", "user", "create", *account, *options)
            self.token = re.search(r"\b[0-9a-f]{40}\b", made)[0]
        super().start()

    def close(self):
        self.client.close()
        super().close()

    def _as_user(self, login, verb, path, **more):
        url = f"{self.url}/api/v1/users/{login}/tokens{path}"
        return self.client.request(verb, url, auth=(login, PASSWORD), **more).raise_for_status()

    def _prepare(self):
        found = shutil.which("gitea")
        if found is None:
            raise UnavailableError("needs Gitea on PATH, which .ci/conda-peers installs")
        program, user = Path(found).resolve(), pwd.getpwuid(os.geteuid())
        if user.pw_uid == 0:  # Gitea refuses to run as root, and another user may not be able to enter our folders
            user, program = pwd.getpwnam("nobody"), _within_reach(program, self.folder)
            self.account = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
        self._user, self._program = user.pw_name, [program, "--config", self.folder / "app.ini"]
        # An environment of its own, so that no proxy and none of the user's Git settings apply.
        self.account["env"] = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "USER": user.pw_name}

    def _command(self):
        return [*self._program, "web"]

    def _answers(self):
        with contextlib.suppress(httpx2.HTTPError, AssertionError):
            return self.api("GET", "/user")["login"] == MAINTAINER
        return False


def _within_reach(program, folder):
    """Return the program, or a copy of it if others may not enter its folder."""
    if all(parent.stat().st_mode & 0o001 for parent in program.parents):
        return program
    return Path(shutil.copy(program, folder))


@functools.cache
def shared_gitea():
    """One for each test process, whose tests run one after another."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(running(Gitea()))
