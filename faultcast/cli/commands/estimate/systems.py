"""Estimates for a running system."""

from pathlib import Path
from typing import Annotated

import typer

from config.errors import InputError
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import option
from faultcast.cli.presenting import Destination

app = typer.Typer()


@app.command()
@with_option_groups
def availability(
    destination: Destination,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A CSV table of outages: start,end or up,repair.")
    ] = None,
    up: Annotated[float | None, option("--up", "The mean time up between failures.", "T")] = None,
    repair: Annotated[float | None, option("--repair", "The mean time under repair.", "T")] = None,
    planned: Annotated[float, option("--planned", "Time in planned stops, for each failure.", "T")] = 0.0,
    job: Annotated[float | None, option("--job", "Give the chance of lasting a job this long.", "T")] = None,
) -> None:
    """The share of time up, and the chance of lasting a job."""
    from analytics.models.campaign.availability import availability
    from analytics.report.estimates.systems import lay_out_availability
    from workers.estimates.from_files import availability_of

    if file and (up, repair) == (None, None):
        result, notes = availability_of(file, planned=planned, job=job)
    elif up is None or repair is None or file:
        raise InputError("Give --up and --repair, or else a table of outages.")
    else:
        result, notes = availability(up, repair, planned=planned, job=job), ()
    destination.write_estimate(result, lay_out_availability(result, notes))


@app.command()
@with_option_groups
def system(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A TOML file with a [[block]] for each part.")],
    destination: Destination,
) -> None:
    """A system's reliability from its parts, and the weakest."""
    from analytics.report.estimates.systems import lay_out_system
    from workers.estimates.system import reliability_of

    result = reliability_of(file)
    destination.write_estimate(result, lay_out_system(result))


@app.command()
@with_option_groups
def states(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A TOML file. Each [[state]] has a name and an efficiency, and each [[transition]] from, to and rate.",
        ),
    ],
    destination: Destination,
    times: Annotated[list[float] | None, option("--time", "Give the availability then. Repeatable.", "T")] = None,
) -> None:
    """Availability and time to failure, from states and rates."""
    from analytics.report.estimates.systems import lay_out_states
    from workers.estimates.system import availability_of_states

    result = availability_of_states(file, times or ())
    destination.write_estimate(result, lay_out_states(result))


@app.command()
@with_option_groups
def adaptivity(
    blocks: Annotated[
        list[str], option("--block", "Changes a year and years to modify, such as 2:0.1. Repeatable.", "CHANGES:YEARS")
    ],
    destination: Destination,
    runs: Annotated[float | None, option("--runs", "Runs a year.", "N")] = None,
    loss: Annotated[float | None, option("--loss", "The loss for each run that fails.", "COST")] = None,
) -> None:
    """The share of time fit for use, as requirements change."""
    from analytics.models.campaign.adaptivity import adaptivity
    from analytics.report.estimates.systems import lay_out_adaptivity

    result = adaptivity([_changes_and_years(text) for text in blocks], runs, loss)
    destination.write_estimate(result, lay_out_adaptivity(result))


def _changes_and_years(text: str) -> tuple[float, float]:
    try:
        changes, years = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"--block {text!r} is not changes a year and years to modify. Write it like 2:0.1.") from None
    return changes, years
