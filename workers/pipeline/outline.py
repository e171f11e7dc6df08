"""What Git says of a scope beside its changes. `scan` and `sync` both read it here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from harvester.git.repository import Repository
from harvester.origins.scope import main_branch_of
from harvester.records import GitScope, History
from harvester.releases.records import NO_RELEASES, Shipped
from harvester.releases.shipped import read_shipped


@dataclass(frozen=True, kw_only=True)
class Outline:
    commits: GitScope
    history: History  # without its changes
    is_release_line: bool = False
    shipped: Shipped = NO_RELEASES  # of a whole branch whose origins are traced
    earlier_histories: tuple[History, ...] = ()  # of the lines before a young one, the latest first


def read_outline(
    repository: Repository,
    commits: GitScope,
    history: History,
    *,
    default_branch: str,
    with_releases: bool,
    earlier_histories: Sequence[History] = (),
    paths: Sequence[str] = (),
) -> Outline:
    has_releases = with_releases and commits.is_whole_branch
    return Outline(
        commits=commits,
        history=replace(history, changes=[]),
        is_release_line=is_release_line(repository, commits, default_branch),
        shipped=read_shipped(repository, history, commits.until, paths) if has_releases else NO_RELEASES,
        earlier_histories=tuple(earlier_histories),
    )


def is_release_line(repository: Repository, commits: GitScope, default_branch: str) -> bool:
    """Whether the commits leave out another branch, or start at a tag on a branch that is merged forward."""
    starts_at_tag = commits.since in repository.refs.tags
    return bool(commits.exclude or (starts_at_tag and main_branch_of(repository, commits, default_branch)))
