"""Builds a repository with a stable branch, whose files have room for edits that do not conflict."""

from tests.support.cli import run
from tests.support.sources import write

NAMES = ("tax", "fee", "tip", "net")


class Project:
    """It starts with four source files on `main`, and with `1.x` forked from there."""

    def __init__(self, repo):
        self.repo = repo
        files = {f"src/{name}.c": "".join(_statement(f"{name}_{n}") for n in range(30)) for name in NAMES}
        self.begin = write(repo, "Add the totals", "2025-01-02", files | {"tests/test_all.c": _statement("test")})
        repo.git("branch", "1.x")

    def edit(self, message, when, name, line=10, also=None):
        """Rewrite one line of a source file on the checked-out branch."""
        self.repo.serial += 1
        path = f"src/{name}.c"
        lines = (self.repo.path / path).read_text().splitlines(keepends=True)
        lines[line] = _statement(f"{name}_{line}", self.repo.serial)
        return write(self.repo, message, when, {path: "".join(lines)} | (also or {}))

    def fix(self, when, name, line=10, origin=None, subject=None, also=None):
        message = f"{subject or f'Fix a crash in {name} at line {line}'}\n\nFixes: {origin or self.begin}"
        return self.edit(message, when, name, line, also)

    def on(self, branch, *arguments, when):
        """Run a Git command on a branch, and return to `main`."""
        self.repo.git("switch", "-q", branch)
        self.repo.git(*arguments, when=when)
        self.repo.git("switch", "-q", "main")

    def pick(self, commit, when, line="1.x"):
        self.on(line, "cherry-pick", "-x", commit, when=when)

    def backports(self, *options):
        return run("backports", self.repo, *(("--ref", "1.x") if "--ref" not in options else ()), *options)

    def worklist(self, *options):
        return self.backports(*options, "--format", "json").json

    def candidates(self, *options):
        return {one["commit"]: one for one in self.worklist(*options)["candidates"]}


def _statement(name, version=0):
    return f"int {name} = compute_value_of({name}_input, limit_{version});\n"
