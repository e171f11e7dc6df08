"""The tags that existed on a day."""

from dataclasses import dataclass
from datetime import date

from config.periods import SECONDS_PER_DAY, midnight, today
from harvester.git.repository import Repository

# An annotated tag fills the starred fields, and a lightweight one the plain ones. A tag on a blob has no commit date.
_FIELDS = "refname:lstrip=2 taggerdate:unix objectname committerdate:unix *objectname *committerdate:unix".split()


@dataclass(frozen=True, slots=True)
class TaggedCommit:
    name: str
    commit: str
    time: int  # of the commit, since tags are often made again when a repository moves


def read_tags(repository: Repository, until: date | None) -> list[TaggedCommit]:
    """A tag that was made after `until` is left out, however old its commit is."""
    end = midnight(until or today()) + SECONDS_PER_DAY
    layout = " ".join(f"%({field})" for field in _FIELDS)
    tags = []
    for line in filter(None, repository.git.text("for-each-ref", f"--format={layout}", "refs/tags/").split("\n")):
        name, made, commit, time, target, target_time = line.split(" ")
        if target and not target_time:  # it may be a tag of a tag, of which Git before 2.45 takes off only one layer
            peeled = repository.git.ask("rev-list", "-n1", "--timestamp", f"{target}^{{commit}}", "--") or ""
            target_time, _, target = peeled.partition(" ")
        if (time := time or target_time) and max(int(time), int(made or 0)) < end:
            tags.append(TaggedCommit(name, target or commit, int(time)))
    return tags
