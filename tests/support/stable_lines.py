"""Builds a small product with faults, repairs and a stable branch."""

from datetime import date, timedelta

_FUNCTION = """int {name}(int count)
{{
    int sum_{name} = start_of("{name}");
    for (int i = 0; i <= count; i++) sum_{name} += weight_of(i, "{name}");
    return rounded(sum_{name});
}}
"""


class Product:
    """Each step happens a day after the last."""

    def __init__(self, repo):
        self.repo = repo
        self.day = date(2025, 1, 1)

    def git(self, *arguments):
        self.day += timedelta(days=1)
        self.repo.git(*arguments, when=self.day.isoformat())
        return self.repo.git("rev-parse", "HEAD")

    def commit(self, message):
        self.repo.git("add", "-A")
        return self.git("commit", "-q", "--allow-empty", "-m", message)

    def write(self, path, text):
        file = self.repo.path / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)

    def feature(self, name, message=None, folder="src"):
        """Add a function whose loop, on line 4, runs once too often."""
        self.write(f"{folder}/{name}.c", _FUNCTION.format(name=name))
        return self.commit(message or f"Add {name}")

    def edit(self, name, old, new, folder="src"):
        text = (self.repo.path / folder / f"{name}.c").read_text()
        assert old in text
        self.write(f"{folder}/{name}.c", text.replace(old, new, 1))

    def repair(self, name, message=None, condition="i < count", folder="src"):
        self.edit(name, "i <= count", condition, folder)
        return self.commit(message or f"Fix an overrun in {name}")

    def switch(self, branch, start=None):
        self.repo.git("checkout", "-q", *(["-b", branch, start] if start else [branch]))

    def pick(self, *commits):
        return self.git("cherry-pick", "-x", *commits)

    def revert(self, *arguments):
        return self.git("revert", "--no-edit", *arguments)

    def merge(self, branch, message):
        return self.git("merge", "-q", "--no-ff", "-m", message, branch)

    def tag(self, name):
        self.repo.git("tag", name)
