"""Keeps a blobless clone of a remote repository up to date."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit, urlunsplit

from config.errors import FaultcastError, InputError
from harvester.git.credentials import GitCredentials
from harvester.git.processes import StalledError, stall_limit
from harvester.git.runner import Git, GitError, Progress

if TYPE_CHECKING:
    from git import RemoteProgress, Repo

_URL = re.compile(r"(?:https?|ssh|git|file|git\+ssh)://|[\w.-]+@[\w.-]+:|\w[\w-]*(?:\.[\w-]+)+:(?!//)", re.IGNORECASE)
STALL_SECONDS = 60
_BLOBS_AT_ONCE = 50_000
_REFSPECS = ("+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*")
_LEFTOVERS = (
    *("*.lock", "refs/**/*.lock", "reftable/*.lock", "objects/*.lock", "objects/info/**/*.lock"),
    *("objects/pack/*.lock", "objects/pack/tmp_*", "objects/pack/.tmp-*"),
)
# The helper reads the secret from its environment, so that it is in no argument and no file.
_HELPER = (
    '!f() { test "$1" = get && printf "username=%s\\npassword=%s\\n" "$FAULTCAST_GIT_USER" "$FAULTCAST_GIT_TOKEN"; }; f'
)


def is_url(source: str) -> bool:
    return _URL.match(source) is not None


def without_secrets(source: str) -> str:
    """Return a path or URL without its password, token or query, so that it may be shown or stored."""
    if re.match(r"https?://", source, re.IGNORECASE):
        return re.sub(r"[?#].*", "", re.sub(r"://.*@", "://", source, count=1, flags=re.DOTALL), flags=re.DOTALL)
    return re.sub(r"(://[^:/@]*):.*@", r"\1@", source, count=1, flags=re.DOTALL)


def clone_folder(source: str, cache_dir: Path) -> Path:
    name = hashlib.sha256(os.fsencode(without_secrets(source))).hexdigest()[:24]
    return cache_dir.resolve() / "clones" / f"{name}.git"


class Remote:
    def __init__(self, source: str, credentials: GitCredentials | None, stall_seconds: float = STALL_SECONDS) -> None:
        self.url = without_secrets(source)
        self._stall_seconds = stall_seconds
        try:
            self._environment = _environment(source, credentials or GitCredentials(), stall_seconds)
        except ValueError:
            raise InputError(f"{self.url} is not a valid URL. Copy the clone URL from the project's page.") from None

    def default_branch(self) -> str | None:
        """Ask the remote for the full name of its default branch, which may have been renamed."""
        with self._contact():
            listing = self._git(None).text("ls-remote", "--symref", "--", self.url, "HEAD")
        named = re.match(r"ref: (refs/heads/\S+)\tHEAD", listing)
        return named[1] if named else None

    def list_refs(self) -> str:
        """Return a line for each of the remote's branches and tags, with its hash, and download nothing else."""
        with self._contact():
            return self._git(None).text("ls-remote", "--heads", "--tags", "--refs", "--", self.url)

    def mirror(self, cache_dir: Path, progress: Progress | None) -> Path:
        """Clone or fetch, and return the clone's folder."""
        folder = clone_folder(self.url, cache_dir)
        if progress:
            progress("Contacting the remote", 0, None)
        head = self.default_branch()
        try:
            folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with self._contact(), _updating(folder):
                if Git(None).ask("--git-dir", str(folder), "rev-parse", "--git-dir"):
                    self._fetch(folder, progress)
                else:
                    self._clone(folder, progress)
                if head:
                    Git(folder).run("symbolic-ref", "HEAD", head)
        except OSError as error:
            raise FaultcastError(
                f"Cannot keep a clone in {folder.parent}: {error.strerror}. Make that folder writable, "
                "or choose another with FAULTCAST_CACHE_DIR (for a configured project, data_dir)."
            ) from None
        return folder

    def fetch_blobs(self, folder: Path, blobs: Sequence[str], progress: Progress | None) -> None:
        """Add files' contents to the clone in this folder."""
        options = ("--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--filter=blob:none", "--stdin")
        fetch = ("-c", "fetch.negotiationAlgorithm=noop", "fetch", "origin", *options)
        with self._contact(), _updating(folder):
            for start in range(0, len(blobs), _BLOBS_AT_ONCE):
                if progress:
                    progress("Downloading files", start, len(blobs))
                self._git(folder).run(*fetch, lines=blobs[start : start + _BLOBS_AT_ONCE])

    def _git(self, folder: Path | None) -> Git:
        return Git(folder, self._environment, is_online=True)

    def _clone(self, folder: Path, progress: Progress | None) -> None:
        unfinished = folder.with_suffix(".partial")
        shutil.rmtree(folder, ignore_errors=True)
        with self._transfer(progress) as (repo_class, reader):
            options: dict[str, Any] = {"bare": True, "filter": "blob:none", "progress": reader}
            # GitPython takes the colons of an IPv6 address for a remote helper. `is_url` has vetted the protocol.
            repo_class.clone_from(self.url, unfinished, allow_unsafe_protocols=True, **options).close()
        unfinished.rename(folder)

    def _fetch(self, folder: Path, progress: Progress | None) -> None:
        from git.cmd import handle_process_output
        from git.util import finalize_process

        with self._transfer(progress) as (repo_class, reader), repo_class(folder, expand_vars=False) as clone:
            # `Remote.fetch` would also parse FETCH_HEAD, and fail on a ref whose name is not UTF-8.
            options = ("--prune", "--no-recurse-submodules", "--progress")
            fetch = clone.git.fetch(*options, "origin", *_REFSPECS, as_process=True, universal_newlines=True)
            handle_process_output(fetch, None, reader.new_message_handler(), finalize_process, decode_streams=False)

    @contextmanager
    def _transfer(self, progress: Progress | None) -> Iterator[tuple[type["Repo"], "RemoteProgress"]]:
        """GitPython's `Repo`, whose commands run in our environment, and a reader of what they report."""
        import git

        environment = self._git(None).environment

        class TransferGit(git.Git):
            def execute(self, *arguments: Any, **options: Any) -> Any:
                options.update(env=environment, errors="replace" if options.get("universal_newlines") else None)
                return super().execute(*arguments, **options)

        class TransferRepo(git.Repo):
            GitCommandWrapperType = TransferGit

        class Reader(git.RemoteProgress):
            def update(self, op_code: int, cur_count: Any, max_count: Any = None, message: str = "") -> None:
                if progress and op_code & self.RECEIVING and max_count:
                    # A failure would end GitPython's reading thread. The caller meets it again after the transfer.
                    with suppress(FaultcastError, OSError):
                        progress("Downloading history", int(cur_count), int(max_count))

        reader = Reader()
        try:
            yield TransferRepo, reader
        except git.GitCommandError:
            raise GitError("\n".join(reader.other_lines + reader.error_lines)) from None

    @contextmanager
    def _contact(self) -> Iterator[None]:
        """Limit how long a command that talks to the remote may stall, and explain its failure."""
        try:
            with stall_limit(self._stall_seconds):
                yield
        except StalledError:
            raise FaultcastError(
                f"The repository at {self.url} sent nothing for {self._stall_seconds:g} seconds, so the transfer was "
                "stopped. Check the server, and any proxy or firewall on the way."
            ) from None
        except GitError as error:
            raise self._unreachable(error) from None

    def _unreachable(self, error: GitError) -> InputError:
        token = self._environment.get("FAULTCAST_GIT_TOKEN")
        said = error.said.replace(token, "***") if token else error.said
        if "No space left on device" in said:
            return InputError(f"The disk is full, so {self.url} cannot be fetched. Free some space. Git said: {said}")
        return InputError(
            f"Cannot reach the repository at {self.url}. Check the address and your network; a private repository "
            f"needs credentials that work for `git ls-remote`. Git said: {said}"
        )


@contextmanager
def _updating(folder: Path) -> Iterator[None]:
    """Hold the clone's lock, and leave nothing half-written."""
    from filelock import FileLock

    with FileLock(folder.with_suffix(".lock")):
        _remove_leftovers(folder)  # of a process that was killed outright
        try:
            yield
        except BaseException:
            with suppress(OSError):
                _remove_leftovers(folder)
            raise


def _remove_leftovers(folder: Path) -> None:
    shutil.rmtree(folder.with_suffix(".partial"), ignore_errors=True)
    for pattern in _LEFTOVERS:
        for file in folder.glob(pattern):
            file.unlink()


def _environment(source: str, credentials: GitCredentials, stall_seconds: float) -> dict[str, str]:
    settings = [
        ("http.lowSpeedLimit", "1"),  # so that git gives up by itself if we are killed, and cannot stop it
        ("http.lowSpeedTime", str(round(stall_seconds) + 60)),
        ("clone.defaultRemoteName", "origin"),  # Git before 2.39 refuses --origin for a bare clone
        ("gc.autoDetach", "false"),
        ("maintenance.autoDetach", "false"),
        ("safe.bareRepository", "all"),
        ("core.hooksPath", os.devnull),
        ("fetch.fsckObjects", "false"),  # old commits with impossible time zones fail this check
    ]
    environment = {"GIT_TEMPLATE_DIR": ""}
    url = urlsplit(source)
    if url.scheme in ("http", "https"):
        username, token = credentials.username, credentials.token
        if not token and url.username:
            username, token = unquote(url.username), unquote(url.password or url.username)
        if token:
            origin = urlunsplit((url.scheme, url.netloc.rpartition("@")[2], "", "", ""))
            settings += [("credential.helper", ""), (f"credential.{origin}.helper", _HELPER)]
            environment |= {"FAULTCAST_GIT_USER": username or "git", "FAULTCAST_GIT_TOKEN": token}
    if credentials.ca_file:
        environment["GIT_SSL_CAINFO"] = str(credentials.ca_file.resolve())
    first = int(os.environ.get("GIT_CONFIG_COUNT") or 0)
    for index, (key, value) in enumerate(settings, first):
        environment |= {f"GIT_CONFIG_KEY_{index}": key, f"GIT_CONFIG_VALUE_{index}": value}
    return environment | {"GIT_CONFIG_COUNT": str(first + len(settings))}
