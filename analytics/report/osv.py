"""The `affected` part of a record in the Open Source Vulnerability format, https://ossf.github.io/osv-schema/."""

from analytics.explanation import Explanation, Extent
from analytics.report.json_format import to_json
from config.errors import InputError


def write_osv(explanation: Explanation, extent: Extent, repository_url: str) -> str:
    """Give the commits that bring and remove the fault on every branch, and the releases that have it."""
    if not (origin := explanation.origin):
        raise InputError(
            "The origin of this fault is not known, and an OSV range without one would mean all versions. "
            "Name it with --origin COMMIT."
        )
    events = [{"introduced": sha} for sha in extent.introduced_by] + [{"fixed": sha} for sha in extent.fixed_by]
    chance = next((suspect.chance for suspect in explanation.suspects if suspect.commit == origin.commit), None)
    doubts = {
        "origin_evidence": origin.evidence,
        "origin_chance": chance if origin.evidence in ("lines", "neighbours") else None,
        "unsure_versions": extent.unsure,
    }
    affected = {
        "ranges": [{"type": "GIT", "repo": repository_url, "events": events}],
        "versions": extent.affected,
        "database_specific": {name: value for name, value in doubts.items() if value},
    }
    return to_json({"affected": [affected]})
