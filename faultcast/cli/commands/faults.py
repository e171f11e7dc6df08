"""`faultcast faults`: the ledger."""

from enum import StrEnum
from typing import Annotated

import typer

from config.errors import InputError
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import OutputOption, RepositoryArgument, option
from faultcast.cli.output import emit, emit_notes
from faultcast.cli.scope_options import ScopeOptions

app = typer.Typer()


class LedgerFormat(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"


@app.command()
@with_option_groups
def faults(
    source: RepositoryArgument,
    scope: ScopeOptions,
    style: Annotated[LedgerFormat, typer.Option("--format", help="How to write the ledger.")] = LedgerFormat.TEXT,
    output: OutputOption = None,
    origins: Annotated[bool, option("--origins", "Trace each repair to the change that wrote the fault.")] = False,
    caught_in: Annotated[
        str | None, option("--caught-in", "Only the repairs to a release's changes that came before it.", "RELEASE")
    ] = None,
    escaped_from: Annotated[
        str | None, option("--escaped-from", "Only the repairs to a release's changes that came after it.", "RELEASE")
    ] = None,
) -> None:
    """List each change, whether it counts as a fault, and why."""
    from harvester.releases.shipped import first_releases
    from workers.pipeline import ledger_export as export
    from workers.pipeline.release_repairs import repairs_of_release

    release = escaped_from if caught_in is None else caught_in
    if caught_in is not None and escaped_from is not None:
        raise InputError("--caught-in and --escaped-from are two lists. Ask for one at a time.")
    if release is not None and (scope.since or scope.exclude):
        raise InputError("A release's repairs are counted on a whole branch. Leave out --since and --not.")
    scanned = scope.scan(source, origins=origins or release is not None)
    emit_notes(scanned.notes)
    entries, tracing, request = scanned.entries, scanned.tracing, scanned.request
    if style is LedgerFormat.TEXT and release is None:
        return emit(export.ledger_text(entries, tracing), output)
    releases = first_releases(scanned.repository, scanned.history, request.scope, request.paths)
    details = export.LedgerDetails.of(entries, request.rules, scanned.history.tree, tracing, releases)
    if release is not None and tracing:
        entries, summary = repairs_of_release(scanned, tracing, release, escaped=caught_in is None)
        if style is LedgerFormat.TEXT:
            return emit(f"{export.repairs_text(entries, tracing, details)}\n{summary}".lstrip(), output)
    write = export.ledger_csv if style is LedgerFormat.CSV else export.ledger_json
    return emit(write(entries, tracing, details), output)
