"""Lists the commands in `--help` by what a reader wants to do, as the manual does."""

from typing import Any

from typer.core import TyperGroup

TASKS = {
    "Decide on a release": ("scan", "risk", "explain", "backports", "faults", "backlog", "backtest", "classify"),
    "Put the bot on milestones": ("init", "doctor", "sync", "export"),
    "Gate CI": ("gate",),
    "Analyse a table or a test campaign": ("fit", "forecast", "estimate"),
    "Operate the service": ("serve", "worker", "beat", "copy-store", "forget"),
}


class CommandsByTask(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:  # Typer keeps these types private
        longest = max(map(len, self.commands))
        for task, names in TASKS.items():
            with formatter.section(task):
                rows = [(name.ljust(longest), self.commands[name].get_short_help_str(200)) for name in names]
                formatter.write_dl(rows)
