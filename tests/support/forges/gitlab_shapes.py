"""GitLab's JSON."""

from tests.support.forges.model import iso

ACCESS_LEVELS = {"admin": 50, "write": 30, "read": 10}
BUILT_IN_TYPES = ("Issue", "Incident", "Task")


def _time(time):
    return iso(time, "milliseconds")


def _web(repo):
    return f"{repo.forge.url}/{repo.path}"


def user(forge, login):
    return {"id": forge.user_id(login), "username": login, "name": login.title(), "state": "active"}


def project(repo, account):
    level = account and ACCESS_LEVELS.get(repo.members.get(account.login))
    simple = {
        "id": repo.id,
        "path_with_namespace": repo.path,
        "default_branch": repo.default_branch,
        "web_url": _web(repo),
        "last_activity_at": _time(repo.pushed_at),
        "http_url_to_repo": f"{_web(repo)}.git",
    }
    if account is None:
        return simple
    return simple | {
        "visibility": "private" if repo.private else "public",
        "archived": repo.archived,
        **({"forked_from_project": {"id": 1}} if repo.is_fork else {}),
        "issues_enabled": repo.has_issues,
        "merge_requests_enabled": repo.has_requests,
        "permissions": {"project_access": level and {"access_level": level}, "group_access": None},
    }


def milestone(repo, item):
    return item and {
        "id": item.id,
        "iid": item.id % 100,
        **({"group_id": item.group_id} if item.group_id else {"project_id": repo.id}),
        "title": item.title,
        "description": item.description,
        "state": "active" if item.is_open else "closed",
        "created_at": _time(item.created_at),
        "updated_at": _time(item.updated_at),
        "due_date": item.due,
        "start_date": None,
        "web_url": f"{_web(repo)}/-/milestones/{item.id % 100}",
    }


def _item(repo, item, kind):
    return {
        "id": item.id,
        "iid": item.number,
        "project_id": repo.id,
        "title": item.title,
        "description": item.body or None,
        "state": "opened" if item.is_open else "closed",
        "author": user(repo.forge, item.author),
        "labels": list(item.labels),
        "milestone": milestone(repo, item.milestone),
        "user_notes_count": len(item.comments),
        "discussion_locked": item.locked or None,
        "created_at": _time(item.opened_at),
        "updated_at": _time(item.updated_at),
        "closed_at": _time(item.closed_at),
        "web_url": f"{_web(repo)}/-/{kind}/{item.number}",
    }


def issue(repo, item):
    original = f"{repo.forge.api_url}/projects/{repo.id}/issues/1" if item.resolution == "duplicate" else None
    return _item(repo, item, "issues") | {
        "confidential": item.confidential,
        "issue_type": item.type.lower() if item.type in BUILT_IN_TYPES else "issue",
        "severity": (item.severity or "unknown").upper(),
        "moved_to_id": item.id + 1 if item.resolution == "moved" else None,
        "_links": {"closed_as_duplicate_of": original},
    }


def merge_request(repo, item):
    return _item(repo, item, "merge_requests") | {
        **({"state": "merged", "closed_at": None} if item.merged_at else {}),
        "merged_at": _time(item.merged_at),
        "target_branch": item.target_branch,
        "source_branch": "topic",
        "sha": item.head,
        "merge_commit_sha": item.merge_commit,
        "squash_commit_sha": item.squash_commit,
    }


def note(repo, item):
    return {
        "id": item.id,
        "body": item.body,
        "author": user(repo.forge, item.author),
        "system": item.system,
        "noteable_type": "Issue",
        "created_at": _time(item.created_at),
        "updated_at": _time(item.created_at),
    }
