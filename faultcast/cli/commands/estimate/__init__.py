"""`faultcast estimate`: faults and reliability without a history of failures."""

import typer

from faultcast.cli.commands.estimate import early, lifetime, models, runs, seeding, systems

app = typer.Typer()
_methods = typer.Typer(help="Estimate from a test campaign, a system's parts or the code.", no_args_is_help=True)
for _module in (runs, seeding, systems, lifetime, early, models):
    _methods.add_typer(_module.app)
app.add_typer(_methods, name="estimate")
