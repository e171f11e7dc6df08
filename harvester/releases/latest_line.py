"""Finds a repository's release lines, and the range of commits that each one is."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from config.periods import SECONDS_PER_DAY, Period, day_of, midnight, today
from harvester.git.repository import Repository
from harvester.git.tags import TaggedCommit, read_tags
from harvester.records import GitScope
from harvester.releases.stable_branches import line_version
from harvester.releases.versions import main_product_versions

_ROLLING = ("stable", "maint")  # such a branch moves on to each new release
_CANDIDATES = 6
_LONGEST_SILENCE = timedelta(days=90)

_Numbers = tuple[int, ...]


class Line(NamedTuple):
    scope: GitScope
    version: str  # `6.2`


class ReleaseLines:
    """The release lines beside a main branch, as they stood on a day."""

    def __init__(self, repository: Repository, main: str, until: date | None = None) -> None:
        self._repository = repository
        self._main = main
        self._until = until
        self._releases: dict[_Numbers, TaggedCommit] = {}  # the first of each minor version, oldest first
        for tag, version in main_product_versions(read_tags(repository, until)):
            self._releases.setdefault(version.numbers[:2], tag)

    def mature(self, period: Period, fewest_periods: int) -> Iterator[Line]:
        """The lines that have run for so many whole periods and are still worked on. Latest first."""
        versions = {name: numbers for name in self._repository.refs.branches if (numbers := self._version_of(name))}
        versions.pop(self._main, None)
        newest = max(self._releases, default=None)
        if newest and newest not in versions.values():
            versions[self._main] = newest  # what followed that release
        last_day = self._until or today()
        latest_start = period.last_day(period.number(last_day + timedelta(days=1)) - fewest_periods)
        for name in sorted(versions, key=lambda name: (versions[name], name), reverse=True)[:_CANDIDATES]:
            release = self._first_release(versions[name])
            if newest and not release and versions[name] > newest:
                continue  # the next version is being developed there
            if release and name in (self._main, *_ROLLING) and day_of(release.time) > latest_start:
                continue  # known without walking the history
            scope = self._scope(name, release)
            days = self._commit_days(scope, release)
            if days and min(days) <= latest_start and last_day - max(days) <= _LONGEST_SILENCE:
                yield Line(scope, ".".join(map(str, versions[name])))

    def scope_of(self, branch: str) -> GitScope:
        numbers = self._version_of(branch.removeprefix("origin/"))
        return self._scope(branch, self._first_release(numbers) if numbers else None)

    def _scope(self, branch: str, release: TaggedCommit | None) -> GitScope:
        """Where the main branch holds some of what followed the first release, `--not` would leave that out."""
        if release and (branch == self._main or self._is_merged_forward(branch, release)):
            return GitScope(ref=branch, since=release.name, until=self._until)
        return GitScope(ref=branch, exclude=(self._main,), until=self._until)

    def _is_merged_forward(self, branch: str, release: TaggedCommit) -> bool:
        git, tip = self._repository.git, self._repository.resolve(branch)
        start = git.ask("merge-base", tip, release.commit)  # some projects tag a commit beside the branch
        shared = git.ask("merge-base", tip, self._repository.resolve(self._main))
        return bool(start and shared and shared != start and self._holds(shared, start))

    def _version_of(self, branch: str) -> _Numbers | None:
        if branch in _ROLLING:
            tip = self._repository.resolve(branch)
            latest = sorted(self._releases, reverse=True)[:_CANDIDATES]
            return next((numbers for numbers in latest if self._holds(tip, self._releases[numbers].commit)), None)
        return line_version(branch)

    def _first_release(self, line: _Numbers) -> TaggedCommit | None:
        return next((tag for numbers, tag in self._releases.items() if numbers[: len(line)] == line), None)

    def _holds(self, commit: str, ancestor: str) -> bool:
        return self._repository.git.ask("merge-base", "--is-ancestor", ancestor, commit) is not None

    def _commit_days(self, scope: GitScope, release: TaggedCommit | None) -> list[date]:
        after = release if scope.since else None
        start = after.commit if after else self._repository.resolve(self._main)
        tip = self._repository.resolve(scope.ref or self._main)
        times = map(int, self._repository.git.text("rev-list", "--timestamp", tip, f"^{start}").split()[::2])
        end = midnight(self._until or today()) + SECONDS_PER_DAY
        return [day_of(max(time, after.time if after else 0)) for time in times if time < end]
