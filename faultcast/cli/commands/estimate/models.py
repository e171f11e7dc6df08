"""What a given model implies, and the choice among models."""

from pathlib import Path
from typing import Annotated

import typer

from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import option
from faultcast.cli.presenting import Destination

app = typer.Typer()


@app.command()
@with_option_groups
def found(
    n0: Annotated[float, option("--n0", "Faults at the start: a report's N0, or what it leaves.", "N")],
    k: Annotated[float, option("--k", "The rate at which each is found.", "K")],
    time: Annotated[float, option("--time", "Periods from that start.", "T")],
    faults: Annotated[int, option("--faults", "Give the chance of exactly, and of at least, so many.", "N")],
    destination: Destination,
) -> None:
    """The chance of n faults by a time, in the paper's model."""
    from analytics.models.campaign.found import found_by_time
    from analytics.report.estimates.models import lay_out_found

    result = found_by_time(n0, k, time, faults)
    destination.write_estimate(result, lay_out_found(result))


@app.command()
@with_option_groups
def choose(
    destination: Destination,
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A CSV table: property,weight. Default: ours, with equal weights."),
    ] = None,
) -> None:
    """Rank models by the properties that matter to you."""
    from analytics.report.estimates.models import lay_out_choice
    from workers.estimates.from_files import choice_of

    result = choice_of(file)
    destination.write_estimate(result, lay_out_choice(result))
