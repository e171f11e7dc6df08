"""Checks all that a sync needs, and changes nothing."""

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from sqlalchemy import text

from analytics.report.units import plural
from config.errors import FaultcastError, explain_error
from config.loading import read_toml
from config.secrets import read_secret
from config.settings import Project, Settings
from harvester.git.remote import is_url, without_secrets
from harvester.git.repository import check_reachable, open_repository
from harvester.trackers.connecting import connect, connect_organisation
from harvester.trackers.credentials import source_of
from harvester.trackers.dialect import dialect_of
from harvester.trackers.issue_api import UNNAMED
from harvester.trackers.tracker import Tracker
from harvester.trackers.urls import clone_url
from workers.discovery.current import HAS_TABLE
from workers.discovery.results import OrganisationResult
from workers.store.copying import reports_left_behind
from workers.store.database import SQLITE_FILE, Database, StoreError, database_url
from workers.store.migrate import is_current

_Status = Literal["ok", "warning", "failed"]
_Finding = tuple[_Status, str]
_BROKER_SECONDS = 5
_QUIET_REQUESTS = 7  # of a sync by the service that finds nothing new


@dataclass(frozen=True)
class Check:
    subject: str
    status: _Status
    message: str  # for a warning or a failure, with how to mend it


def examine(
    path: Path, settings: Settings, projects: Sequence[Project], organisations: Sequence[OrganisationResult]
) -> Iterator[Check]:
    yield _check("configuration", partial(_configuration, path))
    yield _check("data folder", partial(_folder, settings.data_dir))
    yield _check("database", partial(_database, settings))
    if (old := settings.data_dir / SQLITE_FILE).is_file() and not _is_configured(old, settings):
        yield _check("old database", partial(_old_database, old, settings))
    if settings.broker_url:
        yield _check("broker", partial(_broker, settings.broker_url, settings.database_url))
    yield from _secret("dashboard token", settings.dashboard_token_env, settings.dashboard_token_file)
    for found in organisations:
        yield _check(f"organisation {found.owner}", partial(_organisation, settings, found))
    for project in projects:
        yield from _examine_project(settings, project)


def _examine_project(settings: Settings, project: Project) -> Iterator[Check]:
    name, tracker = project.name, None
    try:
        tracker = connect(project)
    except Exception as error:
        access = Check(f"{name}: token", "failed", explain_error(error))
    else:
        access = _check(f"{name}: token", partial(_token, project, tracker))
    try:
        yield access
        usable = None if access.status == "failed" else tracker
        if usable:
            yield _check(f"{name}: permissions", partial(_permissions, project, usable))
            yield _check(f"{name}: milestones", partial(_milestones, project, usable))
        yield _check(f"{name}: clone", partial(_clone, settings, project, usable))
    finally:
        if tracker:
            tracker.close()
    yield from _secret(f"{name}: webhook secret", project.webhook_secret_env, project.webhook_secret_file)


def _check(subject: str, look: Callable[[], _Finding]) -> Check:
    try:
        return Check(subject, *look())
    except Exception as error:
        return Check(subject, "failed", explain_error(error))


def _configuration(path: Path) -> _Finding:
    document = read_toml(path)
    for key in ("database_url", "broker_url"):
        if re.search(r"://[^/@]*:[^@]+@|[?&]password=", str(document.get(key))):
            return "warning", f"{key} in {path} holds a password. Move it to the variable FAULTCAST_{key.upper()}."
    return "ok", f"{path} is valid."


def _folder(folder: Path) -> _Finding:
    existing = next(place for place in (folder, *folder.parents) if place.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)):
        return "failed", f"{existing} is not a folder that this user may write in. Mend that, or change the path."
    return "ok", f"{folder} can be written."


def _database(settings: Settings) -> _Finding:
    url = database_url(settings)
    is_sqlite = url.drivername == "sqlite"
    if is_sqlite and not (file := Path(str(url.database))).exists():
        status, message = _folder(file.parent)
        return status, f"{file} will be created by the first sync." if status == "ok" else message
    with closing(Database(url)) as database, database.write() as connection:
        if is_current(connection, database.name):
            return "ok", f"{database.name} is up to date."
        if not (is_sqlite or connection.scalar(text("SELECT has_schema_privilege(current_schema(), 'CREATE')"))):
            return "failed", f"This user may not create tables in {database.name}. Make it the database's owner."
        return "ok", f"{database.name} will be set up or upgraded by the next sync."


def _is_configured(file: Path, settings: Settings) -> bool:
    url = settings.database_url or f"sqlite:///{file}"
    return url.startswith("sqlite:///") and Path(url.removeprefix("sqlite:///")).resolve() == file.resolve()


def _old_database(file: Path, settings: Settings) -> _Finding:
    try:
        missing = reports_left_behind(database_url(Settings(data_dir=file.parent)), database_url(settings))
    except StoreError as error:
        return "warning", f"{file} is no longer used, and could not be compared with the new database. {error}"
    if missing:
        return "warning", (
            f"{file} is no longer used, and holds {plural(missing, 'past report')} that the configured database lacks. "
            "Run `faultcast copy-store` to keep them, or delete the file."
        )
    return "ok", f"{file} is no longer used, and none of the projects' reports is left behind in it."


def _broker(url: str, database: str | None) -> _Finding:
    import redis

    try:
        with redis.Redis.from_url(
            url, socket_timeout=_BROKER_SECONDS, socket_connect_timeout=_BROKER_SECONDS
        ) as client:
            client.ping()
    except redis.AuthenticationError:
        return "failed", "Redis refuses the password. Correct it in FAULTCAST_BROKER_URL."
    except (redis.RedisError, ValueError, TypeError):
        return "failed", "Redis does not answer. Check that it is running, and that broker_url is right."
    if not (database or "").startswith("postgresql"):
        return "warning", "Redis answers, but only one machine can use SQLite. For more, set database_url."
    return "ok", "Redis answers."


def _secret(subject: str, variable: str | None, file: Path | None) -> Iterator[Check]:
    def look() -> _Finding:
        if read_secret(variable, file) is None:
            return "warning", f"Only `serve` needs it, but {source_of(variable, file)} is empty or not set. Set it."
        return "ok", f"It is in {source_of(variable, file)}."

    if variable or file:
        yield _check(subject, look)


def _organisation(settings: Settings, found: OrganisationResult) -> _Finding:
    organisation = next(table for table in settings.organisation if table.owner == found.owner)
    if found.error:
        return "failed", found.error
    if not (names := found.adopted()):
        if any(repository.left_out == HAS_TABLE for repository in found.repositories):
            return "ok", found.summary()
        return "warning", f"{found.summary()} Check include, exclude, and what the token may see."
    with closing(connect_organisation(organisation)) as reader:
        if reader.has_feed():
            return "ok", found.summary()
    project = settings.project_named(names[0])
    with closing(connect(project)) as tracker:
        tracker.info()
        limit = tracker.quota and tracker.quota.limit
    # With no feed each project must be asked. This is the time in which the quota allows one round of that.
    needed = limit and math.ceil(len(names) * _QUIET_REQUESTS / limit * dialect_of(project.tracker).quota_seconds)
    if needed and needed > settings.service.sync_seconds:
        return "warning", f"{found.summary()} `serve` would pass the rate limit. Set sync_seconds to {2 * needed}."
    return "ok", found.summary()


def _token(project: Project, tracker: Tracker) -> _Finding:
    info = tracker.info()
    if not (project.token_env or project.token_file or project.app_id):
        if project.publish:
            return "failed", "Publishing needs a token. Set token_env or token_file."
        return "warning", "There is none, so the rate limit is low. Set token_env or token_file."
    if info.repository.lower() != project.repository.lower():
        return "warning", f"{project.repository} is now named {info.repository}. Change `repository` to that."
    login = tracker.identity()
    return "ok", f"{info.repository} can be seen{f' as {login}' if login else ''}."


def _permissions(project: Project, tracker: Tracker) -> _Finding:
    info = tracker.info()
    needs = dialect_of(project.tracker).write_permissions
    tracker.check_readable()
    grants = (info.can_publish, tracker.has_write_scope())  # of the account, and of its token
    obstacles = {
        "The project is archived, so nothing can be written. Unarchive it.": info.archived,
        "Issues are turned off, so there can be no tracking issue. Turn them on.": not info.has_issues,
        f"The token may read, but not publish. Give it {needs}.": False in grants,
        UNNAMED: not tracker.issue_api.can_know_own_issues(),
    }
    for message, applies in obstacles.items():
        if applies:
            return ("failed", message) if project.publish else ("warning", f"{message} Only publishing needs that.")
    if None in grants and project.app_id is None:
        return "ok", f"Issues and requests can be read. Publishing needs {needs}, which only a write can show."
    return "ok", "Issues and requests can be read, and issues written."


def _milestones(project: Project, tracker: Tracker) -> _Finding:
    milestones = tracker.milestones()
    if unknown := sorted(project.milestones.ranges.keys() - {milestone.title for milestone in milestones}):
        return "warning", f"No milestone is titled {unknown[0]!r}. Correct that key of milestones.ranges."
    titles = [milestone.title for milestone in milestones if milestone.is_open]
    chosen = sum(map(project.milestones.admits, titles))
    if not chosen:
        remedy = "Check milestones.include and milestones.exclude." if titles else "Open one."
        return "warning", f"There is no open milestone to write a forecast on. {remedy}"
    return "ok", f"A forecast is kept for {chosen} of {len(titles)} open."


def _clone(settings: Settings, project: Project, tracker: Tracker | None) -> _Finding:
    source = clone_url(project)
    if is_url(source):
        if tracker is None:
            raise FaultcastError("It cannot be checked until the token works. Mend that first.")
        check_reachable(source, tracker.git_credentials(), settings.service.stall_seconds)
    else:
        repository = open_repository(source, settings.data_dir)
        ranges = [*project.release_line, *project.milestones.ranges.values()]
        for ref in filter(None, [project.branch, *(ref for item in ranges for ref in (item.ref, *item.exclude))]):
            repository.resolve(ref)
    return "ok", f"{without_secrets(source)} can be read."
