"""Estimates from before a release."""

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
def phases(
    found: Annotated[list[float], typer.Argument(metavar="FAULTS...", help="Those found in each phase, in order.")],
    destination: Destination,
) -> None:
    """Faults that escape, from those found in each phase."""
    from analytics.models.campaign.phases import fit_phases
    from analytics.report.estimates.early import lay_out_phases

    result = fit_phases(found)
    destination.write_estimate(result, lay_out_phases(result))


@app.command()
@with_option_groups
def halstead(
    destination: Destination,
    path: Annotated[Path | None, typer.Argument(metavar="[PATH]", help="A source file, or a folder.")] = None,
    operators: Annotated[tuple[int, int] | None, option("--operators", "Your own count.", "DISTINCT ALL")] = None,
    operands: Annotated[tuple[int, int] | None, option("--operands", "Your own count.", "DISTINCT ALL")] = None,
) -> None:
    """A rough number of faults from the size of source code."""
    from analytics.models.campaign.halstead import Vocabulary, halstead
    from analytics.report.estimates.early import lay_out_halstead
    from workers.estimates.from_files import halstead_of

    if path and not (operators or operands):
        result, notes = halstead_of(path)
    elif operators and operands and not path:
        result, notes = halstead({"counts": Vocabulary(*operators, *operands)}), ()
    else:
        raise InputError("Name a source file or a folder, or else give --operators and --operands.")
    destination.write_estimate(result, lay_out_halstead(result, notes))


@app.command()
@with_option_groups
def trw(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A CSV table: module,logic,interfaces,computation,io,readability,faults."),
    ],
    destination: Destination,
    coefficients: Annotated[
        tuple[float, float, float, float, float] | None,
        option("--coefficients", "Default: fitted to the modules whose faults are known.", "K1 K2 K3 K4 K5"),
    ] = None,
) -> None:
    """A rough number of faults from modules' complexity scores."""
    from analytics.report.estimates.early import lay_out_trw
    from workers.estimates.from_files import trw_of

    result = trw_of(file, coefficients)
    destination.write_estimate(result, lay_out_trw(result))


@app.command()
@with_option_groups
def rome(
    density: Annotated[float, option("--density", "Faults a line in this kind of application.", "A")],
    lines: Annotated[int, option("--lines", "Lines of code.", "N")],
    destination: Destination,
    environment: Annotated[float, option("--environment", "The development environment's factor.", "D")] = 1.0,
    factors: Annotated[list[float] | None, option("--factor", "A checklist's multiplier. Repeatable.", "S")] = None,
    frequency: Annotated[
        float | None, option("--frequency", "Instructions run a second, over those in the program.", "F")
    ] = None,
    exposure: Annotated[float | None, option("--exposure", "The fault exposure ratio. Default: 4.2e-7.", "K")] = None,
) -> None:
    """A rough number of faults from Rome Laboratory's factors."""
    from analytics.models.campaign.rome import rome
    from analytics.report.estimates.early import lay_out_rome

    result = rome(
        base_density=density,
        lines=lines,
        environment=environment,
        factors=factors or (),
        frequency=frequency,
        exposure=exposure,
    )
    destination.write_estimate(result, lay_out_rome(result))
