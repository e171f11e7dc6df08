"""What is kept from a visitor who is not signed in: the server's paths, and inferred marks of security."""

import json
import re
from dataclasses import replace

from analytics.backports.worklist import Worklist
from analytics.report.json_format import to_plain
from workers.store.records import decode
from workers.store.views import ProjectState, ScopeState

_WITHHELD = "The message names a path on the server, so it is shown only after signing in."
# The start of an absolute path, of one from a home or a parent folder, or of a `file:` address. A web address is none.
_SERVER_PATH = re.compile(r"""(?:^|[\s'"`‘“(\[=,]|:(?!//))(?:~\w*|\.\.?)?/[^\s/]|\bfile:/|\b[A-Za-z]:\\|sqlite:/""")


def public_message(message: str) -> str:
    """Withhold the whole of a message that names a path, since a path with spaces has no end that can be told."""
    return _WITHHELD if _SERVER_PATH.search(message) else message


def public_project(state: ProjectState) -> ProjectState:
    error, progress = state.last_error, state.progress
    is_safe = progress and public_message(progress) == progress
    return replace(state, last_error=error and public_message(error), progress=progress if is_safe else None)


def public_scope(state: ScopeState) -> ScopeState:
    return replace(state, problem=state.problem and public_message(state.problem))


def public_report(stored: str) -> str:
    """Take and return a report's JSON. What it does not change stays as the release that stored it wrote it."""
    report = json.loads(stored)
    report["notes"] = list(map(public_message, report.get("notes", ())))
    if report.get("worklist"):
        # An unlikely candidate is stored only for its mark of security, so its mere presence would tell.
        worklist = decode(Worklist, json.dumps(report["worklist"])).for_public().shortened()
        report["worklist"] = to_plain(replace(worklist, notes=tuple(map(public_message, worklist.notes))))
    return json.dumps(report, separators=(",", ":"))
