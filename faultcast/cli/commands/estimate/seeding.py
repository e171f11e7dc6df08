"""Estimates of the faults in all, from how many known ones a search found."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from config.errors import InputError
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import DEFAULT_CONFIG, ConfigOption, option
from faultcast.cli.presenting import Destination
from faultcast.cli.project_options import stored_projects

if TYPE_CHECKING:
    from analytics.models.campaign.two_teams import TwoTeams

app = typer.Typer()


@app.command()
@with_option_groups
def mills(
    planted: Annotated[int, option("--planted", "Faults planted before testing.", "S")],
    planted_found: Annotated[int, option("--planted-found", "Planted faults that testing found.", "V")],
    found: Annotated[int, option("--found", "Real faults that testing found.", "N")],
    destination: Destination,
    at_most: Annotated[
        int | None, option("--at-most", "Give the confidence in at most K real faults. Default: N.", "K")
    ] = None,
) -> None:
    """Faults in all, from the share of planted ones found."""
    from analytics.models.campaign.mills import mills
    from analytics.report.estimates.seeding import lay_out_mills

    result = mills(planted, planted_found, found, at_most)
    destination.write_estimate(result, lay_out_mills(result))


@app.command()
@with_option_groups
def two_teams(
    destination: Destination,
    first: Annotated[int | None, option("--first", "Faults that the first team found.", "N")] = None,
    second: Annotated[int | None, option("--second", "Faults that the second team found.", "N")] = None,
    both: Annotated[int | None, option("--both", "Faults that both found.", "N")] = None,
    labels: Annotated[
        tuple[str, str] | None, option("--labels", "Count a synced project's issues with these labels.", "A B")
    ] = None,
    project: Annotated[str | None, option("--project", "The project, if there are several.", "NAME")] = None,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Faults in all, from the overlap of two teams' findings."""
    from analytics.models.campaign.two_teams import two_teams
    from analytics.report.estimates.seeding import lay_out_two_teams

    if labels and (first, second, both) == (None, None, None):
        result, notes = _from_labels(config, project, labels)
    elif first is None or second is None or both is None or labels or project:
        raise InputError("Give --first, --second and --both, or else --labels A B to count a synced project's issues.")
    else:
        result, notes = two_teams(first, second, both), []
    destination.write_estimate(result, lay_out_two_teams(result, notes))


@app.command()
@with_option_groups
def objects(
    objects: Annotated[int, option("--objects", "Functions or other objects in all.", "M")],
    planted: Annotated[int, option("--planted", "Objects that were given a planted fault.", "N")],
    inspected: Annotated[int, option("--inspected", "Objects inspected, chosen at random.", "N")],
    planted_found: Annotated[int, option("--planted-found", "Planted faults among those.", "N")],
    found: Annotated[int, option("--found", "Real faults among those.", "N")],
    destination: Destination,
) -> None:
    """Faults in all, from inspecting a sample of functions."""
    from analytics.models.campaign.objects import seeded_objects
    from analytics.report.estimates.seeding import lay_out_objects

    result = seeded_objects(
        objects=objects, planted=planted, inspected=inspected, planted_found=planted_found, found=found
    )
    destination.write_estimate(result, lay_out_objects(result))


def _from_labels(config: Path, name: str | None, labels: tuple[str, str]) -> "tuple[TwoTeams, list[str]]":
    from workers.estimates.two_teams import estimate_from_labels

    with stored_projects(config, [name] if name else None) as (database, (project, *others)):
        if others:
            raise InputError(f"{config} has several projects. Choose one with --project.")
        return estimate_from_labels(database, project.name, labels)
