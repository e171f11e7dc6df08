"""Stateful GitHub and GitLab fakes over real HTTP on loopback, with one interface for tests and benchmarks.

    with FakeGitHub() as forge:
        repo = forge.add_repository("acme/widget")
        milestone = repo.add_milestone("1.0", due="2030-01-31")
        repo.add_issue("It crashes", labels=["bug"], milestone=milestone, opened_at="2025-01-15")
        os.environ[TOKEN_ENV] = forge.token
        project = Project(**repo.settings(publish=True))
        ...
        [issue] = repo.tracking_issues()
        assert len(issue.comments) == 1 and not forge.writes[3:]

`model.py` has what a test can set up and inspect, and `server.py` the log, the faults and the hooks.
"""

from tests.support.forges.github import FakeGitHub
from tests.support.forges.gitlab import FakeGitLab
from tests.support.forges.model import TOKEN_ENV

FORGES = {"github": FakeGitHub, "gitlab": FakeGitLab}

__all__ = ["FORGES", "TOKEN_ENV", "FakeGitHub", "FakeGitLab"]
