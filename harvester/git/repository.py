"""Opens a repository by path or URL, and looks up its refs."""

import configparser
import difflib
import re
import shlex
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from config.errors import InputError
from config.paths import refuse_link_loop
from harvester.git.credentials import GitCredentials
from harvester.git.remote import STALL_SECONDS, Remote, is_url, without_secrets
from harvester.git.runner import Git, GitError, Progress
from harvester.git.version import dotted, git_version
from harvester.trackers.dialect import dialects

USUAL_DEFAULTS = ("main", "master", "trunk", "develop")
_NO_NAME = ("", "repo", "repository", "bare", ".bare", "mirror", "clone", "checkout")  # of a folder


@dataclass(frozen=True)
class Refs:
    """Names, and the commits that they point at."""

    branches: dict[str, str]  # with those of `origin` that have no local twin
    tags: dict[str, str]


class Repository:
    def __init__(self, git_dir: Path, source: str, cache_dir: Path, remote: Remote | None = None) -> None:
        self.git_dir = git_dir
        self.source = source
        self.cache_dir = cache_dir
        self.remote = remote  # only a clone of our own has one, so nothing is ever fetched into a user's
        self.git = Git.in_git_dir(git_dir)
        # Whoever will trace origins puts a list here. Reading the history fills it, and the tracer empties it.
        self.listings: list[bytes] | None = None

    @property
    def name(self) -> str:
        if is_url(self.source):
            return _name_in(self.source)
        folder = self.git_dir.parent if self.git_dir.name == ".git" else Path(self.source).resolve()
        name = folder.name.removesuffix(".git")
        if name.lower() not in _NO_NAME:
            return name
        if origin := self.remotes.get("origin"):
            return _name_in(without_secrets(origin)) if is_url(origin) else Path(origin).name.removesuffix(".git")
        return name if self.git_dir.name == ".git" else folder.parent.name or name

    @property
    def subfolder(self) -> str:
        """Where the source lies in the work tree, if not at its top."""
        folder, top = Path(self.source).resolve(), self.git_dir.parent
        is_inside = self.git_dir.name == ".git" and top in folder.parents and not folder.is_relative_to(self.git_dir)
        return folder.relative_to(top).as_posix() if is_inside and not is_url(self.source) else ""

    @cached_property
    def refs(self) -> Refs:
        fields = "--format=%(refname) %(objectname) %(*objectname) %(*objecttype)"
        found: dict[str, dict[str, str]] = {"refs/remotes/origin/": {}, "refs/heads/": {}, "refs/tags/": {}}
        for line in filter(None, self.git.text("for-each-ref", fields, *found).split("\n")):
            name, target, tagged, tagged_type = line.split(" ")
            if tagged_type == "tag":  # a tag of a tag, of which Git before 2.45 takes off only one layer
                tagged = self.git.text("rev-parse", f"{tagged}^{{}}")
            for prefix, named in found.items():
                if name.startswith(prefix) and name != f"{prefix}HEAD":
                    named[name.removeprefix(prefix)] = tagged or target
        remote, local, tags = found.values()
        return Refs(remote | local, tags)

    @cached_property
    def remotes(self) -> dict[str, str]:
        """Each remote's address, as the repository's configuration gives it."""
        from git import Repo

        with suppress(configparser.Error, ValueError), Repo(self.git_dir, expand_vars=False) as repo:
            return {remote.name: getattr(remote, "url", "") for remote in repo.remotes}
        return {}  # Git reads some files that GitPython cannot, such as one that is not UTF-8

    def default_branch(self) -> str:
        """The checked-out branch, `HEAD` if it is detached, or the likeliest branch if it points nowhere."""
        if self._commit("HEAD"):
            return (self.git.ask("symbolic-ref", "--quiet", "HEAD") or "HEAD").removeprefix("refs/heads/")
        branches = self.refs.branches
        if not branches:
            raise InputError(f"The repository {self.source} is empty: it has no commits yet. Commit or push first.")
        return next((name for name in USUAL_DEFAULTS if name in branches), min(branches))

    def find(self, ref: str) -> str | None:
        """The commit that a ref names. A branch wins over a tag of the same name."""
        branches = self.refs.branches
        return branches.get(ref) or self._commit(ref) or branches.get(ref.removeprefix("origin/"))

    def resolve(self, ref: str, *, or_else: str = "") -> str:
        if commit := self.find(ref):
            return commit
        self.default_branch()  # an empty repository has its own message
        near = difflib.get_close_matches(ref, [*self.refs.branches, *self.refs.tags], n=3)
        hint = f"Did you mean {' or '.join(near)}?" if near else "List them with `git branch -a` and `git tag`."
        raise InputError(f"{self.source} has no branch, tag or commit named {ref!r}{or_else}. {hint}")

    def web_url(self) -> str | None:
        """The project's page, if its host is known to run a tracker."""
        url = self.source if is_url(self.source) else self.remotes.get("origin", "")
        hosts = "|".join(dialect.known_hosts for dialect in dialects())
        forge = re.fullmatch(rf"(?:\w+://)?(?:[\w.-]+@)?({hosts})[:/]([\w./-]+?)(?:\.git)?/?", without_secrets(url))
        return f"https://{forge[1]}/{forge[2]}" if forge else None

    def _commit(self, ref: str) -> str | None:
        if ref.startswith(("-", "^")) or "\0" in ref:
            return None
        return self.git.ask("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}")


def open_repository(
    source: str,
    cache_dir: Path,
    *,
    credentials: GitCredentials | None = None,
    progress: Progress | None = None,
    stall_seconds: float = STALL_SECONDS,
) -> Repository:
    """A local repository as it is, or a remote one freshly fetched into `cache_dir`."""
    shown = without_secrets(source)
    remote = Remote(source, credentials, stall_seconds) if is_url(source) else None
    folder = remote.mirror(cache_dir, progress) if remote else _local_folder(source)
    return Repository(_git_dir(folder, shown), shown, cache_dir, remote)


def check_reachable(
    source: str, credentials: GitCredentials | None = None, stall_seconds: float = STALL_SECONDS
) -> None:
    """Raise what `open_repository` would, without downloading anything."""
    if is_url(source):
        Remote(source, credentials, stall_seconds).default_branch()
    else:
        _git_dir(_local_folder(source), without_secrets(source))


def _local_folder(source: str) -> Path:
    try:
        return Path(source).expanduser()
    except RuntimeError:  # `~name` names no user, so it can only be a folder's own name
        return Path(source)


def _name_in(url: str) -> str:
    return "/".join(re.split(r"[/:]", url.rstrip("/").removesuffix(".git"))[-2:])


def _git_dir(folder: Path, shown: str) -> Path:
    if not shown or not refuse_link_loop(folder).is_dir():
        if folder.is_file():
            raise InputError(f"{shown} is a file, not a Git repository. For a table of faults, use `faultcast fit`.")
        raise InputError(f"There is no folder {shown!r}. Give the path of a Git repository, or its https or ssh URL.")
    try:
        answer = Git(folder).text("rev-parse", "--is-shallow-repository", "--absolute-git-dir")
    except GitError as error:
        raise _refusal(error, folder.resolve(), shown) from None
    shallow, _, git_dir = answer.partition("\n")
    if shallow == "true":
        raise InputError(
            f"{shown} is a shallow clone, so most of its history is missing. Deepen it with `git fetch --unshallow`. "
            "In CI, set `fetch-depth: 0` on actions/checkout, or `GIT_DEPTH: 0` on GitLab."
        )
    return Path(git_dir)


def _refusal(error: GitError, folder: Path, shown: str) -> InputError:
    """Return the cause and the remedy for a folder that Git would not open."""
    if "safe.directory" in error.stderr:
        owned = next((path for path in (folder, *folder.parents) if f"'{path}'" in error.stderr), folder)
        return InputError(
            f"{shown} is owned by another user, so Git refuses it (dubious ownership). If you trust it, run: "
            f"git config --global --add safe.directory {shlex.quote(str(owned))}"
        )
    if "unknown repository extension" in error.stderr:
        return InputError(
            f"{shown} is in a format that Git {dotted(git_version())} cannot read. Upgrade Git (reftable needs 2.45), "
            f"or scan the repository's URL. Git said: {error.said}"
        )
    return InputError(
        f"{shown} is not a Git repository. Give the folder of a clone, or its URL. Git said: {error.said}"
    )
