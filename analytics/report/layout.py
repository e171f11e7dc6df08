"""What a report holds, and in which order. Every format is written from this one document."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from analytics.assessment.report import AnyReport, IntervalReport, Report, Suggestion
from analytics.report.document import Document, NextStep, Prominence, Section
from analytics.report.sections import (
    backlog,
    backports,
    chances,
    components,
    counting,
    data,
    failure_times,
    forecast,
    history,
    latent,
    models,
    paper,
    releases,
    remaining,
    review,
    target,
    track_record,
    trend,
    verdict,
    worklist,
)
from analytics.report.units import day_name


def _worklist(report: Report) -> Section | None:
    return worklist.section(report.worklist) if report.worklist else None


def _review(report: Report) -> Section | None:
    return review.section(report.risk)


def _backports(report: Report) -> Section | None:
    return None if report.worklist else backports.section(report)


def _summary_of(make: Callable[[Report], Section | None]) -> Callable[[Report], Section | None]:
    """Raise a list's summary to stand among the answers, while the list itself stays where it is."""

    def make_summary(report: Report) -> Section | None:
        section = make(report)
        return section and replace(section, title="", prominence=Prominence.ANSWER, blocks=(), headline=None)

    return make_summary


# A section that does not apply is None. The first with a headline leads the report.
_ON_COUNTS: Sequence[Callable[[Report], Section | None]] = (
    backlog.section,
    backlog.details,
    _summary_of(_worklist),
    _worklist,
    _summary_of(_backports),
    _summary_of(_review),
    latent.section,
    verdict.section,
    counting.definition,
    history.section,
    _review,
    latent.details,
    releases.section,
    forecast.section,
    remaining.section,
    target.section,
    chances.section,
    paper.gist,
    trend.section,
    track_record.section,
    paper.section,
    counting.section,
    counting.disagreement,
    components.section,
    _backports,
    models.for_counts,
    data.method,
    data.counts,
    data.recent_faults,
)
_ON_INTERVALS: Sequence[Callable[[IntervalReport], Section | None]] = (
    verdict.section,
    failure_times.section,
    failure_times.predictions,
    models.classic_fit,
    models.for_intervals,
    failure_times.trend,
    models.other_parameters,
)


def lay_out(report: AnyReport) -> Document:
    if isinstance(report, IntervalReport):
        sections = [section for make in _ON_INTERVALS if (section := make(report))]
        return Document(title=report.title, sections=sections, notes=report.notes)
    return Document(
        title=report.title,
        subtitle=subtitle(report),
        sections=[section for make in _ON_COUNTS if (section := make(report))],
        notes=report.notes,
        next_step=_next_step(report.suggestion) if report.suggestion else None,
    )


def _next_step(suggestion: Suggestion) -> NextStep:
    """Take the paths of the author's machine out of a command, since a report is passed on. The JSON keeps them."""
    try:
        words = shlex.split(suggestion.command)
    except ValueError:
        return NextStep(suggestion.reason, suggestion.command)
    reason, original = suggestion.reason, list(words)
    for place, word in enumerate(words):
        if word.startswith(("/", "../", "file:")) and words[place - 1] == "scan":
            words[place], reason = ".", f"{reason.removesuffix(':')} (run this in the repository):"
        elif word.startswith(("/", "../")) and words[place - 1] == "--config":
            words[place] = PurePosixPath(word).name
    return NextStep(reason, suggestion.command if words == original else shlex.join(words))


def subtitle(report: Report) -> str:
    return " · ".join(filter(None, [report.scope, f"to {day_name(report.until)}" if report.until else ""]))
