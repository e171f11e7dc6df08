"""Runs the command line as a user would."""

import contextlib
import io
import json
import sys
from dataclasses import dataclass
from unittest import mock

FAULTCAST = [sys.executable, "-m", "faultcast"]


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=_refuse)


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


def run(*arguments, stdin=""):
    """Run a command in this process, which saves a second of imports. Use FAULTCAST for a process of its own."""
    from faultcast.cli.app import main

    out, err = io.StringIO(), io.StringIO()
    source = io.TextIOWrapper(io.BytesIO(stdin if isinstance(stdin, bytes) else stdin.encode()), encoding="utf-8")
    with (
        mock.patch.multiple(sys, argv=["faultcast", *map(str, arguments)], stdin=source),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
            code = 0
        except SystemExit as stop:
            code = stop.code or 0
    return Result(code, out.getvalue(), err.getvalue())
