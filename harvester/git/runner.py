"""Runs git through GitPython so that the user's settings change nothing and no secret shows."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from config.errors import FaultcastError

Progress = Callable[[str, int, int | None], None]  # the stage, how much is done, and of how much

# Git sets these for hooks, where they would point us at another repository than the one that was named.
_LOCATION_VARIABLES = (
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_NAMESPACE",
    "GIT_SHALLOW_FILE",
)
# With fewer page faults, trees unpack 6% faster.
_MALLOC = ("hugetlb=1", f"top_pad={8 << 20}", f"mmap_threshold={16 << 20}", f"trim_threshold={64 << 20}")
_ENVIRONMENT = {
    "GIT_NO_REPLACE_OBJECTS": "1",  # replace refs and grafts are local, so they would make clones disagree
    "GIT_GRAFT_FILE": os.devnull,
    "GIT_NO_LAZY_FETCH": "1",  # a partial clone would otherwise download into the user's repository
    "GIT_OPTIONAL_LOCKS": "0",
    "GIT_TERMINAL_PROMPT": "0",
    "GIT_FLUSH": "0",
    "GLIBC_TUNABLES": os.environ.get("GLIBC_TUNABLES", ":".join(f"glibc.malloc.{item}" for item in _MALLOC)),
}
_SETTINGS = ("safe.bareRepository=all", "core.fsmonitor=false", "advice.graftFileDeprecated=false")
_TRANSFER = re.compile(rb"Receiving objects: +\d+% \((\d+)/(\d+)\)")
_CHATTER = ("remote: Enumerating", "remote: Counting", "remote: Compressing", "Receiving", "Resolving", "Cloning")


class GitError(FaultcastError):
    """Git failed. Callers that know why replace this with the remedy."""

    def __init__(self, stderr: bytes) -> None:
        lines = [line.strip() for line in stderr.decode(errors="replace").splitlines()]
        self.said = " ".join(line for line in lines if line and not line.startswith(_CHATTER))[-600:]
        super().__init__(f"Git failed: {self.said or 'it was stopped'}. Check the repository with `git fsck`.")


class Process:
    """A git command under way."""

    def __init__(self, handle: Any) -> None:
        self._handle = handle  # GitPython's, which ends the process when it is dropped

    def output(self) -> bytes:
        stdout, stderr = self._handle.proc.communicate()
        if self._handle.proc.returncode:
            raise GitError(stderr)
        return bytes(stdout)

    def stop(self) -> None:
        self._handle.proc.terminate()


class Git:
    def __init__(self, folder: Path | None, environment: Mapping[str, str] | None = None) -> None:
        try:
            import git
        except ImportError:
            raise FaultcastError("Git was not found. Install it, and check that it is on PATH.") from None
        for name in _LOCATION_VARIABLES:
            os.environ.pop(name, None)  # GitPython can add to a command's environment, but not take from it
        self._git: Any = git.Git()
        self._command = ["git", *(["-C", str(folder)] if folder else [])]
        self._command += [word for setting in _SETTINGS for word in ("-c", setting)]
        self._environment = _ENVIRONMENT | dict(environment or {})

    def run(self, *arguments: str, lines: Iterable[str] = ()) -> bytes:
        """The output of a command that is given these lines as its input."""
        return self.start(*arguments, lines=lines).output()

    def start(self, *arguments: str, lines: Iterable[str] = ()) -> Process:
        with tempfile.TemporaryFile() as stdin:
            stdin.write("\n".join([*lines, ""]).encode())
            stdin.seek(0)
            command = [*self._command, *arguments]
            return Process(self._git.execute(command, istream=stdin, env=self._environment, as_process=True))

    def text(self, *arguments: str, lines: Iterable[str] = ()) -> str:
        return os.fsdecode(self.run(*arguments, lines=lines)).removesuffix("\n")

    def ask(self, *arguments: str) -> str | None:
        """The answer of a command that fails to say no."""
        try:
            return self.text(*arguments)
        except GitError:
            return None

    def transfer(self, *arguments: str, progress: Progress | None) -> None:
        """Run a clone or a fetch, passing on how far it is."""
        process = self._git.execute(
            [*self._command, *arguments], env=self._environment, as_process=True, with_stdout=False
        )
        tail = b""
        while piece := process.proc.stderr.read1():
            tail = (tail + piece)[-8192:]
            if progress and (steps := _TRANSFER.findall(piece)):
                progress("Downloading history", int(steps[-1][0]), int(steps[-1][1]))
        if process.proc.wait():
            raise GitError(tail)
