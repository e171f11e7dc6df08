"""Puts the commands together, and turns our errors into messages and exit codes."""

import importlib
import pkgutil
import sys

import typer

from config.errors import FaultcastError
from faultcast.cli import commands

app = typer.Typer(
    help="How many faults your software still holds, and when it will be reliable enough to ship.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for module in pkgutil.iter_modules(commands.__path__):
    app.add_typer(importlib.import_module(f"{commands.__name__}.{module.name}").app)


def main() -> None:
    try:
        app(prog_name="faultcast")
    except FaultcastError as error:
        print(f"faultcast: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
