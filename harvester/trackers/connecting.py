"""Finds a tracker's code by its name, and connects to it. A client library is loaded only then."""

from importlib import import_module
from typing import TYPE_CHECKING

from config.settings import Organisation, Project
from harvester.trackers.organisation import OrganisationReader
from harvester.trackers.throttle import Budget

if TYPE_CHECKING:
    from harvester.trackers.tracker import Tracker


def connect(project: Project, budget: Budget | None = None) -> "Tracker":
    """Read the project's credentials, without a request yet. Use it as `with closing(connect(project)) as tracker`."""
    tracker: Tracker = import_module(f"harvester.trackers.{project.tracker}.tracker").TRACKER(project, budget)
    return tracker


def connect_organisation(organisation: Organisation, budget: Budget | None = None) -> OrganisationReader:
    """Read the organisation's credentials, without a request yet. Close the reader after use."""
    module = import_module(f"harvester.trackers.{organisation.tracker}.organisation")
    reader: OrganisationReader = module.ORGANISATION(organisation, budget)
    return reader
