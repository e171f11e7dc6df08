"""`faultcast backlog`."""

from pathlib import Path
from typing import Annotated

import typer

from config import periods
from config.rules import Rules
from faultcast.cli import table_options as flags
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import Format, UntilOption, last_day, option, parse_day
from faultcast.cli.output import emit, emit_notes
from faultcast.cli.presenting import Destination
from harvester.tables.records import TableOptions

app = typer.Typer()


@app.command()
@with_option_groups
def backlog(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A tracker's export; - for standard input.")],
    destination: Destination,
    until: UntilOption = None,
    due: Annotated[str | None, option("--due", "The due date. Default: each milestone's, if given.", "DATE")] = None,
    milestone: Annotated[str | None, option("--milestone", "Only this milestone or fix version.", "NAME")] = None,
    blockers: Annotated[
        list[str] | None, option("--blocker", "A label, priority or severity that blocks. Repeatable.", "NAME")
    ] = None,
    date_column: flags.OpenedColumnOption = None,
    closed_column: flags.ClosedColumnOption = None,
    milestone_column: Annotated[str | None, option("--milestone-column", "The column of milestones.", "NAME")] = None,
    where: flags.WhereOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
    date_order: flags.DateOrderOption = None,
) -> None:
    """Forecast whether each milestone's open bugs will be closed by its due date."""
    from analytics.report.formats import render_backlogs
    from harvester.tables.read import read_bugs
    from workers.pipeline.backlog import backlogs_of_export, staleness_warnings

    day, due_day = last_day(until) or periods.today(), parse_day(due, "--due") if due else None
    options = TableOptions(
        date_column=date_column,
        closed_column=closed_column,
        milestone_column=milestone_column,
        where=tuple(where or ()),
        sheet=sheet,
        encoding=encoding,
        date_order=date_order,
        until=last_day(until),
    )
    rules = Rules(blocker_labels=tuple(blockers) if blockers else None)
    export = read_bugs(Path(file), options)
    found = backlogs_of_export(export, day, rules, due=due_day, milestone=milestone)
    notes = [*found.notes, *(() if until else staleness_warnings(export, day))]
    title = "standard input" if file == "-" else Path(file).name
    text = render_backlogs(
        found.backlogs, destination.style, title=title, until=day, notes=notes, terminal=destination.terminal()
    )
    if destination.style is Format.JSON:
        emit_notes(notes)
    emit(text, destination.output)
