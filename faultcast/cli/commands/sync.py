"""`faultcast sync`: from each project's tracker to the comments on its milestones."""

import sys
import time
from contextlib import closing
from dataclasses import replace
from enum import StrEnum
from typing import Annotated

import typer

from faultcast.cli.options import DEFAULT_CONFIG, ConfigOption, OutputOption
from faultcast.cli.output import emit
from faultcast.cli.project_options import ProjectOption, chosen_projects

app = typer.Typer()


class SyncFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"


@app.command()
def sync(
    config: ConfigOption = DEFAULT_CONFIG,
    project: ProjectOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be written, and write nothing.")] = False,
    full: Annotated[bool, typer.Option("--full", help="List every issue again, to drop deleted ones.")] = False,
    style: Annotated[SyncFormat, typer.Option("--format", help="How to write the result.")] = SyncFormat.TEXT,
    output: OutputOption = None,
) -> None:
    """Harvest each project, and write its forecast on its milestones."""
    from analytics.report.json_format import to_json
    from analytics.report.text import one_line
    from config.loading import load_settings
    from workers.discovery.current import with_discovered
    from workers.discovery.listing import discover
    from workers.store.database import open_database
    from workers.sync.cleanup import clean_up
    from workers.sync.context import Context
    from workers.sync.markdown import in_markdown
    from workers.sync.results import describe
    from workers.sync.runner import sync_project, watch_all

    def tell(news: str) -> None:
        print(one_line(news), file=sys.stderr)

    settings = load_settings(config)
    # A project that has a table of its own needs no listing.
    discovers = settings.organisation and not (project and set(project) <= {known.name for known in settings.project})
    projects = [] if discovers else chosen_projects(settings, config, project)
    as_it_goes, results = style is SyncFormat.TEXT and output is None, []
    with closing(open_database(settings)) as database:
        # A project that is asked for by name is checked by itself, whatever the feed says.
        context = Context(settings, database, dry_run, tell=tell, trusts_feed=not project, started_at=time.time())
        settings, found = discover(settings, database, context.budget) if discovers else (settings, [])
        listed = [] if project else [organisation.describe(in_full=dry_run) for organisation in found]
        if as_it_goes and listed:
            emit("\n".join(listed), None)
        for failed in (organisation for organisation in found if organisation.error):
            tell(f"faultcast: organisation {failed.owner}: {failed.error}")
        projects = projects or chosen_projects(settings, config, project)
        context = replace(context, settings=settings)
        watch_all(context)
        for chosen in projects:
            results.append(result := sync_project(context, chosen.name, full=full))
            if as_it_goes and result.scopes:
                emit(describe(result), None)
            if result.error:
                tell(f"faultcast: {result.name}: {result.error}")
        if not dry_run:
            clean_up(config, with_discovered(settings, database), database)
    if style is SyncFormat.JSON:
        emit(to_json({"schema": 1, "projects": results, "organisations": found}), output)
    elif style is SyncFormat.MARKDOWN:
        emit(in_markdown(results, found), output)
    elif not as_it_goes:
        emit("\n".join(listed + [describe(result) for result in results if result.scopes]), output)
    if any(result.error for result in results) or any(organisation.error for organisation in found):
        raise typer.Exit(1)
