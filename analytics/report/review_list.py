"""The document that `faultcast risk` writes."""

from collections.abc import Sequence

from analytics.assessment.percentages import percent
from analytics.report.document import Code, Column, Document, Headline, Phrase, Prominence, Section, Table
from analytics.report.sections.review import advice, basis, explanation, listed_changes
from analytics.report.text import shorten
from analytics.report.units import day_name
from analytics.risk.results import Risk

_MOST_OTHERS = 40
_COLUMNS = (
    Column.number("Chance"),
    Column.label("Change"),
    Column.label("Landed", optional=True),
    Column.number("Lines"),
    Column.prose("Subject"),
)


def lay_out_risk(risk: Risk, *, title: str, subtitle: str = "", notes: Sequence[str] = ()) -> Document:
    if risk.listed:
        sections = [
            Section.of(listed_changes(risk), headline=Headline(advice(risk), explanation(risk))),
            Section.of(basis(risk), title="How far to trust it"),
        ]
    elif risk.total:
        sections = [Section.of(headline=Headline(f"Nothing to review: every change {risk.scope} was reverted."))]
    else:
        sections = [
            Section.of(headline=Headline(f"Nothing to review: there are no changes to product code {risk.scope}."))
        ]
    return Document(title=title, subtitle=subtitle, sections=[*sections, *_others(risk)], notes=notes)


def _others(risk: Risk) -> list[Section]:
    others = [change for change in risk.changes if not change.listed][:_MOST_OTHERS]
    rows = [
        (percent(c.chance), Code.commit(c.commit, c.url), day_name(c.date), f"{c.lines:,}", shorten(c.subject, 120))
        for c in others
    ]
    more = risk.total - len(risk.listed) - len(others)
    cut = Phrase.with_code(f"`faultcast risk --format json` has the other {more:,}.") if more else None
    table = Table(_COLUMNS, rows)
    return [Section.of(table, cut, title="The other changes", prominence=Prominence.APPENDIX)] if rows else []
