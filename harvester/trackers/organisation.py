"""Asks once for a whole organisation or group which repositories it has, and in which of them something happened."""

import json
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, Self

from config.settings import Organisation
from harvester.trackers.errors import Rejected
from harvester.trackers.fields import Json, short_digest
from harvester.trackers.records import ProjectInfo, Reading
from harvester.trackers.throttle import Budget

if TYPE_CHECKING:
    from harvester.trackers.client import Client

# A tracker's lists and its search can lag behind its writes.
_OVERLAP_SECONDS = 300
_MOST_UPDATES = 5000  # beyond this, asking each project is no dearer


class NoFeedError(Exception):
    """The tracker cannot list all that was updated, so each project must be asked by itself."""


class Update(NamedTuple):
    """An issue, a request or a milestone in an organisation's feed."""

    repository: int | str | None  # its id, or its path in lower case; None if it concerns them all
    version: str  # differs after each change

    @classmethod
    def of(cls, repository: int | str | None, item: Json) -> Self:
        own = {key: value for key, value in item.items() if key not in ("repository", "score")}
        return cls(repository, short_digest(json.dumps(own, sort_keys=True)))


@dataclass(frozen=True, kw_only=True)
class Survey:
    """What one look at an organisation saw. It is stored: add fields with defaults, and rename none."""

    at: int  # when it began, by the tracker's clock
    repositories: tuple[ProjectInfo, ...]
    listing_readings: tuple[Reading, ...]
    feed_at: int | None = None  # when the feed was last read; None if it could not be
    feed_readings: tuple[Reading, ...] = ()
    versions: tuple[str, ...] = ()  # of the updates in the feed


@dataclass(frozen=True, kw_only=True)
class News:
    """The ids of the repositories in which something may have happened between two surveys."""

    on_tracker: set[int] = field(default_factory=set)
    in_git: set[int] = field(default_factory=set)


class OrganisationReader(ABC):
    """One organisation's tracker, for one thread. Only `repositories` is required of a tracker."""

    client: "Client"
    push_lag_seconds = 2  # for how long after `ProjectInfo.pushed_at` another push may leave it unchanged

    @abstractmethod
    def __init__(self, organisation: Organisation, budget: Budget | None = None) -> None: ...

    @abstractmethod
    def repositories(self) -> list[ProjectInfo]:
        """List all that the credentials can see, oldest first, so that one made meanwhile shifts no page."""

    def updates(self, since: int) -> Iterator[Update]:
        """List what was updated since a time in any of the repositories, most recently updated first."""
        raise NoFeedError

    def survey(self, last: Survey | None) -> tuple[Survey, News | None]:
        """Look at the organisation. The news is None where it is unknown, as at the first look."""
        if last and (readings := self.client.revalidate(last.listing_readings)):
            survey = replace(last, at=self.client.first_reply_at, listing_readings=readings)
        else:
            found = tuple(self.repositories())
            survey = Survey(
                at=self.client.first_reply_at, repositories=found, listing_readings=self.client.take_readings()
            )
        if last and last.feed_at and (readings := self.client.revalidate(last.feed_readings)):
            survey = replace(survey, feed_at=last.feed_at, feed_readings=readings, versions=last.versions)
            return survey, self._compare(last, survey, ())
        updates = self._read_feed((last and last.feed_at) or survey.at)
        if updates is None:
            return replace(survey, feed_at=None, feed_readings=(), versions=()), None
        versions = tuple(update.version for update in updates)
        survey = replace(survey, feed_at=survey.at, feed_readings=self.client.take_readings(), versions=versions)
        return survey, self._compare(last, survey, updates) if last and last.feed_at else None

    def has_feed(self) -> bool:
        return self._read_feed(int(time.time())) is not None

    def close(self) -> None:
        self.client.close()

    def _read_feed(self, since: int) -> list[Update] | None:
        with suppress(Rejected, NoFeedError):
            updates = list(islice(self.updates(since - _OVERLAP_SECONDS), _MOST_UPDATES))
            return updates if len(updates) < _MOST_UPDATES else None
        return None

    def _compare(self, last: Survey, survey: Survey, updates: Iterable[Update]) -> News | None:
        seen, earlier, news = set(last.versions), {info.id: info for info in last.repositories}, News()
        updated = {update.repository for update in updates if update.version not in seen}
        if None in updated:
            return None
        for info in survey.repositories:
            before = earlier.get(info.id)
            is_altered = before is None or replace(before, pushed_at=info.pushed_at) != info
            if is_altered or not updated.isdisjoint((info.id, info.repository.lower())):
                news.on_tracker.add(info.id)
            elif before != info or info.pushed_at is None or info.pushed_at >= last.at - self.push_lag_seconds:
                news.in_git.add(info.id)
        return news
