"""`faultcast gate`: a target as an exit code."""

import sys

import typer

from config.errors import InputError
from faultcast.cli.groups import with_option_groups
from faultcast.cli.options import EitherArgument, Format
from faultcast.cli.presenting import Destination, DetailOption
from faultcast.cli.question_options import TargetOptions
from faultcast.cli.scope_options import ScopeOptions
from faultcast.cli.sources import TableFlags, is_repository, read_either

app = typer.Typer()


@app.command()
@with_option_groups
def gate(
    source: EitherArgument,
    destination: Destination,
    target: TargetOptions,
    scope: ScopeOptions,
    table: TableFlags,
    detail: DetailOption = False,
) -> None:
    """Exit with 1 unless a target holds with the chosen probability. For CI."""
    from analytics.report.formats import gate_summary
    from workers.pipeline.sources import run_gate

    questions = target.questions(can_trace=is_repository(source))
    if questions.target is None:
        raise InputError(
            "A gate needs a target. Give --target-latent, --target-rate, --target-remaining or --target-mtbf."
        )
    evidence = read_either(source, scope, table, origins=target.latent is not None)
    report, decision = run_gate(evidence, questions, with_models=destination.style is Format.JSON)
    destination.write(report, details=detail, gate=decision)
    if destination.output or destination.style in (Format.JSON, Format.HTML):
        print(gate_summary(decision), file=sys.stderr)
    raise typer.Exit(0 if decision.passed else 1)
