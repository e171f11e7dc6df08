"""The two-teams estimate from a synced project's issues, as an independent check on its fitted N₀."""

from collections.abc import Sequence
from dataclasses import replace

from analytics.models.campaign.two_teams import TwoTeams, two_teams
from analytics.report.json_format import report_from_json
from analytics.report.supported import usable_fit
from config.errors import FaultcastError, InputError
from config.spelling import suggest
from harvester.counting.labels import dismissing_label, has_label
from harvester.trackers.records import Issue
from workers.store.database import Database
from workers.store.items import load_items
from workers.store.projects import project_row
from workers.store.views import report_json


def estimate_from_labels(database: Database, project: str, labels: tuple[str, str]) -> tuple[TwoTeams, list[str]]:
    """Each label marks the issues that one team found, so a fault that both found has both. Also gives notes."""
    if has_label(labels[:1], labels[1]):
        raise InputError(f"Both labels are {labels[0]!r}. Give one label for each team.")
    with database.read() as connection:
        row, stored = project_row(connection, project), report_json(connection, project, "branch")
        if row is None or stored is None:
            raise FaultcastError(f"{project} has not been synced yet. Run `faultcast sync`.")
        issues = [issue for issue in load_items(connection, row.id, Issue) if not issue.is_tracking]
    first, second = (_labelled(issues, label) for label in labels)
    dismissed = {issue for issue in first | second if _is_dismissed(issue)}
    first, second = first - dismissed, second - dismissed
    report = report_from_json(stored)
    fit, notes = usable_fit(report), []
    if dismissed:
        notes.append(
            f"{len(dismissed)} of the labelled issues are duplicates or were dismissed, and are left out. "
            "Where both teams found a fault, give its one issue both labels."
        )
    if fit is None:
        notes.append(f"There is no fitted N₀ to compare with: the verdict on {project} is {report.verdict}.")
    elif report.convention != "issues":
        notes.append(
            f"The fitted N₀ counts changes, by the {report.convention} convention, and the teams count issues."
        )
    result = two_teams(len(first), len(second), len(first & second))
    return replace(result, fitted_n0=fit.n0 if fit else None), notes


def _labelled(issues: Sequence[Issue], label: str) -> set[Issue]:
    if not (found := {issue for issue in issues if has_label(issue.labels, label)}):
        remedy = suggest(label, {name for issue in issues for name in issue.labels})
        raise InputError(f"No issue is labelled {label!r}. {remedy or 'Label the issues, and run `faultcast sync`.'}")
    return found


def _is_dismissed(issue: Issue) -> bool:
    return issue.resolution not in (None, "completed") or dismissing_label(issue.labels) is not None
