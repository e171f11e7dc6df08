"""`faultcast explain`: the cause of one fault, and the releases that have it."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from faultcast.cli.options import OutputOption, RepositoryArgument, UntilOption, last_day, option
from faultcast.cli.output import emit, emit_notes
from faultcast.cli.presenting import Destination
from faultcast.cli.progress import show_progress
from faultcast.cli.scope_options import ScopeOptions

app = typer.Typer()

_NO_ADDRESS = "This clone does not say where it is published. Put its URL under `repo` before you publish the record."


class ExplanationFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"
    HTML = "html"
    OSV = "osv"


@app.command()
def explain(
    source: RepositoryArgument,
    target: Annotated[
        str, typer.Argument(metavar="COMMIT|#REQUEST|FILE:LINE", help="A change, or a line that has a fault.")
    ],
    origin: Annotated[
        str | None, option("--origin", "The change that caused the fault, if you know.", "COMMIT")
    ] = None,
    ref: Annotated[str | None, option("--ref", "The branch or tag to look at. Default: HEAD.", "REF")] = None,
    config: Annotated[Path | None, option("--config", "Take the counting rules from here.", "FILE")] = None,
    project: Annotated[str | None, option("--project", "Whose rules, if the file has several.", "NAME")] = None,
    until: UntilOption = None,
    style: Annotated[
        ExplanationFormat, typer.Option("--format", help="How to write the result. osv is an advisory's `affected`.")
    ] = ExplanationFormat.TEXT,
    output: OutputOption = None,
) -> None:
    """Say which change caused a fault, and which releases have it."""
    from analytics.report.explanation import explanation_json, lay_out_explanation
    from analytics.report.osv import write_osv
    from harvester.git.repository import open_repository
    from workers.pipeline import explain as pipeline
    from workers.pipeline.scan import cache_dir

    rules = ScopeOptions(config=config, project=project).rules()
    request = pipeline.ExplainRequest(target=target, origin=origin, ref=ref, until=last_day(until), rules=rules)
    with show_progress() as progress:
        repository = open_repository(source, cache_dir(), progress=progress)
        explanation, extent = pipeline.explain(repository, request, progress)
    if style is ExplanationFormat.JSON:
        return emit(explanation_json(explanation, extent), output)
    if style is ExplanationFormat.OSV:
        address = pipeline.public_address(repository)
        record = write_osv(explanation, extent, address)
        emit_notes([*explanation.notes, *([_NO_ADDRESS] if address == repository.name else [])])
        return emit(record, output)
    from analytics.report.writers.by_format import render_document

    web_url = repository.web_url()
    document = lay_out_explanation(
        explanation, title=repository.name, commit_url=lambda commit: web_url and f"{web_url}/commit/{commit}"
    )
    return emit(render_document(document, style, Destination(output=output).terminal()), output)
