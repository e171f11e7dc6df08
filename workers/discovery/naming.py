"""Names each listed repository's project. A repository keeps the name that it had, which is in its pages' addresses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count

from sqlalchemy import Connection, select

from config.settings import Project
from harvester.trackers.records import ProjectInfo
from harvester.trackers.urls import api_url
from workers.store.organisations import ListedRepository, load_listings
from workers.store.projects import is_set_aside
from workers.store.tables import projects

_LONGEST = 90  # leaves room for a number


@dataclass
class ProjectNames:
    """The tracker's address and id behind each name that was ever given. Later entries are the better claims."""

    owners: dict[str, tuple[str | None, int | None]] = field(default_factory=dict)

    @classmethod
    def load(cls, connection: Connection) -> "ProjectNames":
        synced = select(projects.c.name, projects.c.origin, projects.c.remote_id)
        # A repository that was synced under several names goes on under the last.
        rows = connection.execute(synced.order_by(projects.c.last_success_at.nulls_first(), projects.c.id)).all()
        listings = load_listings(connection).items()
        listed = {found.name: (key.origin, found.id) for key, listing in listings for found in listing}
        known = {
            name: (origin, number)
            for name, origin, number in rows
            if (origin or name not in listed) and not is_set_aside(name)
        }
        return cls({name: owner for name, owner in listed.items() if name not in known} | known)

    def give(
        self, origin: str, found: Iterable[ProjectInfo], tables: Iterable[Project], renamed: Mapping[int, str]
    ) -> tuple[ListedRepository, ...]:
        """`renamed` has the tables that name a repository by an earlier path, by its id."""
        tables = list(tables)
        by_path = {table.repository.lower(): table.name for table in tables if api_url(table) == origin}
        reserved = {table.name for table in tables}
        earlier = {n: name for name, (at, n) in self.owners.items() if at == origin and name not in reserved}
        taken = {name.lower() for name in (*reserved, *self.owners)}
        listed = []
        for info in found:
            name = by_path.get(info.repository.lower()) or renamed.get(info.id) or earlier.get(info.id)
            name = name or _new_name(info.repository, taken)
            taken.add(name.lower())
            self.owners.setdefault(name, (origin, info.id))
            listed.append(
                ListedRepository(
                    id=info.id,
                    path=info.repository,
                    name=name,
                    private=info.private,
                    archived=info.archived,
                    is_fork=info.is_fork,
                    has_issues=info.has_issues,
                )
            )
        return tuple(listed)


def _new_name(path: str, taken: set[str]) -> str:
    """`acme/tools/widget` gives `acme.tools.widget`."""
    stem = path.replace("/", ".")[-_LONGEST:].lstrip(".+-") or "project"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(name for name in names if name.lower() not in taken)
