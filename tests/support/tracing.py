"""Traces a repository as a scan does, for tests that need more than the ledger shows."""

from config.rules import Rules
from harvester.records import GitScope
from workers.pipeline.scan import ScanRequest, scan


def tracing_of(repo, *paths):
    request = ScanRequest(source=str(repo), scope=GitScope(), paths=paths, period=None, rules=Rules(), origins=True)
    return scan(request).tracing
