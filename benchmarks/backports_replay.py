"""Replays a release line: what was known 60 days after its fork, and what it took of the next 150 days' changes."""

import pickle
import re
from dataclasses import dataclass
from pathlib import Path

from analytics.backports.history import ProjectHistory
from config.periods import SECONDS_PER_DAY, day_of, today
from config.rules import Rules
from harvester.backports.lines import Line, Lines, with_last_merge
from harvester.backports.survey import survey
from harvester.git.repository import Repository, open_repository
from workers.pipeline.backport_history import BackportHistory
from workers.pipeline.scan import cache_dir

KNOWN_DAYS, SCORED_DAYS = 60, 150
_TRAILER = re.compile(r"cherry.picked from commit ([0-9a-f]{40})")
_AROUND_SUBJECT = re.compile(r"^(?:\[[^]]*\]:? *|backport:? *)+|(?: *\((?:backport )?#\d+\))+$")


@dataclass(frozen=True)
class Replay:
    project: str
    history: ProjectHistory
    was_taken: dict[str, bool]  # for each change of the scored days that counts as a fault


def replays(projects: list[str], kept_in: Path | None) -> list[Replay]:
    """Replay each `CLONE:MAIN:LINE,LINE`. With a folder, each is read from Git only once."""
    found = []
    for project in projects:
        source, branch, lines = project.rsplit(":", 2)
        repository = open_repository(source, cache_dir())
        for line in lines.split(","):
            file = kept_in / re.sub(r"[^\w.-]", "_", f"{repository.name} {line}") if kept_in else None
            if file and file.exists():
                found.append(pickle.loads(file.read_bytes()))
                continue
            found.append(_replay(repository, branch, line))
            if file:
                file.write_bytes(pickle.dumps(found[-1]))
    return found


def _replay(repository: Repository, branch: str, name: str) -> Replay:
    whole = _line(Lines(repository, branch, name, today()))
    stop = with_last_merge(repository, whole, repository.resolve(branch)).forked + KNOWN_DAYS * SECONDS_PER_DAY
    known, last_day = Lines(repository, branch, name, day_of(stop)), day_of(stop + SCORED_DAYS * SECONDS_PER_DAY)
    line, main_tip = _line(known), Lines(repository, branch, name, last_day).main_tip
    surveyed = survey(repository, line, known.others(), main_tip, Rules(), until=last_day)
    # The truth is read without our own containment, by a trailer or the subject alone.
    later = whole.tip, f"^{line.tip}"
    picked = set(_TRAILER.findall(repository.git.text("log", "--format=%B", *later)))
    titles = {title for title in _titles(repository, *later).values() if len(title.split()) > 2}
    scored = _titles(repository, main_tip, f"^{known.main_tip}")
    was_taken = {
        one.key: any(sha in picked or scored.get(sha) in titles for sha in one.change.commits)
        for one in surveyed.changes
        if one.entry.counted_by_other and not scored.keys().isdisjoint(one.change.commits)
    }
    return Replay(repository.name, BackportHistory(surveyed, branch, ()).for_ranking(), was_taken)


def _line(lines: Lines) -> Line:
    if lines.chosen is None:
        raise SystemExit("A line has no history in common with its main branch.")
    return lines.chosen


def _titles(repository: Repository, *revisions: str) -> dict[str, str]:
    rows = repository.git.text("log", "--no-merges", "--format=%H %s", *revisions).split("\n")
    return {sha: _AROUND_SUBJECT.sub("", subject.casefold()) for sha, _, subject in (r.partition(" ") for r in rows)}
