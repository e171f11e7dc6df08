"""A fake of GitLab's REST API."""

import json
import re
from zlib import crc32

from tests.support.forges import gitlab_shapes as shapes
from tests.support.forges.model import Comment
from tests.support.forges.server import Answer, Forge, route
from tests.support.repos import seconds

_PROJECT = "/projects/{id}"
_ISSUE = _PROJECT + "/issues/{iid}"
_TEXT_LIMIT, _TITLE_LIMIT = 1_000_000, 255
_COUNT_LIMIT = 10_000  # above this, a list no longer says how long it is
_STATUSES = {"not_planned": ("Won't do", "canceled"), "duplicate": ("Duplicate", "canceled")}
_FENCED = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)
_QUICK_ACTION = re.compile(r"^/[a-z_]+\b.*", re.IGNORECASE | re.MULTILINE)


def _error(status, message, **headers):
    return Answer(status, {"message": f"{status} {message}"}, headers)


class FakeGitLab(Forge):
    tracker = "gitlab"
    api_path = "/api/v4"

    def __init__(self, tls=None):
        super().__init__(tls)
        self.shared_with_groups = []  # other groups' projects
        self.default_type = "Issue"  # its name can be changed
        self.has_statuses = False  # they come with a licence; None plays a server that does not know of them
        self.offset_limit = 50_000
        self.quick_actions = []  # the lines of written text that GitLab would have run

    def _authenticate(self, call):
        token = call.headers.get("PRIVATE-TOKEN") or call.headers.get("Authorization", "").partition(" ")[2]
        if token not in self.accounts and (token or call.method != "GET"):
            raise _error(401, "Unauthorized")
        if call.method != "GET" and not self.accounts[token].can_write:
            raise Answer(403, {"error": "insufficient_scope", "scope": "api"})
        account = self.accounts.get(token)
        for pattern, permission in ((account and account.lacks) or {}).items():
            if re.search(pattern, call.path):
                needs = f"a fine-grained personal access token with the following permissions: [{permission}]."
                why = f"Access denied: This operation requires {needs}"
                raise Answer(403, {"error": "insufficient_granular_scope", "error_description": why})
        return account

    def _not_found(self):
        return _error(404, "Not found")

    def _quota_headers(self):
        values = {"Limit": 2000, "Remaining": self.quota, "Reset": int(self.now() + self.quota_seconds)}
        return {f"RateLimit-{name}": value for name, value in values.items()}

    def _rate_limited(self, status=None):
        headers = {"Retry-After": 60 if status else self.quota_seconds, "Content-Type": "text/plain"}
        return Answer(429, b"Retry later\n", headers)

    def _repo(self, call, key):
        by_id = (repo for repo in self.repositories.values() if str(repo.id) == key)
        repo = self.repositories.get(key.lower()) or next(by_id, None)
        if repo is None or (repo.private and call.account is None):
            raise _error(404, "Project Not Found")
        if key.lower() not in (str(repo.id), repo.path.lower()):
            if call.method != "GET":
                raise _error(405, "Non GET methods are not allowed for moved projects")
            raise _error(
                301, "Moved", Location=self.api_url + re.sub("^/projects/[^/]+", f"/projects/{repo.id}", call.path)
            )
        return repo

    def _issue(self, call, key, number):
        repo = self._repo(call, key)
        return repo, self._among(repo.issues, number)

    def _note(self, call, key, number, note):
        repo, issue = self._issue(call, key, number)
        comment = self._among({comment.id: comment for comment in issue.comments}, note)
        if comment.author != call.account.login and repo.members.get(call.account.login) != "admin":
            raise _error(403, "Forbidden")
        return repo, issue, comment

    def _text(self, text, limit=_TEXT_LIMIT):
        if not text or len(text) > limit:
            raise _error(400, "Bad request - too long or blank")
        self.quick_actions += _QUICK_ACTION.findall(_FENCED.sub("", text))
        return text.replace("\r", "").rstrip()

    def _list(self, call, items, shape):
        answer, page, last = self._page(call, items, shape, 20)
        if (page - 1) * len(answer.data) >= self.offset_limit:
            return Answer(405, {"error": f"Offset pagination has a maximum allowed offset of {self.offset_limit}"})
        is_counted, following = len(items) <= _COUNT_LIMIT, page + 1 if page < last else ""
        answer.headers = self._links(call, prev=page - 1, next=following, first=1, last=is_counted and last)
        answer.headers |= {"X-Page": page, "X-Next-Page": following}
        answer.headers |= {"X-Total": len(items), "X-Total-Pages": last} if is_counted else {}
        return answer

    def _search(self, call, items, shape):
        if after := self._option(call, "updated_after"):
            after = seconds(after)
            items = [item for item in items if item.updated_at >= after]
        if before := self._option(call, "updated_before"):
            before = seconds(before)
            items = [item for item in items if item.updated_at <= before]
        if author := self._option(call, "author_username"):
            items = [item for item in items if item.author == author]
        field = "updated_at" if self._option(call, "order_by") == "updated_at" else "opened_at"
        descending = self._option(call, "sort", "desc") == "desc"
        return self._list(call, sorted(items, key=lambda i: (getattr(i, field), i.id), reverse=descending), shape)

    @route("GET", "/user")
    def _get_user(self, call):
        return shapes.user(self, call.account.login) if call.account else _error(401, "Unauthorized")

    @route("GET", "/personal_access_tokens/self")
    def _get_token(self, call):
        if call.account.lacks is not None:
            return {"active": True, "scopes": ["granular"]}
        return {"active": True, "scopes": ["api"] if call.account.can_write else ["read_api", "read_repository"]}

    @route("GET", "/api/graphql")
    def _query(self, call):
        variables = json.loads(call.query["variables"])
        issues = self._repo(call, variables["path"]).issues
        if "WorkItemWidgetStatus" in call.query["query"]:
            if self.has_statuses is None:
                return {
                    "errors": [{"message": "No such type WorkItemWidgetStatus, so it can't be a fragment condition"}]
                }
            found = [issues[int(n)] for n in variables["iids"] if int(n) in issues]
            nodes = [{"iid": str(issue.number), "widgets": [{}, *self._status_widgets(issue)]} for issue in found]
        elif "workItemTypes" in call.query["query"]:
            names = {issue.type for issue in issues.values() if issue.type}.union(shapes.BUILT_IN_TYPES)
            nodes = [self._work_item_type(name) for name in names]
            if call.account and call.account.lacks is not None:  # no fine-grained permission covers these
                nodes = [None] * len(nodes)
        elif len(variables["iids"]) <= 100:
            nodes = [{"iid": n, "workItemType": self._work_item_type(issues[int(n)].type)} for n in variables["iids"]]
        else:
            return {"errors": [{"message": "iids is too long (maximum is 100)"}]}
        return {"data": {"project": {"found": {"nodes": nodes}}}}

    def _status_widgets(self, issue):
        name, category = _STATUSES.get(issue.resolution, ("Done", "done")) if issue.closed_at else ("To do", "to_do")
        return (
            [{"status": {"name": name, "category": category}}] if self.has_statuses and issue.type != "Incident" else []
        )

    def _work_item_type(self, name):
        is_default = name in (None, "Issue")
        number = 1 if is_default else 1001 + crc32(name.encode())
        return {"id": f"gid://gitlab/WorkItems::Type/{number}", "name": self.default_type if is_default else name}

    @route("GET", "/users")
    def _list_users(self, call):
        logins = {login for repo in self.repositories.values() for login in repo.members} | self.user_ids.keys()
        wanted = self._option(call, "username", "").lower()
        return self._list(call, sorted(n for n in logins if wanted in ("", n.lower())), lambda n: shapes.user(self, n))

    @route("GET", "/groups/{id}/projects")
    def _list_projects(self, call, group):
        owned = self._owned_by(call, group)
        if self._option(call, "include_subgroups") != "true":
            owned = [repo for repo in owned if repo.path.count("/") == group.count("/") + 1]
        if self._option(call, "with_shared") != "false":
            owned += self.shared_with_groups
        owned = owned if self._option(call, "sort") == "asc" else owned[::-1]
        return self._list(call, owned, lambda repo: shapes.project(repo, call.account))

    def _group_projects(self, call, group):
        """`group` is a path or an id."""
        if not self.has_feed:
            raise self._not_found()
        return self._owned_by(call, next((name for name, n in self.user_ids.items() if str(n) == group), group))

    @route("GET", "/groups/{id}/issues")
    def _list_group_issues(self, call, group):
        homes = {issue: repo for repo in self._group_projects(call, group) for issue in repo.issues.values()}
        title = self._option(call, "milestone")
        issues = [issue for issue in homes if title in (None, issue.milestone and issue.milestone.title)]
        return self._search(call, issues, lambda issue: shapes.issue(homes[issue], issue))

    @route("GET", "/groups/{id}/merge_requests")
    def _list_group_requests(self, call, group):
        homes = {item: repo for repo in self._group_projects(call, group) for item in repo.requests.values()}
        return self._search(call, homes, lambda item: shapes.merge_request(homes[item], item))

    @route("GET", "/groups/{id}/milestones")
    def _list_group_milestones(self, call, group):
        homes = {item: repo for repo in self._group_projects(call, group) for item in repo.milestones.values()}
        after, descendants = seconds(call.query["updated_after"]), self._option(call, "include_descendants") == "true"
        found = [item for item in homes if item.updated_at >= after and (descendants or item.group_id)]
        return self._list(call, found, lambda item: shapes.milestone(homes[item], item))

    @route("GET", _PROJECT)
    def _get_project(self, call, key):
        return shapes.project(self._repo(call, key), call.account)

    @route("GET", _PROJECT + "/members/all/{user_id}")
    def _get_member(self, call, key, number):
        members = self._repo(call, key).members
        login = self._among({self.user_id(login): login for login in members}, number)
        return shapes.user(self, login) | {"access_level": shapes.ACCESS_LEVELS[members[login]]}

    @route("GET", _PROJECT + "/milestones")
    def _list_milestones(self, call, key):
        if call.account is None:
            return _error(401, "Unauthorized")
        repo, ancestors = self._repo(call, key), self._option(call, "include_ancestors") == "true"
        milestones = [milestone for milestone in repo.milestones.values() if ancestors or not milestone.group_id]
        return self._list(call, milestones, lambda milestone: shapes.milestone(repo, milestone))

    @route("GET", "/{kind}/{id}/milestones/{milestone_id}")
    def _get_milestone(self, call, kind, key, number):
        group = int(key) if kind == "groups" else None
        for repo in self.repositories.values() if group else [self._repo(call, key)]:
            if (milestone := repo.milestones.get(int(number))) and milestone.group_id == group:
                milestone.title = call.body.get("title", milestone.title)
                milestone.description = call.body.get("description", milestone.description)
                return shapes.milestone(repo, milestone)
        return self._not_found()

    @route("PUT", "/{kind}/{id}/milestones/{milestone_id}")
    def _edit_milestone(self, call, *keys):
        return self._get_milestone(call, *keys)

    @route("GET", _PROJECT + "/merge_requests")
    def _list_requests(self, call, key):
        repo = self._repo(call, key)
        if not repo.has_requests:
            return _error(403, "Forbidden")
        return self._search(call, repo.requests.values(), lambda item: shapes.merge_request(repo, item))

    @route("PUT", _PROJECT + "/merge_requests/{number}")
    def _edit_request(self, call, key, number):
        repo = self._repo(call, key)
        request = self._among(repo.requests, number)
        if repo.members.get(call.account.login) not in ("admin", "write"):
            return _error(403, "Forbidden")
        repo.update(request, labels=list(dict.fromkeys([*request.labels, *call.body["add_labels"].split(",")])))
        return shapes.merge_request(repo, request)

    @route("GET", _PROJECT + "/issues")
    def _list_issues(self, call, key):
        repo = self._repo(call, key)
        if not repo.has_issues:
            return _error(403, "Forbidden")
        issues = [issue for issue in repo.issues.values() if call.account or not issue.confidential]
        return self._search(call, issues, lambda issue: shapes.issue(repo, issue))

    @route("POST", _PROJECT + "/issues")
    def _create_issue(self, call, key):
        repo = self._repo(call, key)
        if not repo.has_issues:
            return _error(403, "Forbidden")
        issue = repo.add_issue(self._text(call.body.get("title"), _TITLE_LIMIT), author=call.account.login)
        issue.labels = [name for name in call.body.get("labels", "").split(",") if name]  # as even a Guest may
        return self._edit_issue(call, key, issue.number)

    @route("GET", _ISSUE)
    def _get_issue(self, call, *keys):
        return shapes.issue(*self._issue(call, *keys))

    @route("PUT", _ISSUE)
    def _edit_issue(self, call, *keys):
        (repo, issue), body = self._issue(call, *keys), call.body
        changes = {"body": self._text(body["description"])} if "description" in body else {}
        if "title" in body:
            changes["title"] = self._text(body["title"], _TITLE_LIMIT)
        if "state_event" in body:
            changes["closed_at"] = self.now() if body["state_event"] == "close" else None
        if repo.members.get(call.account.login) in ("admin", "write"):  # or else these are dropped without a word
            if "milestone_id" in body:
                changes["milestone"] = repo.milestones.get(body["milestone_id"])
            labels = body["labels"].split(",") if "labels" in body else issue.labels
            labels = dict.fromkeys([*labels, *body.get("add_labels", "").split(",")])
            changes["labels"] = [
                name for name in labels if name and name not in body.get("remove_labels", "").split(",")
            ]
            repo.labels = dict.fromkeys(changes["labels"], "#6699cc") | repo.labels
        note = Comment(next(self.ids), "changed the issue", call.account.login, self.now(), system=True)
        repo.update(issue, notes=[*issue.notes, note], **changes)
        return shapes.issue(repo, issue)

    @route("DELETE", _ISSUE)
    def _delete_issue(self, call, *keys):
        repo, issue = self._issue(call, *keys)
        if repo.members.get(call.account.login) != "admin":
            return _error(403, "Forbidden")
        repo.delete(issue)
        return Answer(204)

    @route("GET", _ISSUE + "/notes")
    def _list_notes(self, call, *keys):
        repo, issue = self._issue(call, *keys)
        notes = issue.notes if self._option(call, "sort") == "asc" else issue.notes[::-1]
        return self._list(call, notes, lambda note: shapes.note(repo, note))

    @route("POST", _ISSUE + "/notes")
    def _create_note(self, call, *keys):
        repo, issue = self._issue(call, *keys)
        if issue.locked:
            return _error(403, "Forbidden")
        return shapes.note(repo, repo.add_comment(issue, self._text(call.body.get("body")), call.account.login))

    @route("PUT", _ISSUE + "/notes/{note_id}")
    def _edit_note(self, call, *keys):
        repo, issue, comment = self._note(call, *keys)
        comment.body = self._text(call.body.get("body"))
        repo.update(issue)
        return shapes.note(repo, comment)

    @route("DELETE", _ISSUE + "/notes/{note_id}")
    def _delete_note(self, call, *keys):
        repo, issue, comment = self._note(call, *keys)
        repo.delete_comment(issue, comment)
        return Answer(204)

    @route("POST", _PROJECT + "/labels")
    def _create_label(self, call, key):
        repo, name, colour = self._repo(call, key), call.body["name"], call.body["color"]
        if name in repo.labels:
            return _error(409, "Label already exists")
        if "," in name or not re.fullmatch("#[0-9a-f]{6}", colour):
            return _error(400, "Bad request")
        repo.labels[name] = colour
        return {"id": next(self.ids), "name": name, "color": colour}
