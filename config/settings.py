"""The shape of faultcast.toml."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from config.errors import InputError
from config.rules import Rules
from config.spelling import suggest
from config.target import Target
from config.trackers import TrackerKind
from config.values import (
    BrokerUrl,
    DatabaseUrl,
    FilePath,
    GitSource,
    Label,
    Name,
    Network,
    OwnerPath,
    RefOrDate,
    RepositoryPath,
    Text,
    Variable,
    WebUrl,
)


def _refuse_repeats(kind: str, names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"has {times} {kind}s named {name!r}. Give each a name of its own")


class StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)


class Range(StrictModel):
    """Commits, chosen as with `--ref`, `--since` and `--not`."""

    ref: Text | None = None  # None: the project's branch
    since: RefOrDate | None = None
    exclude: tuple[Text, ...] = Field(default=(), alias="not")


class ReleaseLine(Range):
    name: Name
    worklist_issue: bool = False
    backport_label: Label | None = None


class Milestones(StrictModel):
    include: tuple[str, ...] = ("*",)  # globs for titles
    exclude: tuple[str, ...] = ()
    description_block: bool = False
    due_date_label: bool = True
    ranges: dict[str, Range] = {}  # by title

    def admits(self, title: str) -> bool:
        def matches(globs: tuple[str, ...]) -> bool:
            return any(title == glob or fnmatchcase(title, glob) for glob in globs)

        return matches(self.include) and not matches(self.exclude)


class Tracked(StrictModel):
    """The keys that an organisation shares with its projects."""

    tracker: TrackerKind
    api_url: WebUrl | None = None
    ca_file: FilePath | None = None
    token_env: Variable | None = None
    token_file: FilePath | None = None
    app_id: int | None = None
    app_installation_id: int | None = None
    app_key_env: Variable | None = None
    app_key_file: FilePath | None = None
    webhook_secret_env: Variable | None = None
    webhook_secret_file: FilePath | None = None
    publish: bool = False
    public: bool = False
    origins: bool = True
    branch_issue: bool = False
    rules: Rules = Rules()
    target: Target = Target()
    milestones: Milestones = Milestones()

    @property
    @abstractmethod
    def path(self) -> str:
        """On the tracker."""

    @model_validator(mode="after")
    def _can_sign_in(self) -> Self:
        title = self.tracker.traits.title
        if self.tracker.traits.needs_address and self.api_url is None:
            raise ValueError(f"is on {title}, so it needs the site's address. Set api_url, as in https://codeberg.org")
        has_key = bool(self.app_key_env or self.app_key_file)
        if has_key or self.app_id is not None or self.app_installation_id is not None:
            if not self.tracker.traits.has_apps:
                raise ValueError(f"is on {title}, which has no Apps. Use token_env or token_file")
            if self.app_id is None or not has_key:
                raise ValueError(f"needs app_id, and app_key_env or app_key_file, to sign in as a {title} App")
        return self


class Project(Tracked):
    name: Name
    repository: RepositoryPath
    git_url: GitSource | None = None
    branch: Text | None = None
    release_line: tuple[ReleaseLine, ...] = ()

    @property
    def path(self) -> str:
        return self.repository

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _refuse_repeats("release line", (line.name for line in self.release_line))
        for line in (line for line in self.release_line if line.worklist_issue or line.backport_label):
            if not (self.origins and line.ref and (line.exclude or line.since)):
                raise ValueError(
                    f"asks for the backports of the line {line.name}. That takes origins = true, and for the line a "
                    'ref and the branch that it forked from, such as not = ["main"]'
                )
        if not self.tracker.admits(self.repository):
            raise ValueError(f"is on {self.tracker.traits.title}, so its repository must look like owner/name")
        return self


class Organisation(Tracked):
    """An organisation or a group, whose repositories are found by listing it."""

    owner: OwnerPath
    include: tuple[str, ...] = ("*",)  # globs for the paths below the owner
    exclude: tuple[str, ...] = ()
    forks: bool = False

    @property
    def path(self) -> str:
        return self.owner

    def owns(self, repository: str) -> bool:
        return repository.lower().startswith(f"{self.owner.lower()}/")

    def admits(self, repository: str) -> bool:
        def matches(globs: tuple[str, ...]) -> bool:
            return any(fnmatchcase(repository[len(self.owner) + 1 :].lower(), glob.lower()) for glob in globs)

        return self.owns(repository) and matches(self.include) and not matches(self.exclude)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.tracker.admits(f"{self.owner}/name"):
            raise ValueError(f"is on {self.tracker.traits.title}, so its owner must be one name, such as acme")
        return self


class Service(StrictModel):
    sync_seconds: float = Field(default=900, gt=0, le=31 * 86_400)  # between scheduled syncs
    burst_seconds: float = Field(default=2, ge=0, le=600)  # the quiet time that ends a burst of webhooks
    lease_seconds: float = Field(default=30, gt=0, le=3600)  # how long a project's lock outlives its holder
    stall_seconds: float = Field(default=60, gt=0, le=86_400)  # how long a Git transfer may make no progress
    step_seconds: float = Field(default=7200, gt=0, le=31 * 86_400)  # how long one step of a sync may take
    reserve: float = Field(default=0.1, ge=0, le=0.7)  # the share of a token's quota that is left to its other users
    trusted_proxies: tuple[Network, ...] = ()  # whose X-Forwarded-For is believed


class Settings(StrictModel):
    data_dir: FilePath = Field(default=Path("data"), validate_default=True)
    database_url: DatabaseUrl | None = Field(default=None, repr=False)
    broker_url: BrokerUrl | None = Field(default=None, repr=False)
    dashboard_token_env: Variable | None = None
    dashboard_token_file: FilePath | None = None
    service: Service = Service()
    rules: Rules = Rules()
    organisation: tuple[Organisation, ...] = ()
    project: tuple[Project, ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _refuse_repeats("project", (project.name for project in self.project))
        return self

    def project_named(self, name: str) -> Project:
        for project in self.project:
            if project.name == name:
                return project
        names = [project.name for project in self.project]
        raise InputError(f"No project is named {name!r}. {suggest(name, names) or 'Add a [[project]] table.'}")
