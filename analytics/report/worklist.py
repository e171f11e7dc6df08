"""Lays a release line's worklist out as a document of its own, and as a comment on a tracker."""

import re
from dataclasses import replace

from analytics.backports.worklist import Standing, Worklist
from analytics.report.document import Document, NextStep, Section
from analytics.report.sections.worklist import group_blocks, groups, headline, the_rest, warnings
from analytics.report.text import sentences
from analytics.report.units import day_name, plural
from analytics.report.writers import markdown, tracker_markdown
from analytics.report.writers.escaping import escape

_HOW_TO_DECLINE = "To decline a change, commit its hash on a line of its own in .faultcast-declined."
_FULL_HASH = re.compile(r"\b([0-9a-f]{12})[0-9a-f]+")
_MOST_BYTES = 55_000  # of a comment, which leaves room for the bot's markers
_MOST_PICKS_POSTED = 400


def lay_out_worklist(worklist: Worklist, *, how_to_decline: str = _HOW_TO_DECLINE) -> Document:
    lists = [Section.of(*group_blocks(worklist, group), title=group.title) for group in groups(worklist)]
    has_items = bool(lists or worklist.missing_follow_ups)
    scope = f"{worklist.line}, from {worklist.branch}" if worklist.line else worklist.branch
    return Document(
        title=worklist.title,
        subtitle=f"{scope} · to {day_name(worklist.until)}",
        sections=[
            Section.of(headline=headline(worklist)),
            Section.of(warnings(worklist), title="Taken without a follow-up"),
            *lists,
            Section.of(sentences(the_rest(worklist), how_to_decline if has_items else None)),
        ],
        notes=worklist.notes,
        next_step=_next_step(worklist),
    )


def worklist_comment(worklist: Worklist, *, is_public: bool, how_to_decline: str = "") -> str:
    """Return Markdown that a tracker will accept. It holds no date of today, so it changes only with the list."""
    worklist = worklist.for_public() if is_public else worklist
    document = lay_out_worklist(worklist, how_to_decline=how_to_decline or _HOW_TO_DECLINE)
    step = document.next_step
    is_short = step and step.command.count(" ") <= _MOST_PICKS_POSTED
    ending = f"{escape(step.reason)}\n\n```sh\n{step.command}\n```" if step and is_short else ""
    title = f"### Backports for {tracker_markdown.name(worklist.line or worklist.branch)}"
    while True:
        text = markdown.join(title, *markdown.answer(document), *tracker_markdown.notes(document.notes), ending)
        if len(text.encode()) <= _MOST_BYTES or len(document.sections) <= 2:
            return text
        document = replace(document, sections=[*document.sections[:-2], document.sections[-1]])


def overdue_message(worklist: Worklist, days: int) -> str | None:
    """Say which candidates have waited too long, if any have."""
    overdue = sorted(worklist.overdue(days), key=lambda one: one.date)
    if not overdue:
        return None
    return (
        f"{plural(len(overdue), 'candidate')} for {worklist.line} waited longer than {plural(days, 'day')}. "
        f"The oldest is {overdue[0].commit[:10]}, of {day_name(overdue[0].date)}. Take or decline each."
    )


def _next_step(worklist: Worklist) -> NextStep | None:
    if not worklist.command:
        return None
    wanted = (one for one in worklist.candidates if one.security or one.standing is Standing.LIKELY)
    by_hand = sum(one.needs_work_by_hand and one.commit not in worklist.command for one in wanted)
    reason = sentences(
        f"On {worklist.line}, this takes the security repairs, the likely changes and all that must go with them.",
        f"It leaves out {by_hand:,} that must be merged by hand." if by_hand else None,
        f"It will stop at {worklist.stops_at[:10]} for a conflict." if worklist.stops_at else None,
    )
    return NextStep(reason, _FULL_HASH.sub(r"\1", worklist.command))
