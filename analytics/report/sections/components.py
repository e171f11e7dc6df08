"""Where in the code the faults are."""

from analytics.assessment.percentages import percent
from analytics.assessment.report import Report
from analytics.report import supported
from analytics.report.document import Column, Facts, Prominence, Section, Shortlist, Table
from analytics.report.ranges import with_range
from analytics.report.sections.verdict import verdict_name
from analytics.report.text import sentences, shorten_start

_RULE = (
    "One that touches several components counts once, in the one where it changed most files, "
    "so the parts add up to the whole."
)


def section(report: Report) -> Section:
    things = f"{supported.noun(report)}s"
    horizon = next((own.horizon for part in report.components if (own := supported.usable_forecast(part))), None)
    ahead = f"Forecasts are for {supported.calendar(report).span(horizon)}, with 90% ranges." if horizon else ""
    components = [
        (
            part.name,
            verdict_name(part.verdict) if part.verdict else "–",
            f"{part.faults:,}",
            percent(part.share) if 0 < part.share < 1 else f"{part.share:.0%}",
            with_range(own) if (own := supported.usable_forecast(part)) else "–",
        )
        for part in report.components
    ]
    hotspots = [(spot.path, f"{spot.faults:,}") for spot in report.hotspots]
    since = f"since {supported.calendar(report).name(report.hotspots_since)}" if report.hotspots_since else ""
    parts = [
        f"{shorten_start(part.name, 30)} {part.share:.0%} ({verdict_name(part.verdict).lower()})"
        for part in report.components
        if part.verdict
    ]
    summary = {
        "Components": Shortlist(parts if len(parts) > 1 else ()),
        "Hotspots": Shortlist([f"{path} ({faults})" for path, faults in hotspots], since),
    }
    return Section.of(
        Table(
            [
                Column.prose("Component"),
                Column.label("Verdict"),
                Column.number(things.capitalize()),
                Column.number("Share", optional=True),
                Column.number("Forecast"),
            ],
            components,
        ).without_empty_columns(),
        sentences(ahead, _RULE if len(components) > 1 else None),
        Table(
            [Column.prose(sentences(f"Files with the most {things}", since)), Column.number(things.capitalize())],
            hotspots,
        ),
        title=f"Where the {things} are",
        prominence=Prominence.SUPPORT,
        summary=Facts.of(summary),
    )
