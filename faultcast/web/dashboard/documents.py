"""Lays out a scope's stored report and a stored change as the dashboard shows them: with every list whole."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from markupsafe import Markup

from analytics.assessment.report import Report
from analytics.backports.worklist import Worklist
from analytics.report.document import Bullets, Document, Facts, Headline, Prominence, Section
from analytics.report.explanation import lay_out_explanation
from analytics.report.layout import lay_out
from analytics.report.milestone_comment import BORROWED
from analytics.report.review_list import lay_out_risk
from analytics.report.sections import backlog, verdict, worklist
from analytics.report.worklist import lay_out_worklist
from config.periods import plausible_due
from faultcast.web.dashboard.links import CountLinks, change_address, link_changes
from workers.pipeline.explain import stored_explanation
from workers.store.ledger_search import FoundChange

_NOT_LOCATED = "The next sync will find the releases that have this fault."


def scope_document(links: CountLinks, history: Sequence[Section], *, is_borrowed: bool) -> Document:
    """Lay out the report that `links` holds, with the sections on how its answers have moved."""
    report = links.report
    document, open_issues, trend = lay_out(report), backlog.details(report), verdict.section(report)
    lacks = report.worklist and worklist.section(report.worklist)
    sections = []
    for section in document.sections:
        if section == open_issues:  # the overview's links land here
            sections.append(replace(section, title=Markup('<span id="bugs">{}</span>').format(section.title)))
        elif report.worklist and section == lacks:
            sections += _whole_worklist(report.worklist)
        elif section == trend and is_borrowed:
            sections += [Section.of(headline=Headline(BORROWED)), section]
        else:
            sections.append(links.section(section))
    if report.risk:
        sections += lay_out_risk(report.risk, title="").sections[1:]  # the changes that did not make the list
    return replace(document, sections=link_changes([*sections, *history], links.project))


def _whole_worklist(lacks: Worklist) -> list[Section]:
    """Return a card for each group of candidates, with none cut, and one with the command that takes them."""
    card = partial(Section.of, prominence=Prominence.SUPPORT)
    unmended = (replace(lacks, missing_follow_ups=(one,)) for one in lacks.missing_follow_ups)
    sections = [
        card(
            Bullets([row for one in unmended for row in worklist.warnings(one).rows]), title="Taken without a follow-up"
        )
    ]
    for group in worklist.groups(lacks):
        blocks = worklist.group_blocks(lacks, group._replace(most_shown=len(group.candidates)))
        sections.append(card(*blocks, title=f"Backports: {group.title.lower()} ({len(group.candidates):,})"))
    alone = lay_out_worklist(lacks)
    step = alone.next_step
    command = step and (step.reason, Markup('<code class="command">{}</code>').format(step.command))
    sections.append(card(*command or (), *alone.sections[-1].blocks, *lacks.notes, title="Taking backports"))
    return [Section.of(headline=worklist.headline(lacks)), *(section for section in sections if section.blocks)]


def without_placeholder_dates(report: Report) -> Report:
    """Drop a due date such as 9999-12-31, which earlier releases stored, and all that was worked out from it."""
    if report.target and report.target.due and not plausible_due(report.target.due):
        outlook = replace(report.outlook, chance_on_due=None, time_to_due=None, faults_until_due=None)
        report = replace(report, target=replace(report.target, due=None), outlook=outlook)
    if (open_work := report.backlog) and open_work.due and not plausible_due(open_work.due):
        undated = replace(open_work, due=None, chance=None, open_at_due=None, status=None, deferral=None)
        report = replace(report, backlog=undated)
    return report


def change_sections(found: FoundChange, project: str) -> list[Section]:
    """Return what `explain` says of a change, without its headline."""
    change, origin = found.change, found.change.repair and found.change.repair.origin
    subjects = {origin.commit: subject} if origin and (subject := change.details.origin_subject) else {}
    explanation = stored_explanation(change.entry, change.repair, change.impact, subjects=subjects, caused=found.caused)
    document = lay_out_explanation(explanation, title=project, commit_url=partial(change_address, project))
    sections = [section for section in document.sections if section.blocks]
    if change.repair and change.impact is None:  # the second would say that there are no releases
        sections[1] = Section.of(Facts.of({"Releases": _NOT_LOCATED}))
    return sections
