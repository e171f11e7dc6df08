"""What both trackers tell us, in one shape. Times are Unix seconds."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

Resolution = Literal["completed", "not_planned", "duplicate", "moved"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Issue:
    number: int
    title: str  # empty for a confidential issue: its title is never kept
    opened_at: int
    updated_at: int
    closed_at: int | None = None
    resolution: Resolution | None = None
    labels: tuple[str, ...] = ()
    type: str | None = None
    milestone: int | None = None  # `Milestone.id`
    confidential: bool = False
    is_tracking: bool = False  # one of our own tracking issues


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    """A pull or merge request."""

    number: int
    title: str
    updated_at: int
    merged_at: int | None = None
    target_branch: str | None = None  # None where the listing does not say
    # The commits by which a merge shows on the target, as far as known: merge, squash or last rebased commit.
    commits: tuple[str, ...] = ()
    closes: tuple[int, ...] = ()  # this project's issues, by the tracker's closing rules for the description
    labels: tuple[str, ...] = ()
    milestone: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Milestone:
    id: int  # what the tracker takes when an issue is assigned: GitHub's number, GitLab's global id
    title: str
    is_open: bool
    created_at: int
    due: date | None = None
    description: str = ""
    url: str = ""
    group_id: int | None = None  # set for a GitLab group milestone


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    """One step of a harvest. Store the items and the checkpoint together, and a later harvest resumes from it."""

    issues: tuple[Issue, ...] = ()
    requests: tuple[Request, ...] = ()
    checkpoint: str


@dataclass(frozen=True, kw_only=True)
class TrackerData:
    """All that is known of a project's tracker, for joining to its changes."""

    tracker: Literal["github", "gitlab"]
    repository: str
    default_branch: str
    issues: tuple[Issue, ...] = ()
    requests: tuple[Request, ...] = ()
