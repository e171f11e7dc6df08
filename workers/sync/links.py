"""Where an entry of the ledger can be read on the tracker."""

from config.settings import Project
from harvester.records import LedgerEntry
from harvester.trackers.urls import commit_url, issue_url


def entry_url(project: Project, entry: LedgerEntry) -> str:
    return commit_url(project, entry.commits[0]) if entry.commits else issue_url(project, entry.issues[0])
