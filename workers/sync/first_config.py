"""Writes a first configuration from a checkout's remote. It asks no server, and copies no credentials."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from analytics.assessment.verdict import FEWEST_PERIODS
from config.errors import InputError
from config.periods import Period
from config.trackers import TrackerKind
from harvester.git.repository import USUAL_DEFAULTS, open_repository
from harvester.git.runner import Git
from harvester.releases.latest_line import ReleaseLines
from harvester.trackers.dialect import dialect_of

_SCP_LIKE = re.compile(r"(?:[^/]*@)?(?P<host>[\w.-]{2,}):(?P<path>(?!//).+)")
_PATH = re.compile(r"[\w+-][\w.+-]*(/(?!\.+(/|$))[\w.+-]+)+", re.ASCII)
_TEMPLATE = """\
# Check this file with `faultcast doctor`. Secrets never go here.
data_dir = ".faultcast"  # the clone and the database; keep it out of Git

[[project]]
name = {name}
tracker = "{tracker}"
repository = {repository}
{api_url}token_env = "{token_env}"
publish = false  # true: write on the milestones. false: only show what would be written
{release_line}
# What "reliable enough" means for this project:
# [project.target]
# rate = 2  # at most so many faults a month
"""


@dataclass(frozen=True)
class RemoteProject:
    tracker: str  # as the user named it, which may be an alias
    repository: str
    api_url: str | None  # None for the tracker's public site
    is_guessed: bool = False  # neither the user nor the host's name says which tracker it is

    @property
    def token_env(self) -> str:
        return f"{self.tracker.upper()}_TOKEN"


def write_first_config(path: Path, folder: Path, remote: str | None, tracker: str | None) -> RemoteProject:
    project = _find_project(folder, remote, tracker)
    text = _TEMPLATE.format(
        name=json.dumps(project.repository.rpartition("/")[2].lstrip(".+-")[:100] or "project"),
        tracker=project.tracker,
        repository=json.dumps(project.repository),
        api_url=f"api_url = {json.dumps(project.api_url)}\n" if project.api_url else "",
        token_env=project.token_env,
        release_line=_release_line(folder),
    )
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists, and was left as it is. Edit it, or name another with --config.") from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another file with --config.") from None
    return project


def _release_line(folder: Path) -> str:
    """The table for the latest stable branch that is old enough to judge, if there is one."""
    try:
        repository = open_repository(str(folder), folder)
        # The checkout may be on any branch.
        remote_head = repository.git.ask("symbolic-ref", "--quiet", "refs/remotes/origin/HEAD") or ""
        names = (remote_head.removeprefix("refs/remotes/origin/"), *USUAL_DEFAULTS)
        main = next((name for name in names if name in repository.refs.branches), None) or repository.default_branch()
        lines = ReleaseLines(repository, main).mature(Period.MONTH, FEWEST_PERIODS)
        line = next((line for line in lines if line.scope.ref != main), None)
    except InputError:  # it is empty or shallow, which a sync's own clone is not
        return ""
    if line is None:
        return ""
    start = f"since = {json.dumps(line.scope.since)}" if line.scope.since else f"not = {json.dumps([main])}"
    return f'\n[[project.release_line]]\nname = "{line.version}"\nref = {json.dumps(line.scope.ref)}\n{start}\n'


def _find_project(folder: Path, remote: str | None, tracker: str | None) -> RemoteProject:
    git = Git(folder)
    listing = git.ask("remote")
    if listing is None:
        raise InputError("This folder is no Git checkout that Git will read. Run `faultcast init` inside your clone.")
    remotes = listing.split()
    if not remotes:
        raise InputError("This checkout has no remote. Add one with `git remote add origin URL`.")
    name = remote or (remotes[0] if len(remotes) == 1 else "origin")
    if name not in remotes:
        raise InputError(f"This checkout has no remote {name!r}. Choose one with --remote: {', '.join(remotes)}.")
    # `insteadOf` may expand a shorthand, or may swap the true address for a mirror's.
    urls = [git.ask("config", "--get", f"remote.{name}.url"), git.ask("remote", "get-url", "--", name)]
    places = [place for url in urls if url and (place := _split(url))]
    if not places:
        titles = _any_of(kind.traits.title for kind in TrackerKind)
        raise InputError(f"The remote {name!r} is no address on {titles}. Choose another with --remote.")
    site, repository = next((place for place in places if "." in place[0]), places[-1])
    top = Path(git.ask("rev-parse", "--show-toplevel") or folder)
    kind = TrackerKind.named(tracker) if tracker else _guess_tracker(site, repository, top)
    if dialect_of(kind).has_sub_paths and (sub_path := _above_owner(repository)):
        site, repository = f"{site}/{sub_path}", repository.removeprefix(f"{sub_path}/")
    if not kind.admits(repository):
        others = _options(_possible_trackers(repository))
        raise InputError(f"{repository} is not of the form owner/name that {kind.traits.title} uses. Try {others}.")
    is_guessed = not (tracker or re.search(dialect_of(kind).host_hint, site))
    return RemoteProject(tracker or kind, repository, _api_url(kind, site), is_guessed)


def _split(url: str) -> tuple[str, str] | None:
    """The site's web address and the repository's path."""
    scheme, port = "https", None
    if "://" not in url and (scp := _SCP_LIKE.fullmatch(url)):
        host, path = scp["host"].lower(), scp["path"]
    else:
        try:
            parts = urlsplit(url)
            if parts.scheme in ("http", "https"):  # the port of SSH says nothing of the web's
                scheme, port = parts.scheme, parts.port
        except ValueError:
            return None
        host, path = parts.hostname or "", unquote(parts.path)
    path = path.strip("/").removesuffix(".git")
    if not (re.fullmatch(r"[\w.:-]+", host) and _PATH.fullmatch(path)):
        return None
    return f"{scheme}://{f'[{host}]' if ':' in host else host}{f':{port}' if port else ''}", path


def _guess_tracker(site: str, path: str, checkout: Path) -> TrackerKind:
    """Return the tracker that is first singled out by the host, a sub-path, the checkout's files or the path's form."""
    possible = {kind: dialect_of(kind) for kind in _possible_trackers(path)}
    for fitting in (
        [kind for kind in TrackerKind if re.search(dialect_of(kind).host_hint, site)],
        [kind for kind, dialect in possible.items() if re.fullmatch(dialect.host_hint, _above_owner(path))],
        [kind for kind, dialect in possible.items() if any((checkout / n).exists() for n in dialect.checkout_hints)],
        [kind for kind in possible if kind.admits(path)],
    ):
        if len(fitting) == 1:
            return fitting[0]
    raise InputError(f"It is not clear what runs at {site}. Say so with {_options(TrackerKind)}.")


def _possible_trackers(path: str) -> list[TrackerKind]:
    return [kind for kind in TrackerKind if kind.admits(path) or dialect_of(kind).has_sub_paths]


def _above_owner(path: str) -> str:
    return "/".join(path.split("/")[:-2])


def _options(trackers: Iterable[TrackerKind]) -> str:
    return f"--tracker {_any_of(name for tracker in trackers for name in tracker.names)}"


def _any_of(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def _api_url(tracker: str, site: str) -> str | None:
    dialect = dialect_of(tracker)
    public = re.escape(urlsplit(dialect.public_site).netloc)
    # Besides the site itself: its hosts for SSH on port 443, and aliases from ~/.ssh/config such as `github.com-work`.
    is_public = re.fullmatch(rf"https?://((www|ssh|altssh)\.)?{public}(:443|:80|[-_][\w-]+)?", site)
    return None if public and is_public else dialect.api_url_at(site)
