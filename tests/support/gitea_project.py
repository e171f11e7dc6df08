"""A team's project on the real Gitea, and a proxy at which a test can stop a sync."""

import contextlib
import json
import re
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx2

from config.markers import tracked_scope
from tests.support.cli import run
from tests.support.gitea import MAINTAINER
from tests.support.repos import Repo, seconds
from tests.support.servers import wait_until
from tests.support.sites import toml
from tests.support.webhooks import SECRET

READING = ("read:issue", "read:repository")
PUBLISHING = ("write:issue", "read:repository", "read:user")
EVENTS = ["push", "create", "delete", "issues", "issue_comment", "pull_request", "release", "repository"]


def _moment(when):
    return when and datetime.fromtimestamp(seconds(when), UTC).isoformat()


class GiteaProject:
    """It has an organisation and a bot's account of its own. Give it a past, and then `create` it."""

    def __init__(self, gitea, folder, owner=None, name="widget", bot=None):
        serial = next(gitea.serials)
        self.gitea, self.folder, self.owner, self.name = gitea, folder, owner or f"acme{serial}", name
        self.git, self.config, self.token_file = Repo(folder / name), folder / "faultcast.toml", folder / "token"
        self._issues, self._milestones, self.labels = [], [], {"Kind/Bug": "ee0701"}
        gitea.api("POST", "/orgs", {"username": self.owner})
        self.bot = gitea.add_user(bot or f"faultcast{serial}")
        self.use_token(*PUBLISHING)

    @property
    def path(self):
        return f"{self.owner}/{self.name}"

    @property
    def url(self):
        return f"{self.gitea.url}/{self.path}"

    # Its past, which the API cannot date

    def had_milestone(self, title, due=None, closed=None):
        times = {"created": _moment("2020-01-01"), "deadline": _moment(due), "closed": _moment(closed)}
        self._milestones.append({"title": title, "state": "closed" if closed else "open", **times})

    def had_issue(self, title, opened, closed=None, milestone="", labels=("Kind/Bug",), body=""):
        self.labels = dict.fromkeys(labels, "cccccc") | self.labels
        times = {"created": _moment(opened), "updated": _moment(closed or opened), "closed": _moment(closed)}
        issue = {"number": len(self._issues) + 1, "title": title, "content": body, "poster_name": MAINTAINER}
        issue |= {"milestone": milestone, "labels": [{"name": name} for name in labels]}
        self._issues.append(issue | times | {"state": "closed" if closed else "open"})
        return issue["number"]

    def create(self, private=True):
        dump = self.gitea.folder / f"dump-{self.owner}"
        self.git.git("clone", "-q", "--bare", "--no-hardlinks", ".", str(dump / "git"))
        units = dict.fromkeys(("issues", "milestones", "labels"), "true")
        about = {"name": self.name, "owner": self.owner, "service_type": "0"}
        files = {
            "repo": about | units | {"clone_addr": str(dump / "git"), "original_url": ""},
            "label": [{"name": name, "color": colour} for name, colour in self.labels.items()],
            "milestone": self._milestones,
            "issue": self._issues,
        }
        for name, content in files.items():
            (dump / f"{name}.yml").write_text(json.dumps(content, ensure_ascii=False))
        self.gitea.hand_over(dump)
        names = ["--owner_name", self.owner, "--repo_name", self.name]
        self.gitea.run("restore-repo", "--repo_dir", dump, *names, "--units", ",".join(units))
        self.api("PATCH", "", {"private": private})
        self.allow(self.bot, "write")
        self.configure()
        return self

    # What people do

    def api(self, verb, path="", body=None, **more):
        return self.gitea.api(verb, f"/repos/{self.path}{path}", body, **more)

    def allow(self, login, permission):
        self.api("PUT", f"/collaborators/{login}", {"permission": permission})

    def use_token(self, *scopes):
        self.token = self.gitea.add_token(self.bot, *scopes)
        self.token_file.write_text(self.token)

    def id_of(self, kind, name):
        """Of one of the `labels` or the `milestones`."""
        items = self.api("GET", f"/{kind}", state="all", limit=50)
        return next(item["id"] for item in items if name in (item.get("name"), item.get("title")))

    def open_bug(self, title, milestone=None):
        place = {
            "labels": [self.id_of("labels", "Kind/Bug")],
            "milestone": milestone and self.id_of("milestones", milestone),
        }
        return self.api("POST", "/issues", {"title": title, **place})["number"]

    def push(self, *refs):
        sign_in = f"http.extraHeader=Authorization: token {self.gitea.token}"
        self.git.git("-c", sign_in, "-c", "http.proxy=", "push", "-q", f"{self.url}.git", *(refs or ["main"]))

    def merge(self, title, path, body="", style="squash"):
        """Open a pull request that rewrites one file, merge it, and return its number."""
        branch = f"topic-{next(self.gitea.serials)}"
        self.git.git("branch", branch, "main")
        self.git.load([(int(datetime.now(UTC).timestamp()), title, path)], branch)
        self.push(branch)
        number = self.api("POST", "/pulls", {"head": branch, "base": "main", "title": title, "body": body})["number"]

        def is_merged():
            with contextlib.suppress(AssertionError):  # refused until Gitea has checked it for conflicts
                self.api("POST", f"/pulls/{number}/merge", {"Do": style})
            return self.api("GET", f"/pulls/{number}")["merged"]

        wait_until(is_merged, "the merge")
        return number

    def rename(self, name):
        self.api("PATCH", "", {"name": name})
        self.name = name

    def send_webhooks(self, url, content_type="json", *, of_organisation=False):
        """In place of any earlier hook."""
        hooks = f"/orgs/{self.owner}/hooks" if of_organisation else f"/repos/{self.path}/hooks"
        for hook in self.gitea.api("GET", hooks):
            self.gitea.api("DELETE", f"{hooks}/{hook['id']}")
        config = {"url": url, "content_type": content_type, "secret": SECRET}
        self.gitea.api("POST", hooks, {"type": "gitea", "active": True, "events": EVENTS, "config": config})

    # What faultcast is told, and what it has written

    def settings(self, **keys):
        place = {"name": "widget", "tracker": "gitea", "api_url": self.gitea.url, "repository": self.path}
        return place | {"token_file": self.token_file, "publish": True} | keys

    def configure(self, **keys):
        self.config.write_text(toml({"project": [self.settings(**keys)]}))

    def run(self, command, *options):
        return run(command, "--config", self.config, *options)

    def sync(self, *options):
        """Sync with success, and return the scopes by name."""
        [project] = self.run("sync", "--format", "json", *options).json["projects"]
        return {scope["name"]: scope for scope in project["scopes"]}

    def tracking_issues(self):
        issues = self.api("GET", "/issues", state="all", created_by=self.bot)
        return [issue for issue in reversed(issues) if tracked_scope(issue["body"])]

    def comments(self):
        """The bot's, on all its issues."""
        lists = (self.api("GET", f"/issues/{issue['number']}/comments") for issue in self.tracking_issues())
        return [comment for comments in lists for comment in comments if comment["user"]["login"] == self.bot]

    def label_names(self, number=None):
        """Of an issue or a request, or else the repository's. A name can come twice."""
        labels = self.api("GET", f"/issues/{number}/labels") if number else self.api("GET", "/labels", limit=50)
        return sorted(label["name"] for label in labels)


class Proxy(ThreadingHTTPServer):
    """Passes API calls on to Gitea, and lists them. It can hold back an answer after Gitea has acted on the call."""

    daemon_threads = True

    def __init__(self, gitea):
        super().__init__(("127.0.0.1", 0), _Call)
        self.gitea, self.calls, self.held = gitea, [], None
        self.url = f"http://127.0.0.1:{self.server_address[1]}{gitea.sub_path}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def hold(self, pattern):
        """Stop at the next call that matches, such as `POST .*/comments`. See `_Held`."""
        self.held = _Held(pattern)
        return self.held

    def count(self, pattern):
        return sum(bool(re.match(pattern, call)) for call in self.calls)


class _Held:
    """Entering waits for the call. Leaving cuts its connection, so that its answer is lost."""

    def __init__(self, pattern):
        self.pattern, self.arrived, self.released = pattern, threading.Event(), threading.Event()

    def __enter__(self):
        assert self.arrived.wait(180), f"no call matched {self.pattern}"

    def __exit__(self, *_):
        self.released.set()


class _Call(BaseHTTPRequestHandler):
    def _pass_on(self):
        proxy, call = self.server, f"{self.command} {self.path}"
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        headers = {name: self.headers[name] for name in ("authorization", "content-type") if name in self.headers}
        with contextlib.suppress(httpx2.TransportError, OSError):
            url = f"http://127.0.0.1:{proxy.gitea.port}{self.path}"
            reply = proxy.gitea.client.request(self.command, url, content=body, headers=headers)
            proxy.calls.append(call)
            if (held := proxy.held) and not held.arrived.is_set() and re.match(held.pattern, call):
                held.arrived.set()
                held.released.wait(180)
                return
            self.send_response(reply.status_code)
            for name in ("content-type", "link", "location", "x-total-count"):
                if name in reply.headers:
                    self.send_header(name, reply.headers[name])
            self.send_header("content-length", str(len(reply.content)))
            self.end_headers()
            self.wfile.write(reply.content)

    do_GET = do_POST = do_PATCH = do_DELETE = _pass_on  # noqa: N815

    def log_message(self, *_):
        pass
