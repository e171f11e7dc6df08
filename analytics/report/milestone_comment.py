"""What the bot writes on a milestone. It holds no time stamp, so the same figures always give the same text."""

from dataclasses import replace

from analytics.assessment.report import Report
from analytics.report import supported
from analytics.report.changes import compare, status_to_show
from analytics.report.document import Document, Facts, Headline, Prominence, Section
from analytics.report.layout import lay_out
from analytics.report.sections import backlog, forecast, target, verdict
from analytics.report.text import sentences, shorten
from analytics.report.writers import markdown, tracker_markdown

BORROWED = "This milestone has too little data of its own, so the trend is the whole project's."


def render_comment(
    report: Report, *, milestone: str, borrowed: bool = False, previous_comment: str | None = None
) -> str:
    """`borrowed` means that the milestone has too little data for a trend, and that of `report` is the project's."""
    if report.backlog:
        report = replace(report, backlog=replace(report.backlog, status=status_to_show(report, previous_comment)))
    report = _from_today(report)
    change, memo = compare(report, borrowed=borrowed, previous_comment=previous_comment)
    document = _lay_out(report, milestone)
    remarks = [change and f"**Since last time:** {change}"]
    if report.backlog or borrowed:
        document = _with_trend_folded(document, report, milestone, borrowed)
    elif report.scope:
        remarks.append(f"Counted on {tracker_markdown.name(report.scope)}.")
    return tracker_markdown.write_comment(document, remarks=remarks, ending=memo)


def render_description_block(report: Report, *, borrowed: bool = False) -> str:
    """A few lines for a milestone's description, where charts and folds may not render."""
    report = _from_today(report)
    trend, expected = verdict.verdict_headline(report), forecast.expected(report, from_today=True)
    due = "" if report.backlog else target.due(report)
    line = _trend_line(trend, borrowed)
    lead = sentences(line.lead, f"Forecast: {expected}" if expected else trend.lead, due and f"Due {due}")
    opening = [_opening(report, "This milestone")] if report.backlog or borrowed else []
    return markdown.join(
        *map(markdown.headline, [*opening, replace(line, lead=lead)]), *tracker_markdown.notes(_notes(report))
    )


def _notes(report: Report) -> tuple[str, ...]:
    """Those that bear on the first answer."""
    return report.backlog.notes if report.backlog else report.notes


def _from_today(report: Report) -> Report:
    """Without the forecasts that run from the last whole period, and so cover days that have passed."""
    if not supported.is_mid_period(report):
        return report
    components = tuple(replace(component, forecast=None) for component in report.components)
    return replace(report, components=components, outlook=replace(report.outlook, faults_until_due=None))


def _lay_out(report: Report, milestone: str) -> Document:
    document, usual = lay_out(report), forecast.section(report)
    ahead = Section.of(summary=Facts.of({"Forecast": forecast.expected(report, from_today=True)}))
    sections = [ahead if section == usual and usual.figures else section for section in document.sections]
    return replace(document, title=f"Reliability of {milestone}", sections=sections)


def _with_trend_folded(document: Document, report: Report, milestone: str, borrowed: bool) -> Document:
    """Only the answers stay on show, with the backlog's chart and notes."""
    opening, trend = _opening(report, milestone), verdict.verdict_headline(report)
    others = [headline for headline in document.headlines if headline not in (opening, trend)]
    shown = [Section.of(headline=headline) for headline in (opening, *others, _trend_line(trend, borrowed))]
    folds, notes = document.between(Prominence.SUPPORT), _notes(report)
    if report.backlog:
        shown.append(Section.of(*backlog.answer(report.backlog).charts, summary=Facts()))
    fold = Section.of(
        sentences(BORROWED if borrowed else None, trend.lead),
        Facts([row for section in document.between(last=Prominence.ANSWER) for row in section.brief]),
        report.scope and f"Counted on {shorten(report.scope, 80)}.",
        *(note for note in document.notes if note not in notes),
        title="The outlook for the whole project" if borrowed else "The outlook for faults",
        prominence=Prominence.SUPPORT,
    )
    folds.insert(bool(report.backlog), fold)  # after that of the open bugs
    return replace(document, sections=[*shown, *folds], notes=notes)


def _opening(report: Report, milestone: str) -> Headline:
    if report.backlog:
        return backlog.headline(report.backlog)
    due = report.target and report.target.due
    return Headline(f"{shorten(milestone, 80)} has no bug reports to forecast{' its due date' * bool(due)} from.")


def _trend_line(trend: Headline, borrowed: bool) -> Headline:
    if not borrowed or trend.status is None:
        return replace(trend, lead="")
    return Headline("", f"In the project as a whole ({trend.status.name.lower()}): {trend.text}")
