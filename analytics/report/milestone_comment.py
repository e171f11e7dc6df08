"""What the bot writes on the tracking issue of a milestone or a branch: the answers, the news and what to do."""

from dataclasses import replace

from analytics.assessment.report import Report
from analytics.assessment.results import Verdict
from analytics.forecasting.backlog.results import Backlog, DueStatus
from analytics.report import supported
from analytics.report.advice import what_to_do
from analytics.report.document import WARNING, Document, Facts, Headline, Prominence, Section
from analytics.report.news import Figures, Memo, status_to_show, verdict_to_show
from analytics.report.sections import backlog, counting, forecast, history, latent, paper, target, verdict, worklist
from analytics.report.sections.burn_down import burn_down
from analytics.report.text import sentences, shorten
from analytics.report.writers import markdown, tracker_markdown

BORROWED = "This milestone has too little data of its own, so the trend is that of the code which it ships from."


def render_comment(
    report: Report, *, milestone: str | None, borrowed: bool = False, previous_comment: str | None = None
) -> str:
    """Write the comment, or give the previous one back if it is intact and there is no news.

    `milestone` is None for a branch or a release line. `borrowed` means that the milestone has too little data for a
    trend, so that the one in `report` is that of the code which it ships from.
    """
    if report.backlog:
        report = replace(report, backlog=_with_status(report.backlog, status_to_show(report, previous_comment)))
    shown, last = verdict_to_show(report, previous_comment), Memo.read(previous_comment)
    title = f"Reliability of {milestone or report.scope or report.title}"
    memo = Memo(replace(Figures.of(report, borrowed=borrowed), verdict=shown), last.now if last else None)
    if previous_comment and last and not memo.now.has_news_after(last.now):
        if last.is_intact and previous_comment.lstrip().startswith(tracker_markdown.heading(title) + "\n"):
            return previous_comment.strip() + "\n"
        memo = replace(memo, before=last.before)
    news = memo.before and memo.now.changes_since(memo.before, supported.noun(report))
    report, steps = _from_today(report), what_to_do(report)
    sections = [
        *(Section.of(headline=headline) for headline in _answers(report, milestone, borrowed, shown)),
        Section.of(summary=Facts() if report.backlog or borrowed else _outlook(report)),
        _issues_fold(report),
        _trend_fold(report, borrowed),
    ]
    text = tracker_markdown.write_comment(
        Document(title=title, sections=[section for section in sections if section], notes=_notes(report, borrowed)),
        remarks=[
            f"**Since last time:** {news}" if news else "",
            f"**What to do:**\n\n{markdown.write_block(steps)}" if steps.rows else "",
        ],
    )
    return markdown.join(text.strip(), memo.ending(text))


def render_description_block(report: Report, *, borrowed: bool = False) -> str:
    """Write a few lines for a milestone's description, where charts and folds may not render."""
    report = _from_today(report)
    expected, due = forecast.expected(report, from_today=True), "" if report.backlog else target.due(report)
    line = _trend(report, borrowed, report.verdict)
    lead = sentences(line.lead, f"Forecast: {expected}" if expected else report.verdict_reason, due and f"Due {due}")
    opening = _opening(report, "This milestone", borrowed)
    headlines = [*([opening] if opening else []), replace(line, lead=lead)]
    return markdown.join(*map(markdown.headline, headlines), *tracker_markdown.notes(_notes(report, borrowed)))


def _with_status(found: Backlog, status: DueStatus | None) -> Backlog:
    return (
        replace(found, all_work=replace(found.all_work, status=status))
        if found.all_work
        else replace(found, status=status)
    )


def _from_today(report: Report) -> Report:
    """Drop the forecast that runs from the last whole period to the due date, and so covers days that have passed."""
    if not supported.is_mid_period(report):
        return report
    return replace(report, outlook=replace(report.outlook, faults_until_due=None))


def _notes(report: Report, borrowed: bool) -> tuple[str, ...]:
    """Choose the notes that bear on the first answer. The others are folded away."""
    if report.backlog:
        return tuple(note for note in report.backlog.notes if note.startswith(WARNING))
    return () if borrowed else report.notes


def _answers(report: Report, milestone: str | None, borrowed: bool, shown: Verdict) -> list[Headline]:
    lacks = report.worklist and worklist.headline(report.worklist.for_public())
    hidden = latent.headline(report) or (report.latent_note and report.backlog and Headline("", report.latent_note))
    answers = [_opening(report, milestone or "", borrowed), lacks, hidden, _trend(report, borrowed, shown)]
    return [answer for answer in answers if answer]


def _opening(report: Report, milestone: str, borrowed: bool) -> Headline | None:
    if report.backlog:
        return backlog.headline(report.backlog)
    if report.known_bugs:
        return backlog.known_bugs_headline(report.known_bugs)
    if not borrowed:
        return None
    due = report.target and report.target.due
    return Headline(f"{shorten(milestone, 80)} has no issues to forecast{' its due date' * bool(due)} from.")


def _trend(report: Report, borrowed: bool, shown: Verdict) -> Headline:
    edge = (
        f"It is on the edge of {verdict.verdict_name(report.verdict).lower()}, and the label waits until that is clear."
    )
    if not borrowed:
        own = replace(verdict.verdict_headline(report), lead="")
        return own if shown is report.verdict else Headline(edge, status=verdict.status(shown))
    # Being ready is this milestone's verdict, by its own bugs, and says nothing of the project.
    whose = f"On {report.release_line}" if report.release_line else "In the project as a whole"
    trend = verdict.trend_sentence(report)
    own_verdict = edge if shown is not report.verdict else "This milestone meets the reliability target."
    is_told = shown is not report.verdict or shown is Verdict.READY
    return Headline("", sentences(f"{whose}, {trend[0].lower()}{trend[1:]}", own_verdict if is_told else None))


def _outlook(report: Report) -> Facts:
    due = target.due(report)
    if report.backlog and supported.chance_on_due(report) is None:
        due = ""  # the opening lines have the date, and its chance
    expected = forecast.expected(report, from_today=True)
    return Facts.of({"Forecast": expected, "Target": target.outlook(report), "Due": due})


def _issues_fold(report: Report) -> Section | None:
    if (fold := backlog.details(report)) is None:
        return None
    if report.backlog is None:
        return fold
    notes = (note for note in report.backlog.notes if not note.startswith(WARNING))
    return Section.of(*fold.blocks, *notes, burn_down(report.backlog), title=fold.title, prominence=Prominence.SUPPORT)


def _trend_fold(report: Report, borrowed: bool) -> Section:
    facts = {
        "Latent faults": "" if report.backlog else report.latent_note or "",
        "Code freeze": latent.code_freeze(report),
        "Paper's fit": paper.in_one_line(report),
        "Counted": sentences(counting.counted(report), report.scope and f"The scope is {shorten(report.scope, 80)}."),
    }
    told = report.backlog.notes if report.backlog else _notes(report, borrowed)
    outlook = _outlook(report).rows if report.backlog or borrowed else ()
    return Section.of(
        sentences(BORROWED if borrowed else None, report.verdict_reason),
        Facts([*outlook, *Facts.of(facts).rows]),
        *(note for note in report.notes if note not in told),
        history.counts_chart(report),
        title=f"The trend {f'on {report.release_line}' if report.release_line else 'in the whole project'}"
        if borrowed
        else "The trend",
        prominence=Prominence.SUPPORT,
    )
