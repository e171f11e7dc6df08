"""Builds real Git repositories."""

import os
import subprocess
from datetime import UTC, datetime

CLEAN = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}


def seconds(when):
    """Unix time for `2025-01-15`, `2025-01-15T23:30+02:00` or a number."""
    if isinstance(when, int):
        return when
    moment = datetime.fromisoformat(when if "T" in when else f"{when}T12:00")
    return int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())


class Repo:
    def __init__(self, path, branch="main"):
        self.path = path
        self.serial = 0
        path.mkdir(parents=True)
        self.git("init", "-q", "-b", branch)

    def __str__(self):
        return str(self.path)

    def git(self, *arguments, when="2025-01-01", author="Ada", stdin=None):
        identity = {
            f"GIT_{role}_{key}": value
            for role in ("AUTHOR", "COMMITTER")
            for key, value in (("NAME", author), ("EMAIL", "ada@example.com"), ("DATE", f"@{seconds(when)} +0000"))
        }
        env = os.environ | CLEAN | identity
        done = subprocess.run(["git", *arguments], cwd=self.path, env=env, input=stdin, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode(errors="replace").strip()

    def importer(self):
        """A running `git fast-import`, for a history that needs its own hashes."""
        command, pipe = ["git", "fast-import", "--quiet"], subprocess.PIPE
        return subprocess.Popen(command, cwd=self.path, env=os.environ | CLEAN, stdin=pipe, stdout=pipe, text=True)

    def commit(self, message, when, *paths, author="Ada"):
        """Change these files, or one source file, and return the commit's hash."""
        for name in paths or ["src/app.py"]:
            self.serial += 1
            file = self.path / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{self.serial}\n")
        self.git("add", "-A", "-f")
        self.git("commit", "-q", "--allow-empty-message", "-m", message, when=when, author=author)
        return self.git("rev-parse", "HEAD")

    def merge(self, branch, message, when):
        self.git("merge", "-q", "--no-ff", "-X", "theirs", "-m", message, branch, when=when)
        return self.git("rev-parse", "HEAD")

    def fill(self, counts, start="2025-01", branch="main", message="Fix fault {n}", path="src/app.py"):
        """Quickly add a root commit and then so many fixes in each month from `start`."""
        year, month = map(int, start.split("-"))
        commits = [(seconds(f"{start}-01T00:00"), "Begin", path)]
        for offset, count in enumerate(counts):
            years, index = divmod(month - 1 + offset, 12)
            first = seconds(f"{year + years}-{index + 1:02}-01T01:00")
            for n in range(len(commits), len(commits) + count):
                step = (n * 7919) % (27 * 86400 // 60) * 60
                commits.append((first + step, message.format(n=n), path))
        self.load(sorted(commits), branch)

    def load(self, commits, branch="main"):
        """Quickly add (time, message, path) commits to a branch, which is made if it is new."""
        exists = self.git("for-each-ref", f"refs/heads/{branch}")
        stream = [f"reset refs/heads/{branch}\nfrom refs/heads/{branch}^0\n"] if exists else []
        for when, message, path in commits:
            self.serial += 1
            stream.append(
                f"commit refs/heads/{branch}\ncommitter Ada <ada@example.com> {seconds(when)} +0000\n"
                f"data {len(message.encode())}\n{message}\n"
                f"M 644 inline {path}\ndata {len(str(self.serial))}\n{self.serial}\n"
            )
        self.git("fast-import", "--quiet", stdin="".join(stream).encode())
        self.git("reset", "-q", "--hard")
