"""Runs git so that the user's settings change nothing, and nothing is downloaded into a user's repository."""

import os
import re
import subprocess
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import IO

from config.errors import FaultcastError
from harvester.git.version import git_version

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
_ENVIRONMENT = {
    "GIT_NO_REPLACE_OBJECTS": "1",  # replace refs and grafts are local, so they would make clones disagree
    "GIT_GRAFT_FILE": os.devnull,
    "LC_ALL": "C",  # we read git's messages
    "LANGUAGE": "C",
    "GIT_OPTIONAL_LOCKS": "0",
    "GIT_TERMINAL_PROMPT": "0",
    "GIT_FLUSH": "0",
    # The C library would hand each object's memory back and ask for it again, which costs git up to a seventh more.
    "MALLOC_MMAP_THRESHOLD_": str(16 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}
# A partial clone downloads what it lacks. Releases before May 2024 know no switch for that, so they get no protocol.
_OFFLINE = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": ""}
_ONLINE = {"GIT_NO_LAZY_FETCH": "0"}  # only our own clones go online, and a fetch may need a delta's base
_SETTINGS = ("safe.bareRepository=all", "core.fsmonitor=false", "advice.graftFileDeprecated=false")
_WRITE_FAILED = re.compile(r"write (?:failure|error)|close failed on standard output|unable to write to stdout")
_CHATTER = ("remote: Enumerating", "remote: Counting", "remote: Compressing", "Receiving", "Resolving", "Cloning")


class GitError(FaultcastError):
    """Git failed. Callers that know why replace this with the remedy."""

    def __init__(self, stderr: str) -> None:
        self.stderr = stderr
        lines = [line.strip() for line in stderr.splitlines()]
        self.said = " ".join(line for line in lines if line and not line.startswith(_CHATTER))[-600:]
        self.could_not_write = bool(_WRITE_FAILED.search(self.said))  # to its output, as on a full disk
        super().__init__(f"Git failed: {self.said or 'it was stopped'}. Check the repository with `git fsck`.")


class RunningCommand:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self.process = process
        weakref.finalize(self, _end, process)  # no git outlives the code that wanted its answer

    def output(self) -> bytes:
        """Wait for the command, and return what it printed."""
        stdout, stderr = self.process.communicate()
        if self.process.returncode:
            raise GitError(stderr.decode(errors="replace"))
        return stdout or b""


def _end(process: "subprocess.Popen[bytes]") -> None:
    with process:
        process.terminate()


class Git:
    """Git's own commands. GitPython's objects would misread reftable, and search packed-refs anew for each ref."""

    def __init__(
        self, folder: Path | None, environment: Mapping[str, str] | None = None, *, is_online: bool = False
    ) -> None:
        """Git looks for a repository from `folder` upwards. It may contact a remote only if `is_online`."""
        git_version()
        for name in _LOCATION_VARIABLES:
            os.environ.pop(name, None)  # GitPython can add to a transfer's environment, but not take from it
        self._command = ["git", *(["-C", str(folder)] if folder else [])]
        self._command += [word for setting in _SETTINGS for word in ("-c", setting)]
        self.environment = _ENVIRONMENT | (_ONLINE if is_online else _OFFLINE) | dict(environment or {})

    @classmethod
    def in_git_dir(cls, git_dir: Path, environment: Mapping[str, str] | None = None) -> "Git":
        """Return Git for a repository that has been found already, and whose owner Git has accepted.

        A second search would start in `.git`, and refuse it where `safe.directory` names only the work tree.
        """
        git = cls(git_dir, environment)
        git._command.append("--bare")
        return git

    def run(self, *arguments: str, lines: Iterable[str] = ()) -> bytes:
        """Return the output of a command that is given these lines as its input."""
        return self.start(*arguments, lines=lines).output()

    def start(self, *arguments: str, lines: Iterable[str] = (), output: IO[bytes] | None = None) -> RunningCommand:
        """Start a command, which prints to the file `output` if there is one."""
        with tempfile.TemporaryFile() as stdin:
            stdin.write("\n".join([*lines, ""]).encode())
            stdin.seek(0)
            process = subprocess.Popen(
                [*self._command, *arguments],
                stdin=stdin,
                stdout=output or subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | self.environment,
            )
        return RunningCommand(process)

    def text(self, *arguments: str, lines: Iterable[str] = ()) -> str:
        return os.fsdecode(self.run(*arguments, lines=lines)).removesuffix("\n")

    def ask(self, *arguments: str) -> str | None:
        """Return a command's output, or None if it fails, which is how many commands say no."""
        try:
            return self.text(*arguments)
        except GitError:
            return None
