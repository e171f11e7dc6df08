"""Lists the repairs behind one row of a report's table of releases."""

import re
from datetime import date

from analytics.report.text import one_line
from analytics.report.units import plural
from config.errors import InputError
from config.periods import midnight
from harvester.origins.records import Tracing
from harvester.records import LedgerEntry
from harvester.releases.records import RECENT_RELEASES, FeatureRelease
from harvester.releases.shipped import read_shipped
from workers.pipeline.scan import Scan

_HALF_YEAR = re.compile(r"((?:19|20)\d\d)-H([12])", re.IGNORECASE)


def repairs_of_release(scan: Scan, tracing: Tracing, name: str, *, escaped: bool) -> tuple[list[LedgerEntry], str]:
    """Return the repairs whose origin the release first shipped, from after it or before it, and a line to end on."""
    release = _half_year(scan, name) or _release_named(scan, name)
    changes = set(release.changes)
    keys = {
        repair.key
        for repair in tracing.repairs
        if repair.origin and repair.origin.change in changes and (repair.time > release.time) == escaped
    }
    summary = f"{plural(len(keys), 'fault')} {'escaped from' if escaped else 'caught in'} {one_line(release.name)}."
    hint = " For the reasons behind one, run `faultcast explain SOURCE COMMIT`." if keys else ""
    return [entry for entry in scan.entries if entry.key in keys], summary + hint


def _release_named(scan: Scan, name: str) -> FeatureRelease:
    """The end of a name will do, such as `1.2.0` for `v1.2.0` or `@acme/cli@1.2.0`."""
    request = scan.request
    releases = read_shipped(scan.repository, scan.history, request.scope.until, request.paths, latest=None).releases
    ending = re.compile(rf"(?<![\d.]){re.escape(name.removeprefix('…'))}\Z")
    alike = [release for release in releases if release.name == name]
    alike = alike or [release for release in releases if name and ending.search(release.name)]
    if len(alike) == 1:
        return alike[0]
    if not releases:
        raise InputError(f"{scan.history.ref} has no release tags, so it goes by half years. Name one, as in 2025-H1.")
    latest = ", ".join(release.name for release in reversed(releases[-RECENT_RELEASES:]))
    raise InputError(f"{name!r} is no feature release of {scan.history.ref}. The latest are {latest}.")


def _half_year(scan: Scan, name: str) -> FeatureRelease | None:
    if not (found := _HALF_YEAR.fullmatch(name)):
        return None
    half = 2 * int(found[1]) + int(found[2]) - 1
    start, end = (midnight(date(number // 2, 1 + 6 * (number % 2), 1)) for number in (half, half + 1))
    return FeatureRelease(name.upper(), end - 1, tuple(e.key for e in scan.entries if start <= e.time < end))
