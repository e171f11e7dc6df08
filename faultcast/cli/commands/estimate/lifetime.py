"""`faultcast estimate lifetime`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from faultcast.cli import table_options as flags
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import Format, last_day, option
from faultcast.cli.output import emit
from faultcast.cli.presenting import Destination, ImageFormat
from harvester.tables.records import TableOptions

app = typer.Typer()


@app.command()
@with_option_groups
def lifetime(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of times, with 120+ for one still running, or an export.")
    ],
    destination: Destination,
    within: Annotated[float | None, option("--within", "Give the chance of ending within this time.", "T")] = None,
    share: Annotated[float, typer.Option(help="Give the life that this share outlasts.", metavar="P")] = 0.9,
    law: Annotated[
        str | None, option("--law", "exponential, weibull, gamma, lognormal or normal. Default: the best.", "NAME")
    ] = None,
    charts: Annotated[Path | None, option("--charts", "Also save the plot in this folder.", "FOLDER")] = None,
    chart_format: Annotated[ImageFormat, typer.Option(help="How to save the plot.")] = ImageFormat.SVG,
    column: Annotated[str | None, option("--column", "The column of times, by name or number.", "NAME")] = None,
    running: Annotated[str | None, option("--running", "What marks a time as still running.", "COLUMN=VALUE")] = None,
    until: Annotated[str | None, option("--until", "The day of the export. Default: its last date.", "DATE")] = None,
    date_column: flags.OpenedColumnOption = None,
    closed_column: flags.ClosedColumnOption = None,
    where: flags.WhereOption = None,
    series: flags.SeriesOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
    date_order: flags.DateOrderOption = None,
    decimal: flags.DecimalOption = None,
) -> None:
    """Times to failure or repair, or how long bugs stay open."""
    from analytics.models.campaign.lifetime import fit_lifetimes
    from analytics.report.estimates.lifetime import lay_out_lifetime
    from analytics.report.writers.by_format import render_document
    from harvester.tables.read import read_durations

    options = TableOptions(
        column=column,
        running=running,
        until=last_day(until),
        date_column=date_column,
        closed_column=closed_column,
        where=tuple(where or ()),
        series=series,
        sheet=sheet,
        encoding=encoding,
        date_order=date_order,
        decimal=decimal,
    )
    table = read_durations(file, options)
    result = fit_lifetimes(
        table.ended, table.running, law=law and law.lower(), share=share, within=within, unit=table.unit
    )
    notes = [table.reading, *table.notes]
    if zeros := table.ended.count(0):
        notes.append(f"Times of 0, which are {zeros:,} here, count as under half the shortest other time that ended.")
    document = lay_out_lifetime(result, notes, are_bugs=table.are_bugs)
    if destination.style is Format.TEXT:  # a terminal draws a plot only among the details
        emit(render_document(document, Format.TEXT, destination.terminal(), details=True), destination.output)
    else:
        destination.write_estimate(result, document)
    if charts:
        from analytics.report.charts.images import save

        [saved] = save(document.charts, charts, chart_format)
        print(f"Saved {saved}", file=sys.stderr)
