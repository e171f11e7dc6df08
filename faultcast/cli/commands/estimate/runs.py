"""Estimates from test runs."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from config.errors import InputError
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import option
from faultcast.cli.presenting import Destination

if TYPE_CHECKING:
    from analytics.models.campaign.nelson import Region, UsageProfile

app = typer.Typer()


@app.command()
@with_option_groups
def wald(
    good: Annotated[float, option("--good", "A failure chance, or rate, that should be accepted.", "P")],
    bad: Annotated[float, option("--bad", "A higher one that should be rejected.", "P")],
    failures: Annotated[int, option("--failures", "Failures so far.", "F")],
    destination: Destination,
    runs: Annotated[int | None, option("--runs", "Runs so far.", "N")] = None,
    time: Annotated[float | None, option("--time", "Time tested so far, in the unit of the rates.", "T")] = None,
    alpha: Annotated[float, typer.Option(help="The risk of rejecting good software.", metavar="P")] = 0.05,
    beta: Annotated[float, typer.Option(help="The risk of accepting bad software.", metavar="P")] = 0.1,
    gate: Annotated[bool, option("--gate", "Exit with 1 unless the decision is to accept. For CI.")] = False,
) -> None:
    """Accept a release candidate, reject it, or test on."""
    from analytics.models.campaign.wald import WaldPlan, wald_on_runs, wald_over_time
    from analytics.report.estimates.runs import lay_out_wald

    plan = WaldPlan(good=good, bad=bad, alpha=alpha, beta=beta)
    if runs is not None and time is None:
        result = wald_on_runs(plan, runs, failures)
    elif time is not None and runs is None:
        result = wald_over_time(plan, time, failures)
    else:
        raise InputError("Give --runs if --good and --bad are chances for one run, or else --time if they are rates.")
    destination.write_estimate(result, lay_out_wald(result))
    if gate and result.decision != "accept":
        print(f"Gate failed. The decision is {result.decision}.", file=sys.stderr)
        raise typer.Exit(1)


@app.command()
@with_option_groups
def nelson(
    destination: Destination,
    runs: Annotated[int | None, option("--runs", "Test runs, drawn as in real use.", "N")] = None,
    failures: Annotated[int | None, option("--failures", "Runs that failed.", "N")] = None,
    regions: Annotated[
        list[str] | None,
        option("--region", "One input region, such as 0.7:2:500. Repeatable.", "WEIGHT:FAILURES:RUNS"),
    ] = None,
    profiles: Annotated[
        list[str] | None,
        option(
            "--profile",
            "Runs to come, their share of each region, and one's duration, such as 100:0.2,0.8. Repeatable.",
            "RUNS[:SHARES[:TIME]]",
        ),
    ] = None,
) -> None:
    """The chance that a run succeeds, or that many do."""
    from analytics.models.campaign.nelson import Region, nelson
    from analytics.report.estimates.runs import lay_out_nelson

    if regions and (runs, failures) == (None, None):
        given = [_region(text) for text in regions]
    elif runs is None or failures is None or regions:
        raise InputError("Give --runs and --failures, or else a --region WEIGHT:FAILURES:RUNS for each input region.")
    else:
        given = [Region(1.0, failures, runs)]
    result = nelson(given, [_profile(text) for text in profiles or ()])
    destination.write_estimate(result, lay_out_nelson(result))


@app.command()
@with_option_groups
def non_monotone(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV table of changes: repair,new,passed,failed.")],
    destination: Destination,
    target: Annotated[float | None, option("--target", "Count the repairs to reach this reliability.", "P")] = None,
) -> None:
    """Reliability over changes that may also lower it."""
    from analytics.report.estimates.runs import lay_out_non_monotone
    from workers.estimates.from_files import non_monotone_of

    result = non_monotone_of(file, target)
    destination.write_estimate(result, lay_out_non_monotone(result))


def _region(text: str) -> "Region":
    from analytics.models.campaign.nelson import Region

    try:
        weight, failures, runs = text.split(":")
        return Region(float(weight), int(failures), int(runs))
    except ValueError:
        raise InputError(f"--region {text[:100]!r} is not WEIGHT:FAILURES:RUNS. Write it like 0.7:2:500.") from None


def _profile(text: str) -> "UsageProfile":
    from analytics.models.campaign.nelson import UsageProfile

    runs, _, rest = text.partition(":")
    shares, _, time = rest.partition(":")
    try:
        parsed = tuple(map(float, shares.split(","))) if shares else ()
        return UsageProfile(int(runs), parsed, float(time) if time else None)
    except ValueError:
        raise InputError(f"--profile {text[:100]!r} is not RUNS:SHARES:TIME. Write it like 100:0.2,0.8.") from None
