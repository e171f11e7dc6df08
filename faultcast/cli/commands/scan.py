"""`faultcast scan`: the report on a repository."""

from typing import Annotated

import typer

from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import RepositoryArgument, option
from faultcast.cli.presenting import Presentation
from faultcast.cli.question_options import HorizonOption, TargetOptions
from faultcast.cli.scope_options import ScopeOptions

app = typer.Typer()


@app.command()
@with_option_groups
def scan(
    source: RepositoryArgument,
    presentation: Presentation,
    scope: ScopeOptions,
    target: TargetOptions,
    horizon: HorizonOption = None,
    intervals: Annotated[
        bool, option("--intervals", "Fit the times between faults, in days or --period, not their counts.")
    ] = False,
    origins: Annotated[
        bool, option("--origins/--no-origins", "Trace each repair to its origin. Without, the scan is much quicker.")
    ] = True,
) -> None:
    """Report on a Git repository. Needs no configuration, token or server."""
    from workers.pipeline.scan_report import ScanSource

    flags = () if origins else ("--no-origins",)
    origins = origins and not intervals
    questions = target.questions(horizon, presentation, can_trace=origins)
    scanned = scope.scan(source, intervals=intervals, origins=origins, flags=flags)
    presentation.show(ScanSource(scanned).report(questions))
