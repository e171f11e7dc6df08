"""Reads the file in which maintainers decline backports."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from config.errors import InputError
from config.periods import day_of
from harvester.origins.objects import Objects

DECLINED_FILE = ".faultcast-declined"
_LARGEST_FILE = 1 << 20
_SHORTEST_HASH = 7
_COMMENT = re.compile(r"(?:^|\s)#(?!\d).*")
_ENTRY = re.compile(r"(?P<day>\d{4}-\d\d-\d\d)|[#!](?P<request>\d{1,9})|(?P<hash>[0-9a-fA-F]{7,64})")


@dataclass
class Declined:
    """What a line's maintainers have said no to."""

    hashes: set[str] = field(default_factory=set)  # which may be abbreviated
    requests: set[int] = field(default_factory=set)
    through: date = date.min  # all that landed by this day has been looked at

    def add(self, names: Iterable[str | int]) -> None:
        for name in names:
            if isinstance(name, int):
                self.requests.add(name)
            elif len(name) >= _SHORTEST_HASH:
                self.hashes.add(name.lower())

    def names(self, commits: Sequence[str], request: int | None) -> bool:
        return request in self.requests or any(sha.startswith(tuple(self.hashes)) for sha in commits)

    def covers(self, time: int) -> bool:
        return day_of(time) <= self.through


def read_declined(objects: Objects, line: str, tips: dict[str, str]) -> Declined:
    """Gather what applies to a line from the file at each of these refs' commits."""
    declined = Declined()
    for ref, tip in tips.items():
        text = read_file(objects, tip, DECLINED_FILE)
        _parse(text, line.removeprefix("origin/"), f"{DECLINED_FILE} on {ref}", declined)
    return declined


def read_file(objects: Objects, commit: str, path: str) -> str:
    """Return the text of a small file in a commit, which is empty if there is no such file."""
    listed = objects.run("ls-tree", commit, "--", path).decode(errors="replace").split()
    if listed[1:2] != ["blob"]:
        return ""
    size = objects.obtain([listed[2]], None).get(listed[2])
    if size is None:
        raise InputError(f"This partial clone lacks the contents of {path}. Get them with `git show {commit}:{path}`.")
    if size > _LARGEST_FILE:
        raise InputError(f"{path} is larger than {_LARGEST_FILE >> 20} MB, which is the most that is read. Shorten it.")
    return objects.run("cat-file", "blob", listed[2]).decode("utf-8-sig", errors="replace")


def _parse(text: str, line: str, where: str, declined: Declined) -> None:
    for number, row in enumerate(text.splitlines(), 1):
        if not (words := _COMMENT.sub("", row).split()):
            continue
        name, *lines = words
        try:
            if not (entry := _ENTRY.fullmatch(name)):
                raise ValueError
            day = date.fromisoformat(entry["day"]) if entry["day"] else date.min
        except ValueError:
            raise InputError(
                f"Line {number} of {where} starts with {name[:40]!r}. Write a commit's hash of 7 or more digits, "
                "a request such as #12, or a date such as 2025-01-31. Put a comment after `# `."
            ) from None
        if not lines or line in lines:
            declined.through = max(declined.through, day)
            declined.add([int(entry["request"]) if entry["request"] else entry["hash"] or ""])
