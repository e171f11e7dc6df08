"""Keeps a blobless clone of a remote repository up to date."""

import hashlib
import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit, urlunsplit

from config.errors import FaultcastError, InputError
from harvester.git.credentials import GitCredentials
from harvester.git.runner import Git, GitError, Progress

_URL = re.compile(r"(?:https?|ssh|git|file|git\+ssh)://|[\w.-]+@[\w.-]+:|\w[\w-]*(?:\.[\w-]+)+:(?!//)", re.IGNORECASE)
_REFSPECS = ("+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*")
# The helper reads the secret from its environment, so that it is in no argument and no file.
_HELPER = (
    '!f() { test "$1" = get && printf "username=%s\\npassword=%s\\n" "$FAULTCAST_GIT_USER" "$FAULTCAST_GIT_TOKEN"; }; f'
)


def is_url(source: str) -> bool:
    return _URL.match(source) is not None


def without_secrets(source: str) -> str:
    """A source as it may be shown or stored."""
    if re.match(r"https?://", source, re.IGNORECASE):
        return re.sub(r"[?#].*", "", re.sub(r"://.*@", "://", source, count=1, flags=re.DOTALL), flags=re.DOTALL)
    return re.sub(r"(://[^:/@]*):.*@", r"\1@", source, count=1, flags=re.DOTALL)


class Remote:
    def __init__(self, source: str, credentials: GitCredentials | None) -> None:
        self.url = without_secrets(source)
        try:
            self._environment = _environment(source, credentials or GitCredentials())
        except ValueError:
            raise InputError(f"{self.url} is not a valid URL. Copy the clone URL from the project's page.") from None

    def default_branch(self) -> str | None:
        """Asks the remote, since the default branch can be renamed."""
        try:
            listing = Git(None, self._environment).text("ls-remote", "--symref", "--", self.url, "HEAD")
        except GitError as error:
            raise self._unreachable(error) from None
        named = re.match(r"ref: (refs/heads/\S+)\tHEAD", listing)
        return named[1] if named else None

    def mirror(self, cache_dir: Path, progress: Progress | None) -> Path:
        """Clone or fetch, and return the clone's folder."""
        from filelock import FileLock

        folder = cache_dir.resolve() / "clones" / f"{hashlib.sha256(os.fsencode(self.url)).hexdigest()[:24]}.git"
        if progress:
            progress("Contacting the remote", 0, None)
        head = self.default_branch()
        try:
            folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with FileLock(folder.with_suffix(".lock")):
                if Git(None).ask("--git-dir", str(folder), "rev-parse", "--git-dir"):
                    self._fetch(folder, progress)
                else:
                    self._clone(folder, progress)
                if head:
                    Git(folder).run("symbolic-ref", "HEAD", head)
        except GitError as error:
            raise self._unreachable(error) from None
        except OSError as error:
            raise FaultcastError(
                f"Cannot keep a clone in {folder.parent}: {error.strerror}. Make that folder writable, "
                "or choose another with FAULTCAST_CACHE_DIR (for a configured project, data_dir)."
            ) from None
        return folder

    def _clone(self, folder: Path, progress: Progress | None) -> None:
        unfinished = folder.with_suffix(".partial")
        for leftover in (unfinished, folder):
            shutil.rmtree(leftover, ignore_errors=True)
        options = ("--bare", "--filter=blob:none", "--origin=origin", "--template=", "--progress")
        Git(None, self._environment).transfer("clone", *options, "--", self.url, str(unfinished), progress=progress)
        unfinished.rename(folder)

    def _fetch(self, folder: Path, progress: Progress | None) -> None:
        for left_by_a_kill in [*folder.glob("*.lock"), *folder.glob("refs/**/*.lock")]:
            left_by_a_kill.unlink()
        options = ("--prune", "--no-recurse-submodules", "--progress")
        Git(folder, self._environment).transfer("fetch", *options, "origin", *_REFSPECS, progress=progress)

    def _unreachable(self, error: GitError) -> InputError:
        token = self._environment.get("FAULTCAST_GIT_TOKEN")
        said = error.said.replace(token, "***") if token else error.said
        return InputError(
            f"Cannot reach the repository at {self.url}. Check the address and your network; a private repository "
            f"needs credentials that work for `git ls-remote`. Git said: {said}"
        )


def _environment(source: str, credentials: GitCredentials) -> dict[str, str]:
    settings = [
        ("http.lowSpeedLimit", "1"),  # give up on a transfer that has stalled
        ("http.lowSpeedTime", "120"),
        ("gc.autoDetach", "false"),
        ("maintenance.autoDetach", "false"),
        ("core.hooksPath", os.devnull),
        ("fetch.fsckObjects", "false"),  # old commits with impossible time zones fail this check
    ]
    environment = {"GIT_NO_LAZY_FETCH": "0"}  # this clone is ours, and a fetch may need a delta's base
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
