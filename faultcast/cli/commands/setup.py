"""`faultcast init` and `faultcast doctor`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from config.paths import refuse_link_loop
from config.trackers import TrackerKind
from faultcast.cli.options import DEFAULT_CONFIG, ConfigOption, option
from faultcast.cli.output import emit
from faultcast.cli.project_options import PlainFormat, PlainFormatOption, ProjectOption, chosen_projects

app = typer.Typer()

_TrackerName = StrEnum("_TrackerName", [name for kind in TrackerKind for name in kind.names])  # type: ignore[misc]


@app.command()
def init(
    config: ConfigOption = DEFAULT_CONFIG,
    remote: Annotated[str | None, option("--remote", "The remote to follow. Default: origin.", "NAME")] = None,
    tracker: Annotated[_TrackerName | None, option("--tracker", "Needed where the address does not tell.")] = None,
) -> None:
    """Write a configuration from this checkout's remote."""
    from workers.sync.first_config import write_first_config

    origin = write_first_config(refuse_link_loop(config), Path(), remote, tracker)
    title = TrackerKind.named(origin.tracker).traits.title
    doubt = f"\n{title} is a guess. If it is wrong, delete the file and run `faultcast init --tracker NAME`."
    emit(
        f"Wrote {config} for {origin.repository} on {title}. Next:\n"
        f"  1. Put a token in the environment variable {origin.token_env}.\n"
        "  2. Run `faultcast doctor` to check it, and `faultcast sync` to see what would be written.\n"
        "  3. Set `publish = true` to write on the milestones, and add .faultcast/ to .gitignore."
        + (doubt if origin.is_guessed else ""),
        None,
    )


@app.command()
def doctor(
    config: ConfigOption = DEFAULT_CONFIG, project: ProjectOption = None, style: PlainFormatOption = PlainFormat.TEXT
) -> None:
    """Check the set-up, and say how to mend what is wrong."""
    from analytics.report.json_format import to_json
    from analytics.report.text import one_line
    from config.loading import load_settings
    from workers.discovery.listing import preview
    from workers.sync.doctor import examine

    settings, checks = load_settings(config), []
    # An organisation's projects share their keys, so one stands for all.
    names = [table.name for table in settings.project]
    settings, found = preview(settings) if settings.organisation else (settings, [])
    names += [name for organisation in found for name in organisation.adopted()[:1]]
    for check in examine(config, settings, chosen_projects(settings, config, project or names), found):
        checks.append(check)
        if style is PlainFormat.TEXT:
            emit(one_line(f"{check.status:8} {check.subject}: {check.message}"), None)
    if style is PlainFormat.JSON:
        emit(to_json({"schema": 1, "checks": checks}), None)
    if any(check.status == "failed" for check in checks):
        raise typer.Exit(1)
