"""`faultcast export`: what the syncs have stored."""

from enum import StrEnum
from typing import Annotated

import typer

from faultcast.cli.options import DEFAULT_CONFIG, ConfigOption, OutputOption, option
from faultcast.cli.output import emit, emit_notes
from faultcast.cli.project_options import ProjectOption, stored_projects

app = typer.Typer()


class ExportedTable(StrEnum):
    LEDGER = "ledger"
    COUNTS = "counts"
    LATENT = "latent"
    COHORTS = "cohorts"


class ExportFormat(StrEnum):
    CSV = "csv"
    JSON = "json"


@app.command()
def export(
    table: Annotated[
        ExportedTable, typer.Argument(help="Each change with its ruling, faults by period, latent faults, or releases.")
    ] = ExportedTable.LEDGER,
    config: ConfigOption = DEFAULT_CONFIG,
    project: ProjectOption = None,
    scope: Annotated[str | None, option("--scope", "A release line or milestone, not the branch.", "NAME")] = None,
    style: Annotated[ExportFormat, typer.Option("--format", help="How to write the rows.")] = ExportFormat.CSV,
    output: OutputOption = None,
) -> None:
    """Write a table that `sync` has stored."""
    from workers.pipeline.ledger_export import to_csv, to_json_rows
    from workers.sync.export import export_frame

    with stored_projects(config, project) as (database, projects):
        frame = export_frame(database, table, [chosen.name for chosen in projects], scope)
    if frame.empty:
        emit_notes([f"There are no rows in `{table}`. The scope's report says why, and `faultcast sync` prints it."])
    emit(to_csv(frame) if style is ExportFormat.CSV else to_json_rows(frame.to_dict("records")), output)
