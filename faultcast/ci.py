"""What the GitHub Action and the GitLab component run: python -m faultcast.ci REPORT

The command and its arguments come from the environment, where no shell has read them. In a job for a pull or merge
request, the report ends with the request's changes that are worth a review.
"""

import argparse
import os
import shlex
import sys
from pathlib import Path

from faultcast.cli.app import main

_HASH_CHARACTERS = 12
_NOT_ASSESSED = (
    "The request's changes could not be assessed, and the job's log says why. "
    "The checkout needs the whole history, which on GitHub takes `fetch-depth: 0`.\n"
)


def run_job(report: Path) -> int:
    """Run the job's command, write its report in Markdown, and return its exit code."""
    command = os.environ.get("FAULTCAST_COMMAND", "")
    if command not in ("sync", "gate", "risk"):
        return _refuse("The input `command` must be risk, sync or gate.")
    try:
        arguments = shlex.split(os.environ.get("FAULTCAST_ARGUMENTS", ""))
    except ValueError as error:
        return _refuse(f"The input `arguments` cannot be split into words: {error}.")
    request = _request_scope()
    if command == "risk":
        return _run("risk", report, [*request, *(arguments or ["."])])
    status = _run(command, report, arguments)
    if request and report.exists():
        _append_risk(report, [".", *request, *_file_options(arguments)])
    return status


def _request_scope() -> list[str]:
    """Return the options that choose the changes of the request under test, or none outside a request."""
    if branch := os.environ.get("GITHUB_BASE_REF"):
        return ["--ref=HEAD", f"--not=origin/{branch}"]
    # GitLab sets the first only where it tests the merged result, whose parent is newer than the diff's base.
    base = os.environ.get("CI_MERGE_REQUEST_TARGET_BRANCH_SHA") or os.environ.get("CI_MERGE_REQUEST_DIFF_BASE_SHA")
    return ["--ref=HEAD", f"--not={base[:_HASH_CHARACTERS]}"] if base else []


def _file_options(arguments: list[str]) -> list[str]:
    """Return those of another command's options that say which files are product code."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    for flag in ("--config", "--project", "--path"):
        parser.add_argument(flag, action="append", default=[], nargs="?")
    given = vars(parser.parse_known_args(arguments)[0])
    if not given["config"]:
        given["project"] = []  # it names a project in a sync's default configuration
    return [f"--{name}={value}" for name, values in given.items() for value in values]


def _append_risk(report: Path, arguments: list[str]) -> None:
    """Add the review list to the report. Its failure never fails the job."""
    own = report.with_name(f"{report.name}.risk")
    text = own.read_text("utf-8") if _run("risk", own, arguments) == 0 else _NOT_ASSESSED
    own.unlink(missing_ok=True)
    with report.open("a", encoding="utf-8") as file:
        file.write(f"\n{text}")


def _run(command: str, report: Path, arguments: list[str]) -> int:
    sys.argv = ["faultcast", command, "--format", "markdown", "--output", str(report), *arguments]
    try:
        main()
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def _refuse(message: str) -> int:
    print(f"faultcast: {message}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(run_job(Path(sys.argv[1])))
