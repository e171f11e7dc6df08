"""Check the stated chances of making a due date on simulated teams, and time a milestone of 5,000 bugs.

usage: python benchmarks/backlog_calibration.py [--teams N] [--seen synced|exported|undated]

The teams do not follow the forecast's model. Each has its own lifetimes of bugs (Weibull or log-normal), cadence and
habits: it may freeze a milestone, hurry before the date, and defer some of the bugs that do not block to the next one.
Its last three milestones of eight are forecast 1, 3 and 6 weeks before they are due, from what was known then: all that
years of syncs have seen, or what an export shows, with or without the earlier due dates.
"""

import argparse
import time
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from scipy import stats

from analytics.forecasting.backlog.bugs import Bug
from analytics.forecasting.backlog.forecast import forecast_backlog
from analytics.forecasting.backlog.project import ProjectBugs

START = date(2020, 1, 6)
MILESTONES, FORECAST, LEADS = 8, 3, (7, 21, 42)
BINS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.001)


@dataclass(frozen=True)
class Team:
    lifetimes: object  # in days of ordinary work
    cadence: int
    arrivals: float
    freeze_days: int  # before the due date, in which only a fifth of the new bugs are let in
    hurry: float  # how much faster the last two weeks go
    triage_days: int  # before the due date
    deferred: float  # the share that then goes

    @classmethod
    def draw(cls, random):
        median = np.exp(random.uniform(np.log(2), np.log(20)))
        shapes = stats.weibull_min(random.uniform(0.5, 1), scale=1.6 * median), stats.lognorm(1.3, scale=median)
        return cls(
            lifetimes=shapes[random.integers(2)],
            cadence=int(random.choice([63, 91, 126])),
            arrivals=np.exp(random.uniform(np.log(0.08), np.log(0.8))),
            freeze_days=int(random.choice([0, 7, 14, 21])),
            hurry=random.choice([1, 1.5, 3]),
            triage_days=int(random.integers(0, 10)),
            deferred=random.choice([0, 0.5, 0.8, 0.95]),
        )


def on(day):
    return START + timedelta(int(day))


def simulate_team(team, random):
    """Every stay of a bug in a milestone, and the due dates. A week after its date, a milestone hands on the rest."""
    bugs, dues, carried = [], {}, []
    days = np.arange((MILESTONES + 1) * team.cadence)
    for number in range(MILESTONES):
        name, first, due = f"{number}.0", number * team.cadence, (number + 1) * team.cadence
        dues[name] = on(due)
        speed = random.lognormal(0, 0.3) * np.where((days > due - 14) & (days <= due), team.hurry, 1)
        work = np.cumsum(speed)
        intake = np.where(days[first:due] >= due - team.freeze_days, 0.2, 1) * team.arrivals * random.lognormal(0, 0.3)
        opened = np.repeat(days[first:due], random.poisson(intake))
        needs, blocks = team.lifetimes.rvs(len(opened), random_state=random), random.random(len(opened)) < 0.1
        waiting, carried = [*carried, *zip(opened, opened, needs, blocks, strict=True)], []
        triage = due - team.triage_days
        for born, joined, need, blocker in waiting:
            before = work[joined] - speed[joined]
            closed = np.searchsorted(work, before + need)
            is_deferred = joined <= triage and not blocker and random.random() < team.deferred
            left = min(closed, triage if is_deferred else due + 7)
            if left < closed:
                carried.append((born, left, before + need - work[left], blocker))
            stay = {"opened": on(born), "joined": on(joined), "left": on(left)}
            bugs.append(Bug(milestone=name, **stay, deferred=bool(left < closed), blocker=bool(blocker)))
    return bugs, dues


def as_seen(bugs, dues, until, seen):
    if seen == "synced":
        return ProjectBugs(bugs, until, dues, watched_since=START)
    present = [bug for bug in bugs if bug.joined <= until and not (bug.deferred and bug.left <= until)]
    return ProjectBugs([replace(bug, joined=None) for bug in present], until, dues if seen == "exported" else None)


def outcomes(bugs, dues, seen):
    for name, due in list(dues.items())[-FORECAST:]:
        own = [bug for bug in bugs if bug.milestone == name]
        for lead in LEADS:
            until = due - timedelta(lead)
            counts = [sum(bug.is_open_on(until + timedelta(day)) for bug in own) for day in range(lead + 1)]
            if counts[0]:
                backlog = forecast_backlog(as_seen(bugs, dues, until, seen), name, due)
                held = backlog.open_at_due.low <= counts[-1] <= backlog.open_at_due.high
                yield backlog.chance, min(counts) == 0, held


def calibration(teams, seen):
    """A row for each forecast: the stated chance, whether it happened, and whether the open count's range held."""
    random = np.random.default_rng(0)
    return np.array([row for _ in range(teams) for row in outcomes(*simulate_team(Team.draw(random), random), seen)])


def seconds_for(bugs, days, still_open):
    random = np.random.default_rng(0)
    opened = random.integers(0, days, bugs)
    left = np.where(random.random(bugs) < still_open, days + 1, opened + random.exponential(10, bugs))
    made = [Bug(milestone="1", opened=on(a), left=on(b), blocker=a % 9 == 0) for a, b in zip(opened, left, strict=True)]
    began = time.process_time()
    forecast_backlog(ProjectBugs(made, on(days)), "1", on(days + 90))
    return time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--teams", type=int, default=150)
    parser.add_argument("--seen", choices=("synced", "exported", "undated"), default="synced")
    arguments = parser.parse_args()
    chance, happened, held = calibration(arguments.teams, arguments.seen).T
    print("stated     forecasts  mean stated  happened")
    for low, high in pairwise(BINS):
        among = (low <= chance) & (chance < high)
        print(f"{low:.1f} to {high:.1f} {among.sum():10} {chance[among].mean():12.2f} {happened[among].mean():9.2f}")
    print(f"Brier score {np.mean((chance - happened) ** 2):.3f}, against {happened.var():.3f} for the overall share")
    print(f"The open count's range held in {held.mean():.3f} of {len(held)}")
    for days, still_open in ((1000, 1), (100, 1), (100, 0), (1000, 0)):
        kind = "all open" if still_open else "most closed"
        print(f"5,000 bugs over {days} days, {kind}: {seconds_for(5000, days, still_open):.2f} s of CPU")


TINY = {"runs": ["--teams 2"], "set": {"BINS": (0, 1.001)}}

if __name__ == "__main__":
    main()
