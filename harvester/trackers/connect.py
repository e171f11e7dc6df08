"""Picks the adapter, and loads only its client library."""

from config.settings import Project
from harvester.trackers.protocol import Tracker


def connect(project: Project) -> Tracker:
    """Read the project's credentials, without a request yet. Use it as `with closing(connect(project)) as tracker`."""
    if project.tracker == "github":
        from harvester.trackers.github.adapter import GitHub

        return GitHub(project)
    from harvester.trackers.gitlab.adapter import GitLab

    return GitLab(project)
