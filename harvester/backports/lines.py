"""Finds a project's main branch and release lines, and where each line left the main branch."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from config.periods import SECONDS_PER_DAY, midnight
from harvester.git.repository import USUAL_DEFAULTS, Repository
from harvester.git.tags import read_tags
from harvester.releases.stable_branches import line_version
from harvester.releases.versions import main_product_versions

_PATCH_NUMBER = re.compile(r"(?<=\d\.)(\d+)\.\d+$")
_NUMBER = re.compile(r"\d+")


@dataclass(frozen=True)
class Line:
    """A release line as it stood on the last day observed. Times are Unix seconds."""

    name: str
    tip: str
    fork: str  # the last commit that it shares with the first parents of the main branch
    forked: int  # or when it last merged the main branch, once that has been looked up
    last_commit: int
    own: tuple[str, ...]  # its first parents since the fork, newest first


def main_branch(repository: Repository, line: str | None) -> str:
    """Return the branch that backports come from. A maintainer may well have a line or a topic checked out."""
    branches, head = repository.refs.branches, repository.default_branch()
    remote = repository.git.ask("symbolic-ref", "--quiet", "refs/remotes/origin/HEAD") or ""
    is_bare = repository.git.ask("rev-parse", "--is-bare-repository") == "true"
    names = [head] if is_bare or head in USUAL_DEFAULTS else []
    names += [remote.removeprefix("refs/remotes/origin/"), *USUAL_DEFAULTS]
    usable = (name for name in names if name in branches and not _is_stable(name))
    return next((name for name in usable if name != line or name in USUAL_DEFAULTS), head)


def is_merged_into(repository: Repository, line: Line, main_tip: str) -> bool:
    """Whether the main branch has merged any of the line's own commits."""
    return int(repository.git.text("rev-list", "--count", "--first-parent", line.tip, f"^{main_tip}")) < len(line.own)


def with_last_merge(repository: Repository, line: Line, main_tip: str) -> Line:
    """Date a line from its last merge of the main branch, which some make until their first release."""
    base = repository.git.text("merge-base", main_tip, line.tip) if line.own else line.fork
    if base == line.fork or base in line.own:
        return line
    return replace(line, forked=int(repository.git.text("rev-list", "-n1", "--timestamp", base).split()[0]))


class Lines:
    """The lines that had left a main branch by a day. Release tags stand for a line whose branch was deleted."""

    def __init__(self, repository: Repository, branch: str, line: str | None, until: date) -> None:
        self._end = midnight(until) + SECONDS_PER_DAY
        shape = _NUMBER.split(line.removeprefix("origin/")) if line else None
        self._branches = {
            name: tip
            for name, tip in repository.refs.branches.items()
            if name != branch and (_is_stable(name) or _NUMBER.split(name) == shape)
        }
        self._tags = {tag.name: tag.commit for tag, _ in main_product_versions(read_tags(repository, until))}
        main, chosen = repository.resolve(branch), {line: repository.resolve(line)} if line else {}
        tips = [main, *chosen.values(), *self._branches.values(), *self._tags.values()]
        listing = repository.git.text("rev-list", "--first-parent", "--timestamp", "--parents", "--stdin", lines=tips)
        rows = [row.split() for row in listing.splitlines()]
        self._times = {row[1]: int(row[0]) for row in rows}
        self._parents = {row[1]: row[2] for row in rows if len(row) > 2}
        self.main_tip = self._on_last_day(main)
        self._main = set(self._first_parents(self.main_tip))
        self.chosen = self._line(line, chosen[line]) if line else self._newest()

    def others(self) -> list[Line]:
        """Return the lines beside the chosen one, the last to fork first."""
        # Patch releases and their branches share a fork. The latest stands for them, and a branch if there is one.
        lines = sorted([*self._lines(self._tags), *self._lines(self._branches)], key=lambda line: line.last_commit)
        by_fork = {line.fork: line for line in lines}
        others = (line for line in by_fork.values() if not self.chosen or line.fork != self.chosen.fork)
        return sorted(others, key=lambda line: line.forked, reverse=True)

    def _newest(self) -> Line | None:
        level = (self._line(name, tip) for name, tip in self._branches.items() if tip == self.main_tip)
        lines = [*self._lines(self._branches), *filter(None, level)]
        return max(lines, key=lambda line: (line.forked, line.last_commit), default=None)

    def _lines(self, tips: Mapping[str, str]) -> Iterator[Line]:
        """A branch has begun once either side has moved on. A tag needs commits of its own to be a line."""
        for name, tip in tips.items():
            line = self._line(name, tip)
            if line and (line.own or (name in self._branches and line.fork != self.main_tip)):
                yield line

    def _line(self, name: str, tip: str) -> Line | None:
        """Return None if it has no history in common with the main branch."""
        own: list[str] = []
        for sha in self._first_parents(self._on_last_day(tip)):
            if sha in self._main:
                last = own[0] if own else sha
                return Line(name, last, sha, self._times[sha], self._times[last], tuple(own))
            own.append(sha)
        return None

    def _on_last_day(self, tip: str) -> str | None:
        return next((sha for sha in self._first_parents(tip) if self._times[sha] < self._end), None)

    def _first_parents(self, sha: str | None) -> Iterator[str]:
        while sha:
            yield sha
            sha = self._parents.get(sha)


def _is_stable(branch: str) -> bool:
    """Some projects start a branch for each patch release, such as `release/v2.14.5`."""
    return branch == "stable" or line_version(_PATCH_NUMBER.sub(r"\1", branch)) is not None
