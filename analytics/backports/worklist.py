"""The worklist of a release line. Field names are the keys of the public JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum


class Situation(StrEnum):
    """How a line stands to its main branch."""

    PICKING = "picking"
    NO_LINE = "no line"
    UNRELATED = "unrelated"
    MERGED_UPWARDS = "merged upwards"


class Standing(StrEnum):
    LIKELY = "likely"
    PASSED_OVER = "passed over"  # it was likely when it landed, but the line has since taken later changes instead
    DOUBTFUL = "doubtful"
    UNLIKELY = "unlikely"


class Security(StrEnum):
    """What marks a security repair."""

    STATED = "stated"  # its own message has an advisory's number
    INFERRED = "inferred"  # anything else, which a public tracker is never told


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A change to product code that the line lacks."""

    commit: str
    subject: str
    date: date  # when it landed on the main branch
    request: int | None = None
    chance: float  # that the line takes it
    chance_on_landing: float | None = None  # before the line took later changes instead
    standing: Standing
    security: Security | None = None
    security_reason: str | None = None  # which of the reasons says so
    reasons: tuple[str, ...] = ()
    applies: bool | None = None  # None: it was not tried, or Git is too old to tell
    conflicts: tuple[str, ...] = ()  # the files in which it does not apply
    needs: tuple[str, ...] = ()  # earlier changes after which it applies, oldest first
    follow_ups: tuple[str, ...] = ()  # later changes that mend it or its follow-ups, oldest first

    @property
    def is_due(self) -> bool:
        """Whether a maintainer should either take it or decline it."""
        return self.security is not None or self.standing in (Standing.LIKELY, Standing.PASSED_OVER)

    @property
    def needs_work_by_hand(self) -> bool:
        return self.applies is False and not self.needs

    def unmarked(self) -> "Candidate":
        """Return this candidate with no sign that it is a security repair."""
        reasons = tuple(reason for reason in self.reasons if reason != self.security_reason)
        return replace(self, security=None, security_reason=None, reasons=reasons)


@dataclass(frozen=True, kw_only=True)
class MissingFollowUp:
    """A change that the line has taken, without the later changes that mend it."""

    commit: str
    subject: str
    follow_ups: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Worklist:
    line: str | None  # None: the project has no stable branch
    branch: str
    title: str
    until: date
    situation: Situation = Situation.PICKING
    candidates: tuple[Candidate, ...] = ()  # security repairs, and then the likeliest first
    missing_follow_ups: tuple[MissingFollowUp, ...] = ()
    declined: tuple[str, ...] = ()
    command: str | None = None  # `git cherry-pick`, with full hashes in the order of the main branch
    stops_at: str | None = None  # the first of its commits that would conflict
    left_out: int = 0  # how many unlikely candidates a shortened list has dropped
    learned_from: int = 0  # how many of the project's own backports the chances rest on
    web_url: str | None = None  # the project's page
    notes: tuple[str, ...] = ()

    def overdue(self, days: int) -> list[Candidate]:
        """Return the candidates that are due and have waited longer than so many days."""
        return [one for one in self.candidates if one.is_due and (self.until - one.date).days > days]

    def for_public(self) -> "Worklist":
        """Return this list as it would be without any mark of security that a change's own text lacks."""
        candidates = in_order(one.unmarked() if one.security is Security.INFERRED else one for one in self.candidates)
        kept = proposed_commits(candidates, self.missing_follow_ups)
        dropped = proposed_commits(self.candidates, self.missing_follow_ups) - kept
        command = " ".join(word for word in (self.command or "").split() if word not in dropped)
        stops_at = self.stops_at if self.stops_at in kept else None
        return replace(self, candidates=candidates, command=command if kept else None, stops_at=stops_at)

    def shortened(self) -> "Worklist":
        """Return this list without the unlikely candidates, except those that the rest of it names."""
        named = {sha for one in self.missing_follow_ups for sha in one.follow_ups}
        for one in self.candidates:
            if one.security or one.standing is not Standing.UNLIKELY or one.commit in named:
                named.update(one.needs, [one.commit], one.follow_ups)
        kept = tuple(one for one in self.candidates if one.commit in named)
        return replace(self, candidates=kept, left_out=self.left_out + len(self.candidates) - len(kept))


def in_order(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    """Put security repairs first, then the likeliest, then the newest."""
    return tuple(sorted(candidates, key=lambda one: (not one.security, -one.chance, -one.date.toordinal(), one.commit)))


def proposed_commits(candidates: Iterable[Candidate], missing: Iterable[MissingFollowUp]) -> set[str]:
    """Return all that the worklist's command takes. A candidate that must be merged by hand would stop it."""
    owed = {sha for one in missing for sha in one.follow_ups}
    wanted = (one for one in candidates if one.security or one.standing is Standing.LIKELY or one.commit in owed)
    return {sha for one in wanted if not one.needs_work_by_hand for sha in (*one.needs, one.commit, *one.follow_ups)}
