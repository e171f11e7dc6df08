"""Syncs a small project and dumps its database as VERSION.sql in this folder.

usage: python -m tests.workers.store.released.record
"""

import sqlite3
import sys
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.support.forges import FakeGitHub
from tests.support.repos import Repo
from tests.support.sites import Site, days_ago, month


def sync_project(site):
    git, repo, first_day = site.git, site.repo, f"{month(0)}-01"
    git.fill([5, 3, 2, 1, 1, 0, 1], start=month(-7))
    git.git("tag", "v1", "main~3")
    git.git("branch", "1.x")
    git.load([(first_day, "Mend the crash", "src/app.py")])
    milestone = repo.add_milestone("1.0", due=days_ago(-70))
    repo.add_issue("Crash", labels=["bug"], milestone=milestone, opened_at=days_ago(40), closed_at=first_day)
    repo.add_request("Mend", body="Fixes #1", merged_at=first_day, merge_commit=git.git("rev-parse", "main"))
    site.sync()
    repo.add_issue("Hang", labels=["bug", "blocker"], milestone=milestone, opened_at=days_ago(10))
    line = {"name": "1.x", "ref": "1.x", "not": ["main"], "worklist_issue": True, "backport_label": "backport 1.x"}
    site.configure(release_line=[line])
    site.sync()


if __name__ == "__main__":
    released = version("faultcast")
    file = Path(__file__).with_name(f"{released}.sql")
    if file.exists():
        sys.exit(f"{file} exists. Raise the version in pyproject.toml and install it first, or remove that file.")
    with tempfile.TemporaryDirectory() as folder, FakeGitHub() as forge:
        site = Site(Path(folder), forge, Repo(Path(folder, "widget")))
        sync_project(site)
        with closing(sqlite3.connect(site.data / "faultcast.db")) as connection:
            dump = "\n".join(connection.iterdump())
    heading = f"-- A database as version {released} writes it. Every later version must open it, so never edit it."
    file.write_text(f"{heading}\n{dump}\n", encoding="utf-8")
