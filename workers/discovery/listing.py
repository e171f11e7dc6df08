"""Lists organisations on their trackers, and tells their projects of any news in the feed.

A listing is stored whole or not at all, so a failure drops nothing.
"""

import logging
import time
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import Connection

from config.errors import FaultcastError
from config.settings import Organisation, Project, Settings
from config.values import is_repository
from harvester.trackers.connecting import connect, connect_organisation
from harvester.trackers.errors import RateLimited, Rejected, TrackerError
from harvester.trackers.records import ProjectInfo
from harvester.trackers.throttle import Budget
from harvester.trackers.urls import api_url
from workers.discovery.current import adopt, candidates, configured, key_of, with_listings
from workers.discovery.naming import ProjectNames
from workers.discovery.results import OrganisationResult, collect_results
from workers.service import work
from workers.service.logs import fields, log_failure
from workers.store import organisations as store
from workers.store.database import Database, database_url
from workers.store.migrate import is_current
from workers.store.organisations import ListedRepository, OrganisationKey
from workers.store.projects import tell_news
from workers.store.records import digest

_RETRY_SECONDS = 60

_log = logging.getLogger("faultcast.timer")


def discover(settings: Settings, database: Database, budget: Budget) -> tuple[Settings, list[OrganisationResult]]:
    """List every organisation now. Returns the settings with the adopted projects, and what was found."""
    errors = {key: _refresh(settings, database, first, budget, 0) for key, first in _listers(settings).items()}
    with database.read() as connection:
        listings = store.load_listings(connection)
    failures = {key: str(error) for key, error in errors.items() if error}
    return with_listings(settings, listings), collect_results(settings, listings, failures)


def preview(settings: Settings) -> tuple[Settings, list[OrganisationResult]]:
    """List every organisation as `discover` does, but store nothing, and neither make nor upgrade a database."""
    names, tables, listings, failures = _stored_names(settings), configured(settings), {}, {}
    for key, organisation in _listers(settings).items():
        try:
            with closing(connect_organisation(organisation)) as reader:
                found, renamed = _identify(organisation, reader.repositories(), tables, names, None)
            listings[key] = names.give(key.origin, found, tables, renamed)
        except FaultcastError as error:
            failures[key] = str(error)
    return with_listings(settings, listings), collect_results(settings, listings, failures)


def _stored_names(settings: Settings) -> ProjectNames:
    url = database_url(settings)
    if url.drivername != "sqlite" or Path(str(url.database)).exists():
        with suppress(FaultcastError), closing(Database(url)) as database, database.read() as connection:
            if is_current(connection, database.name):
                return ProjectNames.load(connection)
    return ProjectNames()


def discover_due(settings: Settings, database: Database, budget: Budget) -> None:
    """List the organisations that are new, changed, asked for by a webhook, or `sync_seconds` old."""
    if not (firsts := _listers(settings)):
        return
    digests = {key: _digest(settings, organisation) for key, organisation in firsts.items()}
    with database.read() as connection:
        due = store.due_among(connection, digests, time.time())
    for key in due:
        if error := _refresh(settings, database, firsts[key], budget, settings.service.sync_seconds):
            log_failure(_log, "listing failed, so the last one stays", error, organisation=key.owner)
        else:
            _log.info("organisation listed", extra=fields(organisation=key.owner))


def _listers(settings: Settings) -> dict[OrganisationKey, Organisation]:
    """Several tables may share an owner. It is listed once, with the credentials of the first."""
    found: dict[OrganisationKey, Organisation] = {}
    for organisation in settings.organisation:
        found.setdefault(key_of(organisation), organisation)
    return found


def _identify(
    organisation: Organisation,
    everything: Sequence[ProjectInfo],
    tables: Sequence[Project],
    names: ProjectNames,
    budget: Budget | None,
) -> tuple[list[ProjectInfo], dict[int, str]]:
    """Return the organisation's repositories, and the names of the tables that know one of them by an earlier path."""
    found = {i.id: i for i in everything if organisation.owns(i.repository) and is_repository(i.repository)}
    if everything and not found:
        raise TrackerError(f"{organisation.owner} now lists {everything[0].repository}. Change `owner` to match.")
    origin, paths, renamed = api_url(organisation), {info.repository.lower() for info in found.values()}, {}
    for table in tables:
        if api_url(table) == origin and table.repository.lower() not in paths:
            known_at, number = names.owners.get(table.name, (None, None))
            if organisation.owns(table.repository):
                number = _present_id(organisation, table.repository, budget)
            elif known_at != origin:
                continue
            if number is not None:
                renamed[number] = table.name
    return list(found.values()), renamed


def _present_id(organisation: Organisation, path: str, budget: Budget | None) -> int | None:
    project = adopt(organisation, ListedRepository(id=0, path=path, name=path))
    with suppress(Rejected), closing(connect(project, budget)) as tracker:
        return tracker.info().id
    return None


def _refresh(
    settings: Settings, database: Database, organisation: Organisation, budget: Budget, gap: float
) -> FaultcastError | None:
    """List an organisation. Where the news is unknown, each project must check itself, once in `gap` seconds."""
    key, tables, now, seconds = key_of(organisation), configured(settings), time.time(), settings.service.sync_seconds
    retry_at = now + min(_RETRY_SECONDS, seconds)
    with database.write() as connection:
        store.begin_listing(connection, key, _digest(settings, organisation), now, retry_at)
    with database.read() as connection:
        names, (last, all_told_at) = ProjectNames.load(connection), store.load_survey(connection, key)
    try:
        with closing(connect_organisation(organisation, budget)) as reader:
            survey, news = reader.survey(last)
        found, renamed = _identify(organisation, survey.repositories, tables, names, budget)
    except FaultcastError as error:
        held_until = error.retry_at if isinstance(error, RateLimited) else None
        with database.write() as connection:
            store.fail_listing(connection, key, str(error), held_until)
            if now >= all_told_at + gap and not (held_until and gap):
                _tell_all(connection, key, store.load_listings(connection).get(key, ()), now)
        return error
    with database.write() as connection:
        listed = ProjectNames.load(connection).give(key.origin, found, tables, renamed)
        if news is None and now < all_told_at + gap:  # the old survey stays, so the news is not lost
            store.save_listing(connection, key, listed, retry_at, all_told_at + gap)
            return None
        store.save_listing(connection, key, listed, retry_at, now + seconds)
        store.save_survey(connection, key, survey)
        if news is None:
            _tell_all(connection, key, listed, now)
        else:
            on_tracker, in_git = ({r.name for r in listed if r.id in ids} for ids in (news.on_tracker, news.in_git))
            _tell(connection, on_tracker, in_git)
            adopted = (found.repository.name for found in candidates(settings, {key: listed}) if not found.left_out)
            store.vouch_for(connection, list(adopted), now)
    return None


def _tell_all(connection: Connection, key: OrganisationKey, listed: Sequence[ListedRepository], now: float) -> None:
    store.note_all_told(connection, key, now)
    _tell(connection, {repository.name for repository in listed}, ())


def _tell(connection: Connection, on_tracker: Collection[str], in_git: Collection[str]) -> None:
    tell_news(connection, on_tracker, in_git)
    work.owe(connection, {*on_tracker, *in_git}, time.time())


def _digest(settings: Settings, organisation: Organisation) -> str:
    tables = [(table.name, table.api_url, table.repository) for table in configured(settings)]
    return digest(organisation.model_dump_json(), tables, settings.service.sync_seconds)
