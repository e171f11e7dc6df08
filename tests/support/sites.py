"""A configured project for `faultcast sync`: a Git repository, a fake forge and a folder with faultcast.toml."""

import json
import shutil
from datetime import timedelta

from config.periods import Period, today
from tests.support.cli import run


def month(offset):
    """The label of the month so many from this one."""
    return Period.MONTH.label(Period.MONTH.number(today()) + offset)


def days_ago(days):
    return (today() - timedelta(days=days)).isoformat()


def toml(table):
    return "".join(f"{json.dumps(key)} = {_value(value)}\n" for key, value in table.items() if value is not None)


def _value(value):
    if isinstance(value, dict):
        return "{" + toml(value).strip().replace("\n", ", ") + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, default=str)


class Site:
    def __init__(self, folder, forge, git):
        self.folder, self.forge, self.git = folder, forge, git
        self.repo = forge.add_repository("acme/widget", git=git.path, private=True)
        self.config, self.data = folder / "faultcast.toml", folder / "data"
        self.token_file = folder / "token"
        self.token_file.write_text(forge.token)
        self.configure()

    def project(self, **keys):
        usual = {"git_url": str(self.git), "token_env": None, "token_file": self.token_file, "publish": True}
        return self.repo.settings(**usual | keys)

    def configure(self, top=None, **keys):
        """Keys of the project, and of the top level."""
        self.config.write_text(toml({"project": [self.project(**keys)]} | (top or {})))

    def run(self, command, *options):
        return run(command, "--config", self.config, *options)

    def sync(self, *options):
        """Sync with success, and return the scopes by name."""
        self.forge.log.clear()
        [project] = self.run("sync", "--format", "json", *options).json["projects"]
        return {scope["name"]: scope for scope in project["scopes"]}

    def export(self, *options):
        return self.run("export", "--format", "json", *options).json

    def counted(self, *options):
        return [row["subject"] for row in self.export(*options) if row["counted"]]

    def lose_database(self):
        shutil.rmtree(self.data)

    def published(self, milestone):
        """The one tracking issue, the bot's one comment on it, and its one verdict."""
        [issue] = self.repo.tracking_issues(milestone)
        [comment] = [comment for comment in issue.comments if comment.author == self.forge.bot]
        [label] = [label for label in issue.labels if label.startswith("reliability: ")]
        return issue, comment, label.removeprefix("reliability: ")
