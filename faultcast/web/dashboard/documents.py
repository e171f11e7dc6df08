"""Lays out a scope's stored report and a stored change as the dashboard shows them: with every list whole."""

from dataclasses import replace
from functools import partial

from markupsafe import Markup

from analytics.assessment.report import Report
from analytics.backports.worklist import Worklist
from analytics.report.document import Bullets, Document, Facts, Headline, Link, Prominence, Section
from analytics.report.explanation import lay_out_explanation
from analytics.report.layout import lay_out
from analytics.report.milestone_comment import BORROWED
from analytics.report.review_list import lay_out_risk
from analytics.report.sections import backlog, verdict, worklist
from analytics.report.worklist import lay_out_worklist
from analytics.risk.results import Risk
from config.periods import plausible_due
from faultcast.web.dashboard.links import CountLinks, change_address, link_changes
from workers.pipeline.explain import stored_explanation
from workers.store.ledger_search import FoundChange
from workers.store.views import ScopeState

_NOT_LOCATED = "The next sync will find the releases that have this fault."


def scope_document(
    links: CountLinks, scope: ScopeState, chances: Section | None, forecasts: Section | None
) -> Document:
    """Lay out the report that `links` holds, with the sections on how its chance and its forecast have moved."""
    report = links.report
    document, open_issues, trend = lay_out(report), backlog.details(report), verdict.section(report)
    lacks = report.worklist and worklist.section(report.worklist)
    sections: list[Section | None] = []
    for section in document.sections:
        if section == open_issues:
            sections += [_landing_place(section, scope.url), chances]
        elif report.worklist and section == lacks:
            sections += _whole_worklist(report.worklist)
        elif section == trend and scope.answer and scope.answer.borrowed:
            sections += [Section.of(headline=Headline(BORROWED)), section]
        else:
            sections.append(links.section(section))
    sections += [*(_rest_of_review(report.risk) if report.risk else ()), forecasts]
    return replace(document, sections=link_changes([section for section in sections if section], links.project))


def _landing_place(open_issues: Section, tracker_url: str | None) -> Section:
    """Give the open issues the anchor that the overview links to, and a way on to those that are not listed."""
    title = Markup('<span id="bugs">{}</span>').format(open_issues.title)
    way_on = [Link("See them all on the tracker", tracker_url)] if tracker_url and open_issues.blocks else []
    return replace(open_issues, title=title, blocks=[*open_issues.blocks, *way_on])


def _rest_of_review(risk: Risk) -> list[Section]:
    """Return what `risk` says beyond a report: the changes that did not make the list, or why there is none."""
    alone = lay_out_risk(risk, title="")
    if risk.listed:
        return alone.between(Prominence.APPENDIX)
    return [Section.of(Facts.of({"Review": alone.headlines[0].text}))]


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
