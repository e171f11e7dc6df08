"""The recent releases side by side: the faults that each one's changes brought, and how many escaped."""

import math
import shlex
from collections.abc import Sequence
from itertools import accumulate, pairwise

from scipy.special import bdtr

from analytics.assessment.report import Report
from analytics.forecasting.latent.results import Cohort, CohortFit
from analytics.report.charts.axes import number_axis
from analytics.report.charts.shapes import Chart, Layer, Role
from analytics.report.document import Code, Column, Phrase, Prominence, Section, Table
from analytics.report.text import sentences
from analytics.report.units import fixed, plural, precise, stretch

_COLUMNS = (
    Column.number("Date", optional=True),
    Column.number("Changes", optional=True),
    *map(Column.number, ("Caught", "Escaped", "To come", "Per 100")),
    Column.number("N₀", optional=True),
    Column.number("k", optional=True),
)
_ROLES: tuple[Role, ...] = ("found", "earlier-1", "earlier-2", "earlier-3", "earlier-4")  # newest first
_MONTHS_DRAWN = 24
_FEWEST_COMPARED = 10  # escapes of two releases together
_BY_CHANCE = 0.05
_FRACTIONS = {1 / 10: "a tenth", 1 / 5: "a fifth", 1 / 4: "a quarter", 1 / 3: "a third", 2 / 5: "two fifths"}
_LONGEST_NAME = 24
_LEAST_OF_FOUND, _MOST_OF_FOUND = 0.8, 10


def section(report: Report) -> Section | None:
    if not report.cohorts:
        return None
    cohorts = report.cohorts[::-1]
    tagged, age = cohorts[0].tagged, cohorts[0].compared_at
    key = sentences(
        f"Faults count against the {'release that first shipped' if tagged else 'half year that brought'} them:",
        f"caught before {'it' if tagged else 'it ended'}, escaped, or to come within a year.",
        f"Per 100 is escapes per 100 changes in the first {stretch(age, 'month')}." if age else None,
        "N₀ and k, where shown, are the paper's fit to the escapes by month.",
    )
    return Section.of(
        Table([Column.label("Release" if tagged else "Half year"), *_COLUMNS], [_row(cohort) for cohort in cohorts]),
        key,
        _how_to_list(cohorts),
        _chart(report),
        title="Releases" if tagged else "Half years",
        prominence=Prominence.SUPPORT,
    )


def _how_to_list(cohorts: Sequence[Cohort]) -> Phrase | None:
    escaped = [(cohort, "--escaped-from") for cohort in cohorts if cohort.escaped]
    caught = [(cohort, "--caught-in") for cohort in cohorts if cohort.repaired_before]
    for cohort, flag in (*escaped, *caught):
        return Phrase("List them: ", Code(f"faultcast faults SOURCE {flag} {shlex.quote(cohort.release)}"))
    return None


def comparison(report: Report) -> str:
    """The latest release that is old enough against the one before, where there are escapes enough to compare."""
    compared = [cohort for cohort in report.cohorts or () if cohort.escapes_per_100 is not None]
    if len(compared) < 2:
        return ""
    *_, (old, new) = pairwise(compared)
    before, now = (sum(cohort.escaped_by_month[: new.compared_at]) for cohort in (old, new))
    if before + now < _FEWEST_COMPARED:
        return ""
    # Were the two alike, each escape would fall to one or the other in proportion to their changes.
    share, total = new.changes / (new.changes + old.changes), before + now
    if 2 * min(bdtr(now, total, share), bdtr(before, total, 1 - share)) > _BY_CHANCE:
        return f"Per change, {_name(new)} is not clearly cleaner or worse than {_name(old)} was at the same age."
    ratio = (now / new.changes) / (before / old.changes) if before else math.inf
    if ratio < 1:
        how = f"{_fraction(1 - ratio)} cleaner"
        return f"Per change, {_name(new)} is running {how} than {_name(old)} was at the same age."
    return f"Per change, {_name(new)} has let {_excess(ratio)} {_name(old)} had at the same age."


def _fraction(share: float) -> str:
    return _FRACTIONS[min(_FRACTIONS, key=lambda known: abs(known - share))] if share < 0.45 else "far"


def _excess(ratio: float) -> str:
    if ratio < 1.45:
        return f"{_fraction(ratio - 1)} more faults escape than"
    if ratio > 9.5:
        return "far more faults escape than"
    times = "half again" if ratio < 1.75 else "twice" if ratio < 2.5 else f"{ratio:.0f} times"
    return f"about {times} as many faults escape as"


def _name(cohort: Cohort) -> str:
    """A long name loses its start, since the version is at its end."""
    return cohort.release if len(cohort.release) <= _LONGEST_NAME else "…" + cohort.release[1 - _LONGEST_NAME :]


def _stated_fit(cohort: Cohort) -> CohortFit | None:
    """A total well under the faults found is refuted, and one far over them comes of a curve that hardly bends."""
    found = cohort.repaired_before + cohort.escaped
    return cohort.jm if cohort.jm and _LEAST_OF_FOUND * found <= cohort.jm.n0 <= _MOST_OF_FOUND * found else None


def _row(cohort: Cohort) -> tuple[str, ...]:
    ahead, fit = cohort.to_come, _stated_fit(cohort)
    return (
        _name(cohort),
        f"{cohort.date:%b %Y}",
        f"{cohort.changes:,}",
        f"{cohort.repaired_before:,}",
        f"{cohort.escaped:,}",
        f"{ahead.median:,} ({ahead.low:,}–{ahead.high:,})" if ahead else "–",
        fixed(cohort.escapes_per_100),
        fixed(fit.n0 if fit else None, 0),
        precise(fit.k if fit else None, 2),
    )


def _chart(report: Report) -> Chart | None:
    drawn = [cohort for cohort in (report.cohorts or ())[::-1] if cohort.changes and cohort.escaped_by_month]
    layers = []
    for cohort, role in zip(drawn, _ROLES, strict=False):
        escapes = accumulate(cohort.escaped_by_month[:_MONTHS_DRAWN], initial=0)
        curve = [100 * so_far / cohort.changes for so_far in escapes]
        layers.append(Layer("line", role, _name(cohort), range(len(curve)), curve))
    if not any(layer.y[-1] for layer in layers):
        return None
    ends = (f"{layer.label} {fixed(layer.y[-1])} after {plural(int(layer.x[-1]), 'month')}" for layer in layers)
    since = "Months since the release" if drawn[0].tagged else "Months since the half year ended"
    return Chart(
        name="cohorts",
        title="Escaped faults per 100 changes, by age",
        description=f"{', '.join(ends)}.",
        caption="Compare the curves at the same age: a lower one is cleaner code, and one that levels off is settling.",
        x=number_axis(max(layer.x[-1] for layer in layers), since),
        y=number_axis(max(layer.y[-1] for layer in layers), whole=False),
        layers=layers,
    )
