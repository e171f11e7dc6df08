"""Notices deletions and renamed labels, which neither a list of updates nor, mostly, a webhook tells of."""

import json
from collections.abc import Iterable
from typing import NamedTuple, Self

from harvester.trackers.fields import short_digest
from harvester.trackers.gitea.labels import Label


class Census(NamedTuple):
    """Issues and requests share one series of numbers, and no number is used twice. So a deletion leaves a gap."""

    newest: int  # the number of the issue or request that was made last
    gaps: int  # how many numbers up to that are unused
    labels: list[str]  # a digest of each one's id and name
    milestones: list[int]

    @classmethod
    def take(cls, newest: int, total: int, labels: Iterable[Label], milestones: Iterable[int]) -> Self:
        digests = sorted(short_digest(f"{label.id} {label.name}")[:8] for label in labels)
        return cls(newest, newest - total, digests, sorted(milestones))

    def __str__(self) -> str:
        return json.dumps(self, separators=(",", ":"))

    def lacks_something_of(self, stored: str) -> bool:
        """Whether an issue, a request, a label or a milestone of an earlier census is gone or renamed."""
        if not stored:
            return False
        earlier = Census(*json.loads(stored))
        return (
            self.newest < earlier.newest
            or self.gaps > earlier.gaps
            or not set(earlier.labels) <= set(self.labels)
            or not set(earlier.milestones) <= set(self.milestones)
        )
