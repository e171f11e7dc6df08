"""GitHub's JSON, with every field that its OpenAPI description requires."""

from tests.support.forges.model import PERSON, Request, iso

_LONG_AGO = "2015-01-01T00:00:00Z"
_DATES = {"created_at": _LONG_AGO, "updated_at": _LONG_AGO}
_USER_LINKS = "avatar events followers following gists html organizations received_events repos starred subscriptions"
_REPOSITORY_LINKS = """
    archive assignees blobs branches collaborators comments commits compare contents contributors deployments downloads
    events forks git git_commits git_refs git_tags hooks issue_comment issue_events issues keys labels languages merges
    milestones notifications pulls releases ssh stargazers statuses subscribers subscription svn tags teams trees"""
_REPOSITORY_COUNTS = """
    forks forks_count network_count open_issues open_issues_count size stargazers_count subscribers_count watchers
    watchers_count"""
_REPOSITORY_FLAGS = "archived disabled fork has_discussions has_downloads has_pages has_projects has_wiki"
_PULL_LINKS = "comments commits statuses html issue review_comments review_comment self"


def _node(number, url, links=""):
    return {"id": number, "node_id": f"N_{number}", "url": url} | {f"{n}_url": f"{url}/{n}" for n in links.split()}


def _api(repo):
    return f"{repo.forge.api_url}/repos/{repo.path}"


def _web(repo):
    return f"{repo.forge.url}/{repo.path}"


def user(forge, login):
    number = forge.user_id(login)
    kind = "Bot" if login.endswith("[bot]") else "User"
    node = _node(number, f"{forge.api_url}/user/{number}", _USER_LINKS)
    return node | {"login": login, "type": kind, "gravatar_id": "", "site_admin": False}


def profile(forge, login):
    blank = dict.fromkeys(("bio", "blog", "company", "email", "hireable", "location", "name"))
    counts = dict.fromkeys(("followers", "following", "public_gists", "public_repos"), 0)
    return user(forge, login) | blank | counts | _DATES


def repository(repo):
    owner, _, name = repo.path.partition("/")
    return {
        **_node(repo.id, _api(repo), _REPOSITORY_LINKS),
        **dict.fromkeys(_REPOSITORY_COUNTS.split(), 0),
        **dict.fromkeys(_REPOSITORY_FLAGS.split(), False),
        **dict.fromkeys(("description", "homepage", "language", "license", "mirror_url")),
        **_DATES,
        "pushed_at": iso(repo.pushed_at),
        "name": name,
        "full_name": repo.path,
        "owner": user(repo.forge, owner),
        "private": repo.private,
        "html_url": _web(repo),
        "clone_url": f"{_web(repo)}.git",
        "default_branch": repo.default_branch,
        "has_issues": repo.has_issues,
        "archived": repo.archived,
        "fork": repo.is_fork,
    }


def label(repo, name):
    node = _node(repo.forge.user_id(f"label {name}"), f"{_api(repo)}/labels/x")
    looks = {"name": name, "color": repo.labels.get(name, "ededed"), "description": "", "default": False}
    return node | looks | {"archived_at": None, "archived_by": None}


def milestone(repo, item):
    return item and {
        **_node(repo.id * 1000 + item.id, f"{_api(repo)}/milestones/{item.id}", "labels"),
        "html_url": f"{_web(repo)}/milestone/{item.id}",
        "number": item.id,
        "title": item.title,
        "description": item.description or None,
        "state": "open" if item.is_open else "closed",
        "creator": user(repo.forge, PERSON),
        "open_issues": 0,
        "closed_issues": 0,
        "created_at": iso(item.created_at),
        "updated_at": iso(item.created_at),
        "closed_at": None if item.is_open else iso(item.created_at),
        "due_on": item.due and f"{item.due}T07:00:00Z",
    }


def _item(repo, item):
    return {
        "html_url": f"{_web(repo)}/{'pull' if isinstance(item, Request) else 'issues'}/{item.number}",
        "number": item.number,
        "title": item.title,
        "body": item.body or None,
        "state": "open" if item.is_open else "closed",
        "locked": item.locked,
        "user": user(repo.forge, item.author),
        "assignee": None,
        "author_association": "NONE",
        "labels": [label(repo, name) for name in item.labels],
        "milestone": milestone(repo, item.milestone),
        "created_at": iso(item.opened_at),
        "updated_at": iso(item.updated_at),
        "closed_at": iso(item.closed_at),
    }


def issue(repo, item):
    data = _node(item.id, f"{_api(repo)}/issues/{item.number}", "comments events labels") | _item(repo, item)
    data |= {"repository_url": _api(repo), "comments": len(item.comments)}
    if isinstance(item, Request):
        links = dict.fromkeys(("url", "html_url", "diff_url", "patch_url"), data["html_url"])
        return data | {"pull_request": links | {"merged_at": iso(item.merged_at)}}
    kind = item.type and {"id": 1, "node_id": "T_1", "name": item.type, "description": None}
    reason = item.resolution or (None if item.is_open else "completed")
    chosen = {"Priority": item.priority, "Severity": item.severity}
    values = [_field_value(name, option) for name, option in chosen.items() if option]
    return data | {"state_reason": reason, "type": kind, "issue_field_values": values}


def _field_value(name, option):
    field = {"issue_field_id": 1, "issue_field_name": name, "node_id": "F_1", "data_type": "single_select"}
    return field | {"value": 7, "single_select_option": {"id": 7, "name": option, "color": "red"}}


def pull(repo, item):
    url = f"{_api(repo)}/pulls/{item.number}"
    side = {"label": "", "sha": item.head, "repo": repository(repo), "user": user(repo.forge, PERSON)}
    return {
        **_node(item.id, url, "comments commits diff issue patch review_comment review_comments statuses"),
        **_item(repo, item),
        "_links": {name: {"href": url} for name in _PULL_LINKS.split()},
        "auto_merge": None,
        "base": side | {"ref": item.target_branch},
        "head": side | {"ref": "topic"},
        "merged_at": iso(item.merged_at),
        # GitHub names a trial merge here until the request is merged.
        "merge_commit_sha": item.merge_commit or item.squash_commit if item.merged_at else "f" * 40,
    }


def comment(repo, parent, item):
    return {
        **_node(item.id, f"{_api(repo)}/issues/comments/{item.id}"),
        "html_url": f"{_web(repo)}/issues/{parent.number}#issuecomment-{item.id}",
        "issue_url": f"{_api(repo)}/issues/{parent.number}",
        "body": item.body,
        "user": user(repo.forge, item.author),
        "created_at": iso(item.created_at),
        "updated_at": iso(item.created_at),
    }


def app(forge):
    return {
        **_node(forge.app_id, f"{forge.url}/apps/faultcast", "external html"),
        **_DATES,
        "slug": forge.app_bot.removesuffix("[bot]"),
        "name": "faultcast",
        "description": None,
        "owner": user(forge, PERSON),
        "permissions": forge.app_permissions,
        "events": [],
    }


def installation(forge):
    return {
        **_node(forge.installation_id, f"{forge.api_url}/app/installation", "access_tokens html repositories"),
        **_DATES,
        **dict.fromkeys(("single_file_name", "suspended_at", "suspended_by")),
        "app_id": forge.app_id,
        "app_slug": app(forge)["slug"],
        "account": None,
        "target_id": forge.user_id(PERSON),
        "target_type": "User",
        "repository_selection": "all",
        "permissions": forge.app_permissions,
        "events": [],
    }
