"""A project's bugs, and what they teach about each of its milestones."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Self

import numpy as np

from analytics.forecasting.backlog.bugs import Bug
from analytics.forecasting.backlog.deadlines import RunUps
from analytics.forecasting.backlog.flows import Flows
from analytics.forecasting.backlog.hazard import PRIOR_EXITS, ClosingHazard, Exposure
from analytics.forecasting.backlog.prior import BacklogPrior, learned_prior
from analytics.forecasting.backlog.simulation import BacklogModel
from analytics.forecasting.backlog.stays import Stays

_MEMORY = 730  # days


class ProjectBugs:
    """A project's bugs as they were known at the end of `until`, with its other work kept apart in `other_work`.

    `due_dates` holds those of earlier milestones too, where they are known.
    """

    def __init__(
        self,
        bugs: Iterable[Bug],
        until: date,
        due_dates: Mapping[str, date] | None = None,
        prior: BacklogPrior | None = None,
        *,
        watched_since: date | None = None,  # the day from which moves between milestones are known
        is_one_release: bool = False,  # the bugs in no milestone, if given a due date, are to ship together
        of_bugs: bool = True,  # False: this is the other work
    ) -> None:
        bugs = list(bugs)
        self.other_work: ProjectBugs | None = None
        if of_bugs and not all(bug.is_bug for bug in bugs):
            self.other_work = ProjectBugs(
                bugs, until, due_dates, prior, watched_since=watched_since, is_one_release=is_one_release, of_bugs=False
            )
        self._is_one_release = is_one_release
        self._watched_since = ((watched_since or until) - until).days
        self.until, self._prior = until, prior or learned_prior()
        self._bugs: dict[str | None, list[Bug]] = defaultdict(list)
        # Oldest first, and in one order whatever the order given, so that the same data gives the same answer.
        for bug in sorted((bug for bug in bugs if bug.is_bug is of_bugs), key=self._order):
            # Teams often give an old bug its milestone as they close it, and then it was never in that backlog.
            is_afterthought = bug.opened < bug.arrived and not bug.is_open_on(bug.arrived)
            if bug.arrived <= until and not is_afterthought:
                self._bugs[bug.milestone].append(bug)
        self._stays = {name: Stays.of(own, until) for name, own in self._bugs.items()}
        self._past_due_dates = [
            (float((due - until).days), self._stays[name])
            for name, due in sorted((due_dates or {}).items())
            if due <= until and name in self._stays
        ]
        planned = [stays for name, stays in self._stays.items() if name is not None]
        # Bugs in no milestone wait longer, so they only stand in where those in milestones say little.
        self._unplanned = ClosingHazard(np.array(self._prior.closing_rates)).updated(_exposure([self.stays(None)]))
        self._planned = self._unplanned.updated(_exposure(planned))
        self._blockers = sum(
            (_exposure([stays], only_blockers=True) for stays in self._stays.values() if stays.blocker.any()),
            Exposure.none(),
        )

    @classmethod
    def pooled(cls, bugs: Iterable[Bug], until: date) -> Self:
        """Gather the bugs of every milestone in one backlog, that of the milestone None."""
        return cls((replace(bug, milestone=None, joined=None) for bug in bugs if bug.is_bug), until)

    def open_bugs(self, milestone: str | None) -> list[Bug]:
        """Return a milestone's open bugs, oldest first."""
        return [bug for bug in self._bugs.get(milestone, []) if bug.is_open_on(self.until)]

    def stays(self, milestone: str | None) -> Stays:
        """Return the stays of all a milestone's bugs, oldest first."""
        return self._stays.get(milestone) or Stays.of([], self.until)

    def model(self, milestone: str | None, days_left: int | None) -> BacklogModel:
        hazard = self._unplanned if milestone is None else self._planned
        return BacklogModel(
            flows=Flows.of(self.stays(milestone), hazard, hazard.level(self._blockers, PRIOR_EXITS)),
            prior=self._prior,
            wraps_up=milestone is not None or (self._is_one_release and days_left is not None),
            due=days_left,
            run_ups=RunUps.of(self._past_due_dates if days_left else (), hazard, days_left or 0, self._watched_since),
        )

    def _order(self, bug: Bug) -> tuple[date, date, date, bool, str, str]:
        left = bug.left if bug.left and bug.left <= self.until else date.max
        return bug.opened, bug.arrived, left, bug.blocker, bug.milestone or "", bug.key


def _exposure(milestones: Iterable[Stays], *, only_blockers: bool = False) -> Exposure:
    total = Exposure.none()
    for stays in milestones:
        chosen = stays.only(stays.blocker) if only_blockers else stays
        total += Exposure.of(chosen, since=stays.work_began, memory=_MEMORY)
    return total
