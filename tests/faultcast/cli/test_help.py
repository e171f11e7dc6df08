import re

import typer
from typer.testing import CliRunner

from faultcast.cli.app import TASKS, app


def test_every_command_is_listed_once_under_its_task():
    text = CliRunner().invoke(app, ["--help"]).output
    listed = re.findall(r"^  ([a-z][\w-]*)  ", text, re.M)
    assert sorted(listed) == sorted(typer.main.get_command(app).commands)
    assert re.search(r"Gate CI:\n  gate  ", text)
    assert [line[:-1] for line in text.splitlines() if line.endswith(":")] == ["Options", *TASKS]
    assert "..." not in text.partition("Options")[2]
