"""An assessment with all that a reader needs beside it. Field names are the keys of the public JSON."""

from dataclasses import dataclass
from datetime import date

from analytics.assessment.interval_results import IntervalAssessment
from analytics.assessment.lengths import PeriodLengths
from analytics.assessment.origins import BackportCandidates
from analytics.assessment.results import Assessment, Forecast, Verdict
from analytics.backports.worklist import Worklist
from analytics.forecasting.backlog.results import Backlog, KnownBugs
from analytics.forecasting.latent.results import Cohort, Latent
from analytics.risk.results import Risk

# What each convention counts. A report keeps the word "fault" for the latent ones, and for a table's own.
COUNTED_NOUNS = {"paper": "change", "corrective": "repair", "issues": "bug report"}


@dataclass(frozen=True, kw_only=True)
class Tally:
    """What was counted and what was left out."""

    examined: int
    counted: int
    left_out: dict[str, int]  # by reason, largest first


@dataclass(frozen=True, kw_only=True)
class OtherConvention:
    """The same scope under `corrective` if the report is under `paper`, and the other way round."""

    convention: str
    faults: int
    verdict: Verdict
    counts: tuple[int, ...]  # beside the report's own


@dataclass(frozen=True, kw_only=True)
class Component:
    """Each fault belongs to the one component where it changed most files, so the parts add up to the whole."""

    name: str
    faults: int
    share: float
    verdict: Verdict | None  # None for code that has been deleted
    forecast: Forecast | None
    path: str | None = None  # its folder, file or glob, which a long name abridges


@dataclass(frozen=True)
class Hotspot:
    path: str
    faults: int


@dataclass(frozen=True, kw_only=True)
class RecentFault:
    key: str  # a commit hash, or `#12`
    date: date
    subject: str
    reason: str
    url: str | None = None


@dataclass(frozen=True)
class Release:
    name: str
    date: date
    period: str


@dataclass(frozen=True)
class Suggestion:
    """A command that may answer what this scope could not."""

    reason: str
    command: str


@dataclass(frozen=True, kw_only=True)
class Report(Assessment):
    schema: int = 1
    title: str  # the repository, project or file
    scope: str = ""  # `5-2-stable, not main`
    convention: str | None = None
    until: date | None = None
    lengths: PeriodLengths | None = None  # where they differ; rates and times are then in periods of the mean length
    tally: Tally | None = None
    other_convention: OtherConvention | None = None
    components: tuple[Component, ...] = ()
    hotspots: tuple[Hotspot, ...] = ()
    hotspots_since: str | None = None  # the first period that `hotspots` covers
    recent_faults: tuple[RecentFault, ...] = ()
    releases: tuple[Release, ...] = ()
    backports: BackportCandidates | None = None  # for a release line whose origins were traced
    mean_days_to_repair: float | None = None
    backlog: Backlog | None = None  # of a milestone on a tracker
    notes: tuple[str, ...] = ()  # caveats that every rendering shows
    suggestion: Suggestion | None = None
    latent: Latent | None = None
    latent_note: str | None = None  # why a traced branch has no `latent`
    cohorts: tuple[Cohort, ...] | None = None  # oldest first
    known_bugs: KnownBugs | None = None  # of a branch on a tracker
    risk: Risk | None = None  # of the changes that no release holds yet
    worklist: Worklist | None = None  # of a release line, or of the one that a milestone ships from
    release_line: str | None = None  # the line that a milestone ships from


@dataclass(frozen=True, kw_only=True)
class IntervalReport(IntervalAssessment):
    """The report on times between failures. Its `notes` are those on the data, then those on the models."""

    schema: int = 1
    title: str
    period: str = "time unit"  # the unit of the times, as a singular noun
    # Every report has these keys, so a script that reads one kind does not break on the other.
    convention: None = None
    counts: tuple[()] = ()
    jm: None = None
    forecast: None = None


AnyReport = Report | IntervalReport
