"""What the overview says: which milestones, release lines and syncs need attention, the most urgent first."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import NamedTuple, Self

from analytics.assessment.percentages import percent
from analytics.forecasting.backlog.results import DueStatus
from analytics.report.document import Status, Tone
from analytics.report.units import listing, plural
from config.periods import today
from workers.store.views import ProjectState, ScopeState

Milestone = tuple[str, ScopeState]  # with its project's name

_TONES: dict[DueStatus, Tone] = {DueStatus.LIKELY: "good", DueStatus.AT_RISK: "level", DueStatus.UNLIKELY: "bad"}
_LONG_OVERDUE_DAYS = 60  # after which a milestone is more often forgotten than fought for
_MISSED_SYNCS, _SHORTEST_STALE_SECONDS = 3, 3600


class ExposedLine(NamedTuple):
    """A release line that lacks security repairs."""

    project: str
    scope: ScopeState
    repairs: int


@dataclass(frozen=True)
class Attention:
    """The milestones, release lines and syncs that need attention, and the open milestones that need none."""

    urgent: list[Milestone]
    lines: list[ExposedLine]
    behind: list[ProjectState]
    others: list[Milestone]

    @classmethod
    def of(
        cls,
        milestones: Sequence[Milestone],
        lines: Sequence[ExposedLine],
        projects: Sequence[ProjectState],
        sync_seconds: float,
    ) -> Self:
        ranked = [(_urgency(scope), (name, scope)) for name, scope in milestones]
        urgent = sorted(((rank, one) for rank, one in ranked if rank), key=lambda pair: pair[0])
        behind = [project for project in projects if is_behind(project, sync_seconds)]
        return cls(
            urgent=[one for _, one in urgent],
            lines=sorted(lines, key=lambda line: (-line.repairs, line.project, line.scope.name)),
            others=[one for rank, one in ranked if rank is None],
            behind=sorted(behind, key=lambda one: one.last_success_at.timestamp() if one.last_success_at else 0),
        )

    @property
    def headline(self) -> str:
        counts = {"milestone": len(self.urgent), "release line": len(self.lines), "sync": len(self.behind)}
        things = listing([plural(count, noun) for noun, count in counts.items() if count])
        return f"{things} {'needs' if sum(counts.values()) == 1 else 'need'} attention."


def is_behind(project: ProjectState, sync_seconds: float) -> bool:
    """Say whether a project's sync has failed or stopped. A check that finds no news counts as a successful sync."""
    if project.last_error or project.last_success_at is None:
        return bool(project.last_error)
    age = (datetime.now(UTC) - project.last_success_at).total_seconds()
    return age > max(_MISSED_SYNCS * sync_seconds, _SHORTEST_STALE_SECONDS)


def _urgency(milestone: ScopeState) -> tuple[float, ...] | None:
    """Return a rank that is lowest for the most urgent, or None for a milestone that needs no attention."""
    backlog = milestone.backlog
    if backlog is None or not backlog.all_open:
        return (4,) if milestone.problem else None
    days = (milestone.due - today()).days if milestone.due else None
    if days is not None and days < 0:
        return (0 if -days <= _LONG_OVERDUE_DAYS else 3, 0, -backlog.all_blockers, -days)
    if days is not None and backlog.all_work_status in (DueStatus.UNLIKELY, DueStatus.AT_RISK):
        return (1, round(backlog.all_work_chance or 0, 2), -backlog.all_blockers, days)
    if backlog.all_blockers:
        return (2, -backlog.all_blockers)
    return (4,) if milestone.problem else None


def due_outlook(milestone: ScopeState) -> Status | None:
    """Return the status of the due date. It rests on all open work, as the milestone's label does."""
    backlog = milestone.backlog
    if backlog is None or milestone.due is None:
        return None
    if not backlog.all_open:
        return Status("Clear now", "good") if backlog.all_work_status else Status("Nothing open", "paused")
    if milestone.due < today():
        return Status("Overdue", "bad")
    status, chance = backlog.all_work_status, backlog.all_work_chance
    if status is None or chance is None:
        return None
    return Status(f"{status.replace('-', ' ').capitalize()}, {percent(chance)}", _TONES[status])


def days_left(due: date) -> str:
    days = (due - today()).days
    if days == 0:
        return "today"
    return f"in {plural(days, 'day')}" if days > 0 else f"{plural(-days, 'day')} ago"
