"""The issues that a backlog forecast is made from, and the order in which they are listed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from analytics.forecasting.backlog.results import Threat
from config.severity import Severity

_USUAL_THREATS = 5


@dataclass(frozen=True, slots=True, kw_only=True)
class Bug:
    """One stay of an issue in a milestone. An issue that is in several milestones, or came back to one, has several."""

    milestone: str | None
    opened: date
    joined: date | None = None  # None: it has been in the milestone since it was opened, as far as is known
    left: date | None = None  # when it was closed, rejected or deferred
    deferred: bool = False  # it left for another milestone, or for none
    is_bug: bool = True  # False for a feature, a task or any other work
    blocker: bool = False
    severity: Severity = Severity.NORMAL
    key: str = ""
    title: str = ""
    url: str | None = None
    quiet_url: str | None = None
    confidential: bool = False

    @property
    def arrived(self) -> date:
        return max(self.opened, self.joined or self.opened)

    @property
    def is_grave(self) -> bool:
        return self.blocker or self.severity is Severity.SECURITY

    @property
    def may_be_deferred(self) -> bool:
        """A confidential issue may well be a security problem, though nothing that we keep of it says so."""
        return not (self.is_grave or self.confidential)

    def is_open_on(self, day: date) -> bool:
        """Say whether it is open at the end of that day."""
        return self.arrived <= day and (self.left is None or self.left > day)


def gravest_first(bug: Bug) -> tuple[bool, int, bool, date]:
    """Sort blockers first, then by severity, then bugs before other work, and then the oldest, which leave slowest."""
    return not bug.blocker, bug.severity.rank, not bug.is_bug, bug.opened


def list_threats(bugs: Sequence[Bug], until: date, chances_open: Sequence[float] | None = None) -> tuple[Threat, ...]:
    """List every blocker and security issue that may be named, and as many of the next gravest as make five."""
    named = [(place, bug) for place, bug in enumerate(bugs) if bug.key and not bug.confidential]
    named.sort(key=lambda pair: gravest_first(pair[1]))
    return tuple(
        Threat(
            key=bug.key,
            title=bug.title,
            url=bug.url,
            quiet_url=bug.quiet_url,
            age=(until - bug.opened).days,
            blocker=bug.blocker,
            chance_open=round(chances_open[place], 2) if chances_open else None,
            severity=bug.severity,
            is_bug=bug.is_bug,
        )
        for place, bug in named[: max(_USUAL_THREATS, sum(bug.is_grave for _, bug in named))]
    )
