"""What the trackers tell us, in one shape. Times are Unix seconds."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

Resolution = Literal["completed", "not_planned", "duplicate", "moved"]


@dataclass(frozen=True, slots=True)
class Stay:
    """The time that an issue spent in a milestone."""

    milestone: int | None
    joined_at: int | None
    left_at: int | None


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
    priority: str | None = None  # from a field of its own, where the tracker has one
    severity: str | None = None
    joined_at: int | None = None  # when it was seen to enter its milestone; None if it was there at the first reading
    deferrals: tuple[Stay, ...] = ()  # the milestones that it was seen to leave while it was open

    def with_earlier(self, earlier: "Issue | None") -> "Issue":
        """Return this issue with its moves between milestones, as a comparison with its stored self shows them."""
        if earlier is None:
            return self
        deferrals = earlier.deferrals
        if earlier.milestone not in (None, self.milestone) and earlier.closed_at is None:
            deferrals += (Stay(earlier.milestone, earlier.joined_at, self.closed_at or self.updated_at),)
        return replace(
            self,
            deferrals=deferrals,
            joined_at=earlier.joined_at if self.milestone == earlier.milestone else self.milestone and self.updated_at,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class PullRequest:
    """A pull or merge request."""

    number: int
    title: str
    opened_at: int = 0
    updated_at: int
    merged_at: int | None = None
    target_branch: str | None = None  # None where the listing does not say
    # The commits by which a merge shows on the target, as far as known: merge, squash or last rebased commit.
    commits: tuple[str, ...] = ()
    closes: tuple[int, ...] = ()  # this project's issues, by the tracker's closing rules for the description
    labels: tuple[str, ...] = ()
    milestone: int | None = None

    def with_earlier(self, earlier: "PullRequest | None") -> "PullRequest":
        """Return this request with what only its stored self knows, since not every listing tells of the merge."""
        if earlier is None:
            return self
        return replace(
            self,
            merged_at=self.merged_at or earlier.merged_at,
            target_branch=self.target_branch or earlier.target_branch,
            commits=self.commits or earlier.commits,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Milestone:
    id: int  # what the tracker takes when an issue is assigned: GitHub's number, GitLab's global id
    title: str
    is_open: bool
    due: date | None = None
    description: str = ""
    url: str = ""
    group_id: int | None = None  # set for a GitLab group milestone


@dataclass(frozen=True, slots=True)
class GroupIssue:
    """Another project's issue in a milestone that a group's projects share."""

    repository: str  # that project's path
    issue: Issue


@dataclass(frozen=True, slots=True, kw_only=True)
class GroupTrackingIssue:
    """The bot's tracking issue for a group's milestone, in whichever project it is."""

    id: int  # rises with time, across projects
    project: int
    is_open: bool
    url: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    """One step of a harvest. Store the items and the checkpoint together, and a later harvest resumes from it."""

    issues: tuple[Issue, ...] = ()
    requests: tuple[PullRequest, ...] = ()
    checkpoint: str


@dataclass(frozen=True, kw_only=True)
class TrackerData:
    """All that is known of a project's tracker, for joining to its changes."""

    tracker: str
    repository: str
    default_branch: str
    issues: tuple[Issue, ...] = ()
    requests: tuple[PullRequest, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ProjectInfo:
    """The project as its tracker describes it."""

    id: int
    repository: str  # its present path, which differs from the configured one after a rename
    default_branch: str | None  # None for an empty repository
    private: bool
    has_issues: bool = True
    has_requests: bool = True
    archived: bool = False
    is_fork: bool = False
    can_publish: bool | None = None  # open issues, and give them a label and a milestone; None where it is not told
    pushed_at: int | None = None  # the last push, or any later activity; None where it is not told


@dataclass(frozen=True, kw_only=True)
class Quota:
    remaining: int
    limit: int | None = None
    seconds_left: int | None = None  # until it is filled again


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """A request, and enough of its answer to tell later whether the answer is still the same."""

    path: str
    query: dict[str, str]
    etag: str | None = None
    digest: str
    is_outside_feed: bool = False  # an organisation's feed would not show that it has changed
