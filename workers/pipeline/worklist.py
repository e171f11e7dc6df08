"""Makes the worklist of a release line, or takes it from the cache if nothing that bears on it has changed."""

import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from analytics.backports.worklist import Situation, Worklist
from analytics.report.json_format import to_plain
from config.periods import today
from config.rules import Rules
from harvester.backports.declined import read_declined
from harvester.backports.lines import Lines, is_merged_into, main_branch
from harvester.backports.picking import Picker, can_try_picks
from harvester.backports.survey import survey
from harvester.git.cache_file import CacheFile, source_digest
from harvester.git.repository import Repository
from harvester.git.runner import Progress
from harvester.origins.objects import borrow_objects
from harvester.trackers.records import PullRequest

_SOURCES = (
    "**/*.*",
    "../analytics/backports/*.*",
    "../workers/pipeline/worklist*.py",
    "../workers/pipeline/backport*.py",
)
_UNREAD = "Some files' contents are missing from this clone, so not every pick could be traced and tried."


@dataclass(frozen=True)
class _Question:
    """All that a worklist depends on, besides the repository."""

    line: str | None
    branch: str
    rules: Rules
    until: date
    paths: Sequence[str]
    tracker: str | None
    requests: Sequence[PullRequest]
    declined: Sequence[str | int]


def make_worklist(
    repository: Repository,
    line: str | None,
    branch: str | None,
    rules: Rules,
    *,
    until: date | None = None,
    paths: Sequence[str] = (),
    tracker: str | None = None,
    requests: Sequence[PullRequest] = (),
    declined: Iterable[str | int] = (),
    progress: Progress | None = None,
) -> Worklist:
    """Return what a line lacks of a branch. They default to the newest stable branch and to the main branch.

    `declined` are hashes and request numbers, which add to those that the repository itself declines.
    """
    branch = branch or main_branch(repository, line)
    question = _Question(
        line, branch, rules, until or today(), tuple(paths), tracker, requests, sorted(declined, key=str)
    )
    tips = [repository.resolve(ref) for ref in (line, branch) if ref]
    inputs = (question, tips, repository.refs, can_try_picks(), source_digest(*_SOURCES))
    name = hashlib.sha256(os.fsencode(repository.git_dir) + ascii(line).encode()).hexdigest()[:24]
    file = CacheFile(repository.cache_dir / "worklists" / name, hashlib.sha256(ascii(inputs).encode()).hexdigest())
    if text := next(iter(file), None):
        from pydantic import TypeAdapter

        worklist: Worklist = TypeAdapter(Worklist).validate_json(text)
    else:
        worklist, is_whole = _work_out(repository, question, progress)
        if is_whole:
            file.append(json.dumps(to_plain(worklist)))
            file.save()
    return replace(worklist, title=repository.name, web_url=repository.web_url())


def _work_out(repository: Repository, question: _Question, progress: Progress | None) -> tuple[Worklist, bool]:
    """Return the worklist, and whether every file that it asked for could be read."""
    from workers.pipeline.worklist_draft import Draft  # which loads SciPy

    line, branch = question.line, question.branch
    is_main = line is not None and line.removeprefix("origin/") == branch.removeprefix("origin/")
    lines = Lines(repository, branch, None if is_main else line, question.until)
    blank = Worklist(line=line, branch=branch, title="", until=question.until)
    if is_main or not (line or lines.chosen):
        hint = lines.chosen and f"The newest stable branch is {lines.chosen.name}. Name it with --ref."
        return replace(blank, line=None, situation=Situation.NO_LINE, notes=(hint,) if hint else ()), True
    if not (chosen := lines.chosen) or not (main_tip := lines.main_tip):
        return replace(blank, situation=Situation.UNRELATED), True

    with borrow_objects(repository) as objects:
        declined = read_declined(objects, chosen.name, {chosen.name: chosen.tip, branch: main_tip})
        declined.add(question.declined)
        surveyed = survey(
            repository,
            chosen,
            lines.others(),
            main_tip,
            question.rules,
            until=question.until,
            paths=question.paths,
            tracker=question.tracker,
            progress=progress,
        )
        draft = Draft(surveyed, branch, question.requests, declined, is_merged_into(repository, chosen, main_tip))
        lacking = [one.change for one in draft.lacking.values()]
        picker = Picker(objects, chosen.tip, lacking, repository.remote is not None) if can_try_picks() else None
        worklist = draft.finish(replace(blank, line=chosen.name), picker, progress)
        is_whole = not (surveyed.download_failed or (picker and picker.has_failed))
    return (worklist, True) if is_whole else (replace(worklist, notes=(*worklist.notes, _UNREAD)), False)
