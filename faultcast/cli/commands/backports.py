"""`faultcast backports`: the worklist of a release line."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from config.errors import InputError
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import RepositoryArgument, UntilOption, last_day, option
from faultcast.cli.presenting import Destination
from faultcast.cli.progress import show_progress
from faultcast.cli.scope_options import ScopeOptions

app = typer.Typer()


@app.command()
@with_option_groups
def backports(
    source: RepositoryArgument,
    destination: Destination,
    line: Annotated[str | None, option("--ref", "The release line. Default: the newest stable branch.", "LINE")] = None,
    branch: Annotated[str | None, option("--from", "Where backports come from. Default: main.", "BRANCH")] = None,
    max_wait: Annotated[
        int | None, option("--max-wait", "Exit with 1 if a likely candidate has waited longer.", "DAYS")
    ] = None,
    paths: Annotated[list[str] | None, option("--path", "Only these files. Repeatable.", "GLOB")] = None,
    config: Annotated[Path | None, option("--config", "Take the counting rules from here.", "FILE")] = None,
    project: Annotated[str | None, option("--project", "Whose rules, if the file has several.", "NAME")] = None,
    until: UntilOption = None,
) -> None:
    """List the changes that a stable branch lacks, likeliest to be taken first."""
    from analytics.report.worklist import lay_out_worklist, overdue_message
    from harvester.git.repository import open_repository
    from workers.pipeline.scan import cache_dir
    from workers.pipeline.worklist import make_worklist

    if max_wait is not None and max_wait < 0:
        raise InputError(f"--max-wait {max_wait} is negative. Give a number of days, such as 14.")
    rules, day = ScopeOptions(config=config, project=project).rules(), last_day(until)
    with show_progress() as progress:
        repository = open_repository(source, cache_dir(), progress=progress)
        worklist = make_worklist(repository, line, branch, rules, until=day, paths=paths or (), progress=progress)
    destination.write_estimate(worklist, lay_out_worklist(worklist))
    if max_wait is not None and (message := overdue_message(worklist, max_wait)):
        print(message, file=sys.stderr)
        raise typer.Exit(1)
