"""What a forge holds. Times are Unix seconds, and may be given as `2025-01-15` too."""

import itertools
import os
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from tests.support.repos import seconds

TOKEN_ENV = "FORGE_TOKEN"
PERSON = "ada"


def iso(moment, timespec="seconds"):
    return moment and datetime.fromtimestamp(moment, UTC).isoformat(timespec=timespec).replace("+00:00", "Z")


def _time(when):
    return seconds(when) if isinstance(when, str) else when


@dataclass(eq=False)
class Milestone:
    id: int  # as the API takes it: GitHub's number, GitLab's global id
    title: str
    created_at: float
    due: str | None = None
    description: str = ""
    is_open: bool = True
    group_id: int | None = None
    updated_at: float | None = None

    def __setattr__(self, name, value):
        """Any edit after it was made counts as an update."""
        if "updated_at" in vars(self) and name != "updated_at" and getattr(self, name) != value:
            self.updated_at = time.time()
        super().__setattr__(name, value)


@dataclass(eq=False)
class Comment:
    id: int
    body: str
    author: str
    created_at: float
    system: bool = False


@dataclass(eq=False)
class Issue:
    id: int
    number: int
    title: str
    opened_at: float
    updated_at: float
    body: str = ""
    author: str = PERSON
    labels: list = field(default_factory=list)
    milestone: Milestone | None = None
    closed_at: float | None = None
    resolution: str | None = None  # not_planned, duplicate, moved or reopened
    type: str | None = None
    priority: str | None = None  # GitHub only
    severity: str | None = None
    confidential: bool = False
    locked: bool = False
    notes: list = field(default_factory=list)  # the comments, and on GitLab the system's notes

    @property
    def is_open(self):
        return self.closed_at is None

    @property
    def comments(self):
        return [note for note in self.notes if not note.system]


@dataclass(eq=False)
class Request(Issue):
    merged_at: float | None = None
    target_branch: str = "main"
    merge_commit: str | None = None
    squash_commit: str | None = None  # GitLab only; GitHub gives it as the merge commit
    head: str = "0" * 40


class Repository:
    def __init__(self, forge, path, *, private=False, default_branch="main", git=None):
        """`git` is a Git repository on disk, which is then served at the forge's clone URL."""
        self.forge, self.path, self.private, self.default_branch, self.git = forge, path, private, default_branch, git
        self.id = next(forge.ids)
        self.issues, self.requests, self.milestones = {}, {}, {}
        self.labels = {}  # name to colour
        self.deleted = set()
        self.transferred = {}  # number to (repository, number)
        self.has_issues = self.has_requests = True
        self.frozen_push = None
        self.archived = self.is_fork = False
        self.members = {PERSON: "write", forge.bot: "write"}  # login to admin, write or read
        self._issue_numbers, self._milestone_numbers = itertools.count(1), itertools.count(1)
        self._request_numbers = self._issue_numbers if forge.tracker == "github" else itertools.count(1)

    @property
    def pushed_at(self):
        """When a ref of its Git repository last moved, or else long ago. A test may set `frozen_push` instead."""
        if self.frozen_push or self.git is None:
            return self.frozen_push or seconds("2015-01-01")
        root = Path(self.git, ".git") if Path(self.git, ".git").is_dir() else Path(self.git)
        return max(os.path.getmtime(folder) for folder, _, _ in os.walk(root / "refs"))  # noqa: PTH204

    def settings(self, **more):
        """The keys of a [[project]] table. The token is expected in the variable TOKEN_ENV."""
        name = self.path.rpartition("/")[2]
        known = {"name": name, "tracker": self.forge.tracker, "repository": self.path, "api_url": self.forge.api_url}
        return known | {"token_env": TOKEN_ENV} | more

    def add_milestone(self, title, *, created_at=None, group=False, **fields):
        """A `group` milestone, on GitLab, is shared with every project of the same top group."""
        number = next(self._milestone_numbers if self.forge.tracker == "github" else self.forge.ids)
        milestone = Milestone(number, title, _time(created_at) or self.forge.now(), **fields)
        milestone.updated_at = self.forge.now()
        sharers = [self]
        if group:
            top = self.path.partition("/")[0]
            milestone.group_id = self.forge.user_id(top)
            sharers = [repo for repo in self.forge.repositories.values() if repo.path.startswith(f"{top}/")]
        for repo in sharers:
            repo.milestones[number] = milestone
        return milestone

    def add_issue(self, title="An issue", **fields):
        """Unless `updated_at` is given it is now, even for an issue opened long ago."""
        return self._add(Issue, self.issues, self._issue_numbers, title, fields)

    def add_request(self, title="A request", **fields):
        fields.setdefault("closed_at", fields.get("merged_at"))
        fields.setdefault("opened_at", fields.get("merged_at"))
        return self._add(Request, self.requests, self._request_numbers, title, fields)

    def _add(self, kind, table, numbers, title, fields):
        fields = {name: _time(value) if name.endswith("_at") else value for name, value in fields.items()}
        with self.forge.lock:
            for name in ("opened_at", "updated_at"):
                fields[name] = fields.get(name) or self.forge.now()
            item = kind(next(self.forge.ids), fields.pop("number", None) or next(numbers), title, **fields)
            item.labels = list(item.labels)
            table[item.number] = item
        return item

    def fill(self, issues=0, requests=0, *, start="2020-01-01", step=3600):
        """Quickly add closed bug reports and merged requests by turns, `step` seconds apart."""
        for index in range(max(issues, requests)):
            moment = _time(start) + index * step
            past = {"opened_at": moment, "updated_at": moment, "closed_at": moment}
            if index < issues:
                self.add_issue(f"Bug {index}", labels=["bug"], **past)
            if index < requests:
                self.add_request(f"Fix {index}", merged_at=moment, merge_commit=f"{index + 1:040x}", **past)

    def update(self, item, **fields):
        """Change an issue or request as a person would, so that it counts as updated."""
        with self.forge.lock:
            for name, value in fields.items():
                assert hasattr(item, name), name
                setattr(item, name, _time(value) if name.endswith("_at") else value)
            item.updated_at = self.forge.now()

    def close(self, item, resolution=None):
        self.update(item, closed_at=self.forge.now(), resolution=resolution)

    def reopen(self, item):
        self.update(item, closed_at=None, resolution="reopened")

    def delete(self, issue):
        with self.forge.lock:
            del self.issues[issue.number]
            self.deleted.add(issue.number)

    def transfer(self, issue, other):
        """Move an issue to another repository. GitLab leaves a closed one behind."""
        moved = other.add_issue(issue.title, body=issue.body, author=issue.author)
        if self.forge.tracker == "gitlab":
            self.close(issue, "moved")
        else:
            self.delete(issue)
            self.transferred[issue.number] = (other, moved.number)

    def rename(self, path):
        """The old path goes on redirecting."""
        self.path = path
        self.forge.repositories[path.lower()] = self

    def add_comment(self, issue, body, author=PERSON):
        comment = Comment(next(self.forge.ids), body, author, self.forge.now())
        self.update(issue, notes=[*issue.notes, comment])
        return comment

    def delete_comment(self, issue, comment):
        """This does not count as an update of the issue, which is the harder case for a client."""
        with self.forge.lock:
            issue.notes.remove(comment)

    def tracking_issues(self, milestone=None, author=None):
        """What the bot, or this author, has opened in a milestone, whether it is open or closed."""
        with self.forge.lock:
            own = [issue for issue in self.issues.values() if issue.author == (author or self.forge.bot)]
        return [issue for issue in own if issue.milestone and milestone in (None, issue.milestone)]
