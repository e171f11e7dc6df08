"""Puts the commands together, and turns our errors into messages and exit codes."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from config.errors import FaultcastError
from faultcast.cli.commands import (
    backlog,
    backports,
    classify,
    estimate,
    explain,
    export,
    faults,
    fit,
    forecast,
    gate,
    risk,
    scan,
    serve,
    setup,
    store,
    sync,
)
from faultcast.cli.stopping import tidy_stop

TASKS = {
    "Name the changes to act on": ("explain", "backports", "risk"),
    "Decide on a release": ("scan", "faults", "backlog", "backtest", "classify"),
    "Put the bot on milestones": ("init", "doctor", "sync", "export"),
    "Gate CI": ("gate",),
    "Analyse a table or a test campaign": ("fit", "forecast", "estimate"),
    "Operate the service": ("serve", "worker", "beat", "copy-store", "forget"),
}


class CommandsByTask(TyperGroup):
    """Lists the commands in `--help` by what a reader wants to do, as the manual does."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:  # Typer keeps these types private
        longest = max(map(len, self.commands))
        for task, names in TASKS.items():
            with formatter.section(task):
                rows = [(name.ljust(longest), self.commands[name].get_short_help_str(200)) for name in names]
                formatter.write_dl(rows)


# Rich's help would double the time that `--help` takes.
app = typer.Typer(
    cls=CommandsByTask,
    rich_markup_mode=None,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for module in (
    scan,
    risk,
    backports,
    faults,
    fit,
    forecast,
    backlog,
    gate,
    setup,
    sync,
    explain,
    export,
    serve,
    store,
    classify,
    estimate,
):
    app.add_typer(module.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"faultcast {version('faultcast')}")
        raise typer.Exit


@app.callback()
def _faultcast(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Which changes need attention, and will the release be ready in time? Start with `faultcast scan .`"""


def main() -> None:
    # Our matrices are small, so a pool of threads only burns time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # a history is very many small records, and searching them for cycles finds none
    atexit.register(gc.freeze)  # nor need they be searched on the way out
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a commit's subject may not fit the terminal's code page
    try:
        with tidy_stop():
            app(prog_name="faultcast")
    except FaultcastError as error:
        print(f"faultcast: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except OSError as error:
        print(f"faultcast: {error}. Check the path, its permissions and the free disk space.", file=sys.stderr)
        sys.exit(1)
