"""Decides which column of a table of measurements holds what."""

from dataclasses import dataclass
from itertools import accumulate, permutations

from config.errors import InputError
from harvester.tables.body import TableBody
from harvester.tables.cells.shapes import numbers_in
from harvester.tables.layout.columns import TableColumn, having, preferred
from harvester.tables.messages import listed
from harvester.tables.records import DecimalMark, Kind


@dataclass(frozen=True)
class MeasureRoles:
    kind: Kind | None  # None: counts or cumulative counts, and the header does not say which
    value: TableColumn  # counts or times
    key: TableColumn | None  # periods or dates


def assign_roles(body: TableBody) -> MeasureRoles:
    layout, options = body.layout, body.options
    value, key = layout.chosen(options.column, "--column"), layout.chosen(options.date_column, "--date-column")
    free = [column for column in layout.columns if column not in (value, key, layout.series)]
    if having(free, "indicator"):  # it marks the failures, and a count beside it is of any further ones
        free = having(free, "-zeros")
    value = value or _value_column(body, free, has_periods=bool(key or having(free, "periods|dates")))
    key = key or _period_column([column for column in having(free, "filled -indicator") if column is not value])
    return MeasureRoles(options.kind or _kind_of(value, key), value, key)


def _value_column(body: TableBody, columns: list[TableColumn], *, has_periods: bool) -> TableColumn:
    numeric, kind = having(columns, "measurable"), body.options.kind
    if not numeric:
        raise InputError(
            f"No column holds counts or times (found: {body.layout.names}). Add one, or name it with --column. "
            "If each row is one fault, it needs its date."
        )
    if len(numeric) > 1 and not has_periods:  # one of them may number the rows, perhaps with gaps
        if having(numeric, "row-numbers"):
            numeric = having(numeric, "-row-numbers") or having(numeric, "measure")[-1:] or numeric[-1:]
        elif numeric[0].has("numbers stepping -measure|timed"):
            numeric = numeric[1:]
    best = preferred(numeric, f"given-{kind}" if kind else "counts")
    for parts, sums in permutations(best) if len(best) == 2 else ():
        if list(accumulate(numbers_in(parts.sample))) == numbers_in(sums.sample):
            best = [sums if kind in (Kind.CUMULATIVE, Kind.TIMES) else parts]
    if len(best) > 1:
        names = listed(map(str, best) if len({c.name for c in best}) > 1 else (str(c.index + 1) for c in best))
        has_commas = not best[0].name and body.layout.usual_mark is DecimalMark.POINT
        hint = " If the comma is a decimal mark, pass --decimal comma." if has_commas else ""
        raise InputError(f"Several columns could hold the faults: {names}. Pass --column.{hint}")
    if len(having(numeric, "-row-numbers")) > 1:
        body.notes.append(f"Column {best[0]} was read. --column chooses another.")
    return best[0]


def _period_column(columns: list[TableColumn]) -> TableColumn | None:
    """Return the column that names the periods. Only the first may do so with times or plain names."""
    leading = having(columns[:1], "varied timed, varied -numbers")
    return next(iter(preferred(leading + having(columns, "period-labels"), "periods")), None)


def _kind_of(value: TableColumn, key: TableColumn | None) -> Kind | None:
    if value.has("interval -count") and not (key and key.has("long-period")):
        return Kind.INTERVALS
    if value.has("time -count"):
        if key and key.has("long-period|day"):
            raise InputError(f"Does column {value} hold counts or times? Pass --kind counts, intervals or times.")
        return Kind.TIMES
    if value.has("row-numbers one|number -count"):
        raise InputError(f"Column {value} only numbers the rows. Add counts, dates or times, or pass --kind counts.")
    if value.has("cumulative, total levelling"):
        return Kind.CUMULATIVE
    return Kind.COUNTS if value.has("measure|number -total") else None
