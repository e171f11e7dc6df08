"""Finds the commit, request or line of a file that a user names."""

import math
import posixpath
import re
from typing import NamedTuple

from config.errors import InputError
from harvester.counting.references import read_heading
from harvester.git.repository import USUAL_DEFAULTS, Repository
from harvester.origins.objects import borrow_objects
from harvester.releases.stable_branches import line_version

_REQUEST = re.compile(r"(?:[#!]|https?://\S+/(?:pulls?|merge_requests)/)(\d{1,9})(?:/\w*)?")
_LOCATION = re.compile(r"(.+?):L?(-?\d{1,12})(?::\d+)?")  # a compiler adds the column
_HASH = re.compile(r"[0-9a-fA-F]{4,64}")
_MOST_SHOWN = 5
_LONGEST_LINE = 500


class Location(NamedTuple):
    path: str
    line: int


def request_named(name: str) -> int | None:
    """Read `#12`, `!12` or a request's address."""
    return int(found[1]) if (found := _REQUEST.fullmatch(name)) else None


def location_named(name: str) -> Location | None:
    """Read `src/parse.c:120`."""
    if not (found := _LOCATION.fullmatch(name)):
        return None
    if int(found[2]) < 1:
        raise InputError(f"There is no line {found[2]} in {found[1]}. Lines are counted from 1.")
    return Location(found[1], int(found[2]))


def read_line(repository: Repository, commit: str, ref: str, location: Location) -> tuple[str, str]:
    """Return a line's path from the top of the repository, and its text. A path may start in the source's folder."""
    paths = [posixpath.normpath(posixpath.join(folder, location.path)) for folder in (repository.subfolder, "")]
    inside = (path for path in paths if not path.startswith(("../", "/")) and "\0" not in path)
    path = next(
        (path for path in inside if repository.git.ask("rev-parse", "--verify", "-q", f"{commit}:{path}")), None
    )
    if path is None:
        raise InputError(
            f"{ref} has no file {location.path}. Give its path from the top of the repository, or another --ref."
        )
    blob = repository.git.text("rev-parse", f"{commit}:{path}")
    with borrow_objects(repository) as objects:
        is_file = blob in objects.obtain([blob], None) and objects.run("cat-file", "-t", blob) == b"blob\n"
        content = objects.run("cat-file", "blob", blob) if is_file else b"\0"
    if b"\0" in content[:8000]:
        raise InputError(f"{path} is not a text file that can be read on {ref}. Name a line of a source file.")
    lines = content.removesuffix(b"\n").split(b"\n") if content else []
    if location.line > len(lines):
        raise InputError(
            f"Line {location.line} is past the end of {path}, which has {len(lines):,} lines on {ref}. "
            "For another version of the file, give --ref."
        )
    return path, lines[location.line - 1].decode(errors="replace").strip()[:_LONGEST_LINE]


def commit_named(repository: Repository, name: str) -> str:
    if commit := repository.find(name):
        return commit
    if _HASH.fullmatch(name):
        alike = repository.git.text("rev-parse", f"--disambiguate={name}").split()
        kinds = repository.git.text("cat-file", "--batch-check=%(objecttype) %(objectname)", lines=alike)
        if len(commits := re.findall(r"commit (\w{12})", kinds)) > 1:
            raise InputError(
                f"{name} is ambiguous: {len(commits)} commits start with it, such as "
                f"{', '.join(commits[:_MOST_SHOWN])}. Give more of the hash."
            )
    if name.isdecimal():
        raise InputError(f"{repository.source} has no commit {name}. For a request, write '#{name}', with the quotes.")
    if _HASH.fullmatch(name):
        raise InputError(f"{repository.source} has no commit {name}. Check the hash, or fetch the branch that has it.")
    if name and not name.startswith("-") and repository.git.ask("rev-parse", "--verify", "--quiet", f"HEAD:{name}"):
        raise InputError(f"{name} is a file. Add the number of the line that is at fault, as in {name}:120.")
    return repository.resolve(name, or_else=", and it is neither a '#REQUEST' nor a FILE:LINE")


def commit_of_request(repository: Repository, number: int) -> str | None:
    """Search every branch for the commit that merged a request."""
    options = ("--no-commit-header", "--format=%H %B%x00", "--fixed-strings", f"--grep={number}", "--stdin")
    listing = repository.git.text("rev-list", *options, lines=repository.refs.branches.values())
    records = (record.lstrip("\n").partition(" ") for record in reversed(listing.split("\0")))
    return next((sha for sha, _, message in records if read_heading(message).request == number), None)


def branch_holding(repository: Repository, commit: str, preferred: str) -> str:
    """Name a branch that holds a commit: the preferred one, else a main or stable one. With none, name the commit."""
    if repository.git.ask("merge-base", "--is-ancestor", commit, repository.resolve(preferred)) is not None:
        return preferred
    options = ("--format=%(objectname)", f"--contains={commit}", "refs/heads/", "refs/remotes/origin/")
    tips = set(repository.git.text("for-each-ref", *options).split())
    holders = [name for name, tip in repository.refs.branches.items() if tip in tips]
    return min(
        holders, key=lambda name: (name not in USUAL_DEFAULTS, line_version(name) or (math.inf,)), default=commit
    )
