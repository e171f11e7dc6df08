"""A fake of GitHub's REST API, at an Enterprise Server's address."""

import functools
import re

import jwt
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from tests.support.forges import github_shapes as shapes
from tests.support.forges.model import PERSON, Request, iso
from tests.support.forges.server import Answer, Forge, route
from tests.support.repos import seconds

_REPO = "/repos/{owner}/{repo}"
_ISSUE = _REPO + "/issues/{issue_number}"
_TEXT_LIMIT, _TITLE_LIMIT, _LABEL_LIMIT = 65_536, 256, 50


@functools.cache
def _app_key():
    return rsa.generate_private_key(65537, 2048)


def app_key_pem():
    form = serialization.PrivateFormat.TraditionalOpenSSL
    return _app_key().private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()).decode()


def _error(status, message, **headers):
    return Answer(status, {"message": message, "documentation_url": "https://docs.github.com/rest"}, headers)


def _within(text, limit):
    if not text or len(text) > limit:
        raise _error(422, "Validation Failed")
    return text


class FakeGitHub(Forge):
    tracker = "github"
    api_path = "/api/v3"
    app_id, installation_id, app_bot = 12345, 100, "faultcast[bot]"
    charges_not_modified = False

    def __init__(self, tls=None):
        super().__init__(tls)
        self.app_permissions = {"contents": "read", "issues": "write", "metadata": "read", "pull_requests": "read"}
        self.app_owner = "acme"  # the account that the App is installed on
        self.token_seconds = 3600
        self.limits = None  # a `GitHubLimits` to enforce, in place of `quota`
        self.lists_requests = True  # whether the list of issues has them

    def app_settings(self, folder):
        """The keys of a [[project]] table that signs in as the App, whose key is written into the folder."""
        (folder / "app.pem").write_text(app_key_pem())
        return {"token_env": None, "app_id": self.app_id, "app_key_file": folder / "app.pem"}

    def _authenticate(self, call):
        token = call.headers.get("Authorization", "").partition(" ")[2]
        if re.fullmatch(r"/app(/.*)?|/(repos|orgs|users)/.*/installation", call.path):
            try:
                jwt.decode(token, _app_key().public_key(), algorithms=["RS256"], issuer=str(self.app_id))
            except jwt.PyJWTError:
                raise _error(401, "A JSON web token could not be decoded") from None
            return None
        if token not in self.accounts and (token or call.method != "GET"):
            raise _error(401, "Bad credentials" if token else "Requires authentication")
        return self.accounts.get(token)

    def _not_found(self):
        return _error(404, "Not Found")

    def _answer(self, call):
        if self.limits is None:
            return super()._answer(call)
        self.quota = self.limits.remaining(self.now())
        if self.quota > 0 and (wait := self.limits.secondary_wait(self.now(), call.method != "GET")):
            return _error(403, "You have exceeded a secondary rate limit", **{"Retry-After": wait})
        answer = super()._answer(call)
        self.limits.used = self.limits.hourly - self.quota
        return answer

    def _quota_headers(self):
        values = {"Limit": 5000, "Remaining": self.quota, "Reset": int(self.now() + self.quota_seconds)}
        if self.limits:
            values |= {"Limit": self.limits.hourly, "Reset": self.limits.resets_at}
        return {f"X-RateLimit-{name}": value for name, value in values.items()}

    def _rate_limited(self, status=403):
        if status == 403:
            return _error(403, "API rate limit exceeded")
        return _error(status, "You have exceeded a secondary rate limit", **{"Retry-After": 60})

    def _canonical(self, path):
        if match := re.fullmatch(r"/repositories/(\d+)(.*)", path):
            return next((f"/repos/{r.path}{match[2]}" for r in self.repositories.values() if r.id == int(match[1])), "")
        return path

    def _repo(self, call, owner, name):
        repo = self.repositories.get(f"{owner}/{name}".lower())
        if repo is None or (repo.private and call.account is None):
            raise self._not_found()
        if repo.path.lower() != f"{owner}/{name}".lower():
            location = f"{self.api_url}/repositories/{repo.id}{call.path.partition(f'{owner}/{name}')[2]}"
            raise _error(301 if call.method == "GET" else 307, "Moved Permanently", Location=location)
        if call.method != "GET" and not call.account.can_write:
            raise _error(403, "Resource not accessible by personal access token")
        return repo

    def _issue(self, call, owner, name, number):
        repo, number = self._repo(call, owner, name), int(number)
        if number in repo.transferred:
            other, moved = repo.transferred[number]
            raise _error(301, "Moved Permanently", Location=f"{self.api_url}/repositories/{other.id}/issues/{moved}")
        if number in repo.deleted:
            raise _error(410, "This issue was deleted")
        return repo, self._among(repo.issues if number in repo.issues else repo.requests, number)

    def _comment(self, call, owner, name, number):
        repo = self._repo(call, owner, name)
        return self._among({c.id: (repo, issue, c) for issue in repo.issues.values() for c in issue.notes}, number)

    def _list(self, call, items, shape):
        answer, page, last = self._page(call, items, shape, 30)
        answer.headers = self._links(call, prev=page - 1, next=page < last and page + 1, last=page < last and last)
        return answer

    def _in_state(self, call, items):
        state = call.query.get("state", "open")
        return [item for item in items if state == "all" or item.is_open == (state == "open")]

    def _ordered(self, call, items):
        field = "updated_at" if self._option(call, "sort") == "updated" else "opened_at"
        descending = self._option(call, "direction", "desc") == "desc"
        return sorted(self._in_state(call, items), key=lambda i: (int(getattr(i, field)), i.id), reverse=descending)

    @route("GET", "/user")
    def _get_user(self, call):
        if call.account is None:
            return _error(401, "Requires authentication")
        if call.account.is_installation:
            return _error(403, "Resource not accessible by integration")
        return shapes.profile(self, call.account.login)

    @route("GET", "/app")
    def _get_app(self, call):
        return shapes.app(self)

    @route("GET", _REPO + "/installation")
    def _get_installation(self, call, owner, name):
        return shapes.installation(self) if f"{owner}/{name}".lower() in self.repositories else self._not_found()

    @route("GET", "/orgs/{org}/installation")
    def _get_organisation_installation(self, call, owner):
        return self._not_found() if self.app_owner == PERSON else self._get_user_installation(call, owner)

    @route("GET", "/users/{username}/installation")
    def _get_user_installation(self, call, owner):
        return shapes.installation(self) if owner.lower() == self.app_owner else self._not_found()

    @route("GET", "/installation/repositories")
    def _list_installed(self, call):
        if not (call.account and call.account.is_installation):
            return _error(403, "You must authenticate with an installation access token")
        installed = self._owned_by(call, self.app_owner)
        answer = self._list(call, installed, shapes.repository)
        answer.data = {"total_count": len(installed), "repositories": answer.data}
        return answer

    @route("GET", "/orgs/{org}/repos")
    def _list_repositories(self, call, owner):
        owned = self._owned_by(call, owner)
        return self._list(call, owned if self._option(call, "direction") == "asc" else owned[::-1], shapes.repository)

    def _updated_since(self, call, owner, since):
        """Each repository with an issue or a request of its own, most recently updated first."""
        if not self.has_feed:
            raise self._not_found()
        since, owned = seconds(since), self._owned_by(call, owner)
        items = [(repo, item) for repo in owned for item in (*repo.issues.values(), *repo.requests.values())]
        return sorted((pair for pair in items if pair[1].updated_at >= since), key=lambda pair: -pair[1].updated_at)

    @route("GET", "/orgs/{org}/issues")
    def _list_organisation_issues(self, call, owner):
        if call.account is None or call.account.is_installation:
            return _error(403, "Resource not accessible by integration")
        found = self._updated_since(call, owner, call.query["since"]) if call.query.get("filter") == "all" else []
        found = [pair for pair in found if self._in_state(call, pair[1:])]
        return self._list(call, found, lambda pair: shapes.issue(*pair))

    @route("GET", "/search/issues")
    def _search_issues(self, call):
        owner, kind, since = re.fullmatch(
            r"org:(\S+) is:(issue|pull-request) updated:>=(\S+)", call.query["q"]
        ).groups()
        found = [
            pair
            for pair in self._updated_since(call, owner, since)
            if isinstance(pair[1], Request) != (kind == "issue")
        ]
        answer = self._list(call, found[:1000], lambda pair: shapes.issue(*pair) | {"score": 1, "body": pair[1].body})
        answer.data = {
            "total_count": len(found),
            "incomplete_results": False,
            "search_type": "lexical",
            "items": answer.data,
        }
        answer.headers |= {"X-RateLimit-Resource": "search", "X-RateLimit-Limit": 30, "X-RateLimit-Remaining": 1}
        return answer

    @route("POST", "/app/installations/{installation_id}/access_tokens")
    def _create_token(self, call, number):
        self._among({self.installation_id: None}, number)
        can_write = self.app_permissions.get("issues") == "write"
        token = self.add_token(self.app_bot, can_write=can_write, is_installation=True)
        return {"token": token, "expires_at": iso(self.now() + self.token_seconds), "permissions": self.app_permissions}

    @route("GET", _REPO)
    def _get_repository(self, call, *names):
        repo = self._repo(call, *names)
        if call.account is None:
            return shapes.repository(repo)
        role = None if call.account.is_installation else repo.members.get(call.account.login, "read")
        rights = {"admin": role == "admin", "push": role in ("admin", "write"), "pull": role is not None}
        scopes = {"X-OAuth-Scopes": "read:org, repo" if call.account.can_write else ""} if role else {}
        return Answer(200, shapes.repository(repo) | {"permissions": rights}, scopes)

    @route("GET", _REPO + "/collaborators/{username}/permission")
    def _get_permission(self, call, owner, name, login):
        role = self._repo(call, owner, name).members.get(login, "none")
        return {"permission": role, "role_name": role, "user": shapes.user(self, login) | {"role_name": role}}

    @route("GET", _REPO + "/milestones")
    def _list_milestones(self, call, *names):
        repo = self._repo(call, *names)
        return self._list(call, self._in_state(call, repo.milestones.values()), lambda m: shapes.milestone(repo, m))

    @route("GET", _REPO + "/milestones/{milestone_number}")
    def _get_milestone(self, call, owner, name, number):
        repo = self._repo(call, owner, name)
        return shapes.milestone(repo, self._among(repo.milestones, number))

    @route("PATCH", _REPO + "/milestones/{milestone_number}")
    def _edit_milestone(self, call, owner, name, number):
        milestone = self._among(self._repo(call, owner, name).milestones, number)
        milestone.title = call.body.get("title", milestone.title)
        milestone.description = call.body.get("description", milestone.description)
        return self._get_milestone(call, owner, name, number)

    @route("GET", _REPO + "/pulls")
    def _list_pulls(self, call, *names):
        repo = self._repo(call, *names)
        if not repo.has_requests:
            return self._not_found()
        return self._list(call, self._ordered(call, repo.requests.values()), lambda item: shapes.pull(repo, item))

    @route("GET", _REPO + "/issues")
    def _list_issues(self, call, *names):
        repo = self._repo(call, *names)
        items = [*repo.issues.values(), *(repo.requests.values() if self.lists_requests else ())]
        if since := self._option(call, "since"):
            since = seconds(since)
            items = [item for item in items if int(item.updated_at) > since]
        if creator := self._option(call, "creator"):
            items = [item for item in items if item.author == creator]
        return self._list(call, self._ordered(call, items), lambda item: shapes.issue(repo, item))

    @route("POST", _REPO + "/issues")
    def _create_issue(self, call, *names):
        repo, body = self._repo(call, *names), call.body
        if not repo.has_issues:
            return _error(410, "Issues are disabled for this repo")
        if "milestone" in body and body["milestone"] not in repo.milestones:
            return _error(422, "Validation Failed")
        text = _within(body["body"], _TEXT_LIMIT) if "body" in body else ""
        issue = repo.add_issue(_within(body.get("title"), _TITLE_LIMIT), body=text, author=call.account.login)
        if self._can_push(call, repo):  # or else these are dropped without a word
            issue.milestone = repo.milestones.get(body.get("milestone"))
            self._label(repo, issue, body.get("labels", []))
        return shapes.issue(repo, issue)

    def _can_push(self, call, repo):
        return call.account.is_installation or repo.members.get(call.account.login) in ("admin", "write")

    def _label(self, repo, issue, names):
        for name in names:
            repo.labels.setdefault(_within(name, _LABEL_LIMIT), "ededed")
        repo.update(issue, labels=list(dict.fromkeys([*issue.labels, *names])))

    @route("GET", _ISSUE)
    def _get_issue(self, call, *names):
        return shapes.issue(*self._issue(call, *names))

    @route("PATCH", _ISSUE)
    def _edit_issue(self, call, *names):
        repo, issue = self._issue(call, *names)
        changes = {name: call.body[name] for name in ("title", "body", "labels") if name in call.body}
        if "milestone" in call.body and self._can_push(call, repo):
            changes["milestone"] = repo.milestones.get(call.body["milestone"])
        if "state" in call.body:
            changes["closed_at"] = self.now() if call.body["state"] == "closed" else None
            changes["resolution"] = call.body.get("state_reason")
        repo.update(issue, **changes)
        return shapes.issue(repo, issue)

    @route("GET", _ISSUE + "/comments")
    def _list_comments(self, call, *names):
        repo, issue = self._issue(call, *names)
        return self._list(call, issue.comments, lambda comment: shapes.comment(repo, issue, comment))

    @route("POST", _ISSUE + "/comments")
    def _create_comment(self, call, *names):
        repo, issue = self._issue(call, *names)
        if issue.locked:
            return _error(403, "Unable to create comment because issue is locked.")
        comment = repo.add_comment(issue, _within(call.body.get("body"), _TEXT_LIMIT), call.account.login)
        return shapes.comment(repo, issue, comment)

    @route("PATCH", _REPO + "/issues/comments/{comment_id}")
    def _edit_comment(self, call, *names):
        repo, issue, comment = self._comment(call, *names)
        comment.body = _within(call.body.get("body"), _TEXT_LIMIT)
        repo.update(issue)
        return shapes.comment(repo, issue, comment)

    @route("DELETE", _REPO + "/issues/comments/{comment_id}")
    def _delete_comment(self, call, *names):
        repo, issue, comment = self._comment(call, *names)
        repo.delete_comment(issue, comment)
        return Answer(204)

    @route("POST", _REPO + "/labels")
    def _create_label(self, call, *names):
        repo, name = self._repo(call, *names), _within(call.body.get("name"), _LABEL_LIMIT)
        if name in repo.labels or not re.fullmatch("[0-9a-f]{6}", call.body["color"]):
            return _error(422, "Validation Failed")
        repo.labels[name] = call.body["color"]
        return shapes.label(repo, name)

    @route("POST", _ISSUE + "/labels")
    def _add_labels(self, call, *names):
        repo, issue = self._issue(call, *names)
        if not self._can_push(call, repo):
            return _error(403, "Must have admin rights to Repository.")
        self._label(repo, issue, call.body["labels"])
        return Answer(200, [shapes.label(repo, name) for name in issue.labels])

    @route("DELETE", _ISSUE + "/labels/{name}")
    def _remove_label(self, call, owner, name, number, label):
        repo, issue = self._issue(call, owner, name, number)
        if label not in issue.labels:
            return _error(404, "Label does not exist")
        repo.update(issue, labels=[other for other in issue.labels if other != label])
        return [shapes.label(repo, other) for other in issue.labels]
