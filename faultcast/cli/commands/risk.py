"""`faultcast risk`: the changes to review before shipping."""

from pathlib import Path
from typing import Annotated

import typer

from config.periods import today
from config.rules import Convention
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import RepositoryArgument, UntilOption, option
from faultcast.cli.presenting import Destination
from faultcast.cli.progress import show_progress
from faultcast.cli.scope_options import ScopeOptions

app = typer.Typer()


@app.command()
@with_option_groups
def risk(
    source: RepositoryArgument,
    ref: Annotated[str | None, option("--ref", "The branch, tag or commit. Default: HEAD.", "REF")] = None,
    exclude: Annotated[list[str] | None, option("--not", "Leave out what this ref has. Repeatable.", "REF")] = None,
    since: Annotated[
        str | None, option("--since", "Start after a tag, or on a day. Default: the last release.", "REF|DATE")
    ] = None,
    paths: Annotated[list[str] | None, option("--path", "Only these files. Repeatable.", "GLOB")] = None,
    config: Annotated[Path | None, option("--config", "Take the counting rules from here.", "FILE")] = None,
    project: Annotated[str | None, option("--project", "Whose rules, if the file has several.", "NAME")] = None,
    until: UntilOption = None,
    *,
    destination: Destination,
) -> None:
    """List the unreleased changes that are likeliest to need a repair."""
    from analytics.report.review_list import lay_out_risk
    from analytics.report.units import day_name
    from workers.pipeline.risk_scan import risk_of_scan

    # Risk is of repairs under every convention, so one that needs a tracker must not get in the way.
    scope = ScopeOptions(ref, since, exclude, paths, Convention.CORRECTIVE, config=config, project=project, until=until)
    scanned = scope.scan(source)
    with show_progress() as progress:
        result, notes = risk_of_scan(scanned, progress)
    subtitle = f"{scanned.scope_name} · to {day_name(scanned.request.scope.until or today())}"
    document = lay_out_risk(result, title=scanned.repository.name, subtitle=subtitle, notes=notes)
    destination.write_estimate(result, document)
