"""`faultcast copy-store` and `faultcast forget`."""

import os
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from config.errors import InputError
from faultcast.cli.options import DEFAULT_CONFIG, ConfigOption, option
from faultcast.cli.output import emit

if TYPE_CHECKING:
    from config.settings import Settings

app = typer.Typer()


@app.command()
def copy_store(
    config: ConfigOption = DEFAULT_CONFIG,
    file: Annotated[Path | None, option("--from", "A SQLite file. Default: faultcast.db in data_dir.", "FILE")] = None,
    variable: Annotated[str | None, option("--from-env", "A variable that holds a database's URL.", "NAME")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Discard what the configured database holds.")] = False,
) -> None:
    """Copy an old database into the configured one, and verify the copy."""
    from config.loading import load_settings
    from workers.store.copying import copy_store
    from workers.store.database import database_url, open_database

    new = load_settings(config)
    old = _old_settings(new, file, variable)
    url = database_url(old)
    if url.drivername == "sqlite" and not Path(str(url.database)).is_file():
        raise InputError("There is no such SQLite file. Name the old database with --from, or its URL with --from-env.")
    with closing(open_database(old)) as source, closing(open_database(new)) as target:
        rows = copy_store(source, target, replace=replace)
    emit(
        f"Copied {sum(rows.values()):,} rows in {len(rows)} tables, with {rows['assessments']:,} reports, from "
        f"{source.name} to {target.name}.\n"
        "Each table was read back, and equals its original. The old database is kept.",
        None,
    )


@app.command()
def forget(
    config: ConfigOption = DEFAULT_CONFIG,
    project: Annotated[list[str] | None, option("--project", "Only this project's. Repeatable.", "NAME")] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Remove it for good. Without this, it is only listed.")] = False,
) -> None:
    """Remove the stored reports of projects, lines and milestones that are no longer configured."""
    from analytics.report.text import one_line
    from analytics.report.units import plural
    from config.loading import load_settings
    from workers.discovery.current import with_discovered
    from workers.store.database import open_database
    from workers.store.retired import find_retired, remove_retired

    settings = load_settings(config)
    with closing(open_database(settings)) as database:
        configured = {known.name for known in with_discovered(settings, database).project}
        with database.read() as connection:
            found = find_retired(connection, configured)
        if unknown := set(project or ()) - configured - {history.project for history in found}:
            raise InputError(f"No project is named {min(unknown)!r}. `faultcast forget` lists what can be removed.")
        found = [history for history in found if not project or history.project in project]
        if yes:
            found = [history for history in found if remove_retired(database, history)]
    lines = [one_line(f"  {history.description}, with {plural(history.reports, 'report')}") for history in found]
    heading = "Removed:" if yes else "With --yes, this would be removed for good:"
    emit("\n".join([heading, *lines]) if lines else "Nothing is hidden, so there is nothing to remove.", None)


def _old_settings(new: "Settings", file: Path | None, variable: str | None) -> "Settings":
    from config.settings import Settings

    if variable is None:
        return Settings(data_dir=new.data_dir, database_url=f"sqlite:///{file.absolute()}" if file else None)
    if file is not None:
        raise InputError("Give --from or --from-env, and not both.")
    try:
        return Settings(database_url=os.environ.get(variable, ""))
    except ValueError:
        raise InputError("--from-env must name a variable that holds a URL like postgresql://user@host/name.") from None
