"""The projects of the moment: the configured ones, and those adopted from the stored listings. Asks no tracker."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlalchemy import func, select

from config.settings import Organisation, Project, Settings, Tracked
from harvester.trackers.urls import api_url
from workers.store.database import Database
from workers.store.organisations import ListedRepository, Listings, OrganisationKey, load_listings
from workers.store.tables import organisations

HAS_TABLE = "has a [[project]] table"  # a reason for not adopting a repository, which is synced all the same


class AdoptedProject(Project):
    """A project that has no [[project]] table, and that its organisation's feed covers."""


class Candidate(NamedTuple):
    organisation: Organisation
    repository: ListedRepository
    left_out: str | None  # why it is not adopted


def with_discovered(settings: Settings, database: Database) -> Settings:
    if not settings.organisation:
        return settings
    with database.read() as connection:
        return with_listings(settings, load_listings(connection))


def discovery_revision(database: Database) -> object:
    """Changes whenever the answer of `with_discovered` may have."""
    with database.read() as connection:
        return connection.scalar(select(func.sum(organisations.c.revision)))


def with_listings(settings: Settings, listings: Listings) -> Settings:
    adopted = [adopt(c.organisation, c.repository) for c in candidates(settings, listings) if c.left_out is None]
    return settings.model_copy(update={"project": (*configured(settings), *adopted)})


def configured(settings: Settings) -> list[Project]:
    return [project for project in settings.project if not isinstance(project, AdoptedProject)]


def key_of(organisation: Organisation) -> OrganisationKey:
    return OrganisationKey(api_url(organisation), organisation.owner.lower())


def candidates(settings: Settings, listings: Listings) -> Iterator[Candidate]:
    """Yield each organisation's repositories. Where two would adopt the same one, the first does."""
    projects = configured(settings)
    names, paths = {p.name for p in projects}, {(api_url(p), p.repository.lower()) for p in projects}
    taken: set[str] = set()
    for organisation in settings.organisation:
        key = key_of(organisation)
        for repository in listings.get(key, ()):
            obstacles = {
                HAS_TABLE: repository.name in names or (key.origin, repository.path.lower()) in paths,
                "adopted by an earlier table": repository.name in taken,
                "excluded by the patterns": not organisation.admits(repository.path),
                "archived": repository.archived,
                "a fork": repository.is_fork and not organisation.forks,
            }
            left_out = next((reason for reason, applies in obstacles.items() if applies), None)
            if left_out is None:
                taken.add(repository.name)
            yield Candidate(organisation, repository, left_out)


def adopt(organisation: Organisation, repository: ListedRepository) -> Project:
    shared = {key: getattr(organisation, key) for key in Tracked.model_fields}
    shared["publish"] = organisation.publish and repository.has_issues
    shared["public"] = organisation.public and not repository.private
    return AdoptedProject.model_construct(name=repository.name, repository=repository.path, **shared)
