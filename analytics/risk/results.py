"""The risk of a scope's changes. Field names are the keys of the public JSON."""

import datetime as dt
from dataclasses import dataclass

from analytics.forecasting.latent.results import FaultRange


@dataclass(frozen=True, kw_only=True)
class RiskyChange:
    commit: str
    subject: str
    date: dt.date  # when it landed
    lines: int  # of product code that it wrote
    chance: float  # of a repair within a year of landing, from what was known on landing
    reasons: tuple[str, ...]
    listed: bool = False  # for review
    repaired_by: tuple[str, ...] = ()  # the repairs that are traced to it so far
    url: str | None = None


@dataclass(frozen=True, kw_only=True)
class RiskRecord:
    """How the review list would have done on this project's earlier changes."""

    first: dt.date
    last: dt.date
    listed: int
    listed_repaired: int
    others: int
    others_repaired: int
    largest_repaired: int  # of as many changes, had they been chosen by their lines alone


@dataclass(frozen=True, kw_only=True)
class Risk:
    scope: str  # words that follow "the changes", such as `since v8.1.0`
    total: int  # changes to product code in the scope
    changes: tuple[RiskyChange, ...] = ()  # riskiest first; a report keeps only the first of them
    share: float = 0.0  # of the scope's risk, which the listed changes hold
    expected: float = 0.0  # how many of the changes will need a repair in their first year: the sum of their chances
    repaired: int = 0  # how many have needed one so far
    latent: FaultRange | None = None  # the latent faults in the same code
    borrowed: bool = False  # the level of the chances is mostly that of other projects
    track_record: RiskRecord | None = None

    @property
    def listed(self) -> list[RiskyChange]:
        return [change for change in self.changes if change.listed]
