"""Decides what kind of table this is, and which column holds what."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from config.errors import InputError
from harvester.tables.cells import numbers_in
from harvester.tables.dates import day_readings, month_of_year, named_period, since_midnight, split_clock
from harvester.tables.layout import Column, Layout
from harvester.tables.messages import listed
from harvester.tables.records import DateOrder, Kind, TableOptions
from harvester.tables.words import Meaning, is_known

_TIMED = Meaning.INTERVAL | Meaning.TIME
_NAMES_VALUES = Meaning.FAULT | Meaning.COUNT | Meaning.CUMULATIVE | Meaning.INTERVAL
_TRACKED = Meaning.TITLE | Meaning.STATUS | Meaning.TYPE | Meaning.ID
_LONG_PERIOD = Meaning.PERIOD | Meaning.MONTH | Meaning.WEEK


@dataclass(frozen=True)
class Roles:
    kind: Kind | None  # None: counts or cumulative counts, and the header does not say which
    value: Column | None  # counts or times
    key: Column | None  # periods or dates
    series: Column | None


def assign_roles(layout: Layout, options: TableOptions, notes: list[str]) -> Roles:
    value = layout.column(options.column, "--column") if options.column else None
    key = layout.column(options.date_column, "--date-column") if options.date_column else None
    if value and (options.kind is Kind.DATES or (value.holds_dates and not options.kind)):
        value, key = None, key or value
    series = next((column for column in layout.columns if column.means_only(Meaning.SERIES, Meaning.ID)), None)
    free = [column for column in layout.columns if column not in (value, key, series)]
    dated = [column for column in ([key] if key else free) if column.holds_dates]
    numeric = [column for column in free if _could_be_measured(column)]

    if options.kind is Kind.DATES or (not value and not options.kind and _lists_faults(dated, numeric, free, series)):
        return Roles(Kind.DATES, None, key or _date_column(dated, notes), series)
    if options.kind in (Kind.INTERVALS, Kind.TIMES) and not value and dated and not _having(numeric, _TIMED):
        return Roles(Kind.TIMES, None, key or _date_column(dated, notes), series)
    value = value or _value_column(numeric, free, key, options.kind, notes)
    key = key or _period_column([column for column in free if column is not value])
    return Roles(options.kind or _kind_of(value, key), value, key, series)


def _having(columns: Sequence[Column], meaning: Meaning) -> list[Column]:
    return [column for column in columns if column.meaning & meaning]


def _best(columns: Sequence[Column], rank: Callable[[Column], tuple[bool, ...]]) -> list[Column]:
    """Those that share the highest rank, less copies."""
    highest = max(map(rank, columns), default=())
    return list({tuple(column.sample): column for column in reversed(columns) if rank(column) == highest}.values())[
        ::-1
    ]


def _names_periods(column: Column) -> bool:
    return bool(column.meaning & Meaning.CALENDAR) and not column.meaning & (Meaning.MEASURE | Meaning.INTERVAL)


def _could_be_measured(column: Column) -> bool:
    if column.meaning & (Meaning.ID | Meaning.SEVERITY) or _names_periods(column):
        return False
    # An empty or spoilt column of counts must be reported, and the rows not taken for faults.
    is_named = column.means_only(_NAMES_VALUES, Meaning.NUMBER | Meaning.TIME) and not column.holds_dates
    return column.holds_numbers or (is_named and len(set(column.sample)) < 2)


def _lists_faults(dated: list[Column], numeric: list[Column], columns: list[Column], series: Column | None) -> bool:
    """Whether each row is one fault, with its date."""
    if not dated:
        return False
    periodic = any(_is_periodic(column, may_repeat=series is not None) for column in dated[:2])
    measures = [column for column in numeric if periodic or not _identifies_faults(column)]
    if _having(columns, Meaning.TITLE):  # an export may have any number of unused fields
        measures = [column for column in measures if column.sample]
    if any(is_known(column.name) for column in _having(measures, Meaning.MEASURE | Meaning.INTERVAL)):
        return False
    if _having(columns, _TRACKED) and not _having(dated, _LONG_PERIOD):
        return not (periodic and _having(measures, Meaning.FAULT))
    if not measures:
        cells = dated[0].sample
        return not (periodic and _having(dated, Meaning.CALENDAR & ~Meaning.DATE) and len(set(cells)) == len(cells))
    if periodic or _having(measures, Meaning.MEASURE | _TIMED):
        return False
    if any(since_midnight(split_clock(cell)[1]) for cell in dated[0].sample) or _having(dated, Meaning.NEW):
        return True
    raise InputError(
        f"Is each row one fault, or does column {measures[0]} count the faults of that date? "
        "Pass --kind dates or --kind counts."
    )


def _identifies_faults(column: Column) -> bool:
    numbers = numbers_in(column.sample)
    if not numbers or len(set(numbers)) < len(numbers) or column.meaning & (Meaning.COUNT | _TIMED):
        return column.numbers_rows and len(numbers) > 4
    if column.meaning & Meaning.ONE or column.means_only(Meaning.NUMBER):
        return True
    is_large = min(numbers) >= 1000 and not column.meaning & Meaning.MEASURE
    return is_large or (column.numbers_rows and len(numbers) > 4)


def _is_periodic(column: Column, *, may_repeat: bool) -> bool:
    """Whether the dates stand for periods: named months or weeks, or days at even steps."""
    cells = list(dict.fromkeys(column.sample)) if may_repeat else column.sample
    if column.meaning & _LONG_PERIOD or 2 * sum(bool(named_period(c) or month_of_year(c)) for c in cells) > len(cells):
        return True
    if Meaning.NEW in column.meaning:
        return False
    readings = [day_readings(split_clock(cell)[0]) for cell in cells]
    for order in DateOrder:
        days = sorted(reading[order] for reading in readings if order in reading)
        steps = Counter(30 if 28 <= (step := (b - a).days) <= 31 else step for a, b in pairwise(days))
        if steps and not steps[0] and max(steps.values()) >= max(2, 0.7 * (len(cells) - 1)):
            return True
    return False


def _date_column(dated: list[Column], notes: list[str]) -> Column:
    """The column that says when each fault was reported."""

    def rank(column: Column) -> tuple[bool, ...]:
        is_early = not column.meaning & Meaning.LATER
        return is_early, Meaning.NEW in column.meaning, is_known(column.name) and Meaning.NEW in column.meaning

    if not dated:
        raise InputError("No column holds dates such as 2025-01-31. Name one with --date-column.")
    chosen, *rivals = _best(dated, rank)
    if rivals:
        raise InputError(
            f"Several columns hold dates: {listed(map(str, dated))}. "
            "Name the one that says when a fault was reported with --date-column."
        )
    if chosen.meaning & Meaning.LATER:
        notes.append(f"Faults are dated by column {chosen}, since none says when they were reported.")
    elif len(dated) > 1:
        notes.append(f"Faults are dated by column {chosen}. --date-column chooses another.")
    return chosen


def _value_column(
    numeric: list[Column], columns: list[Column], key: Column | None, kind: Kind | None, notes: list[str]
) -> Column:
    if not numeric:
        names = listed(str(column) for column in columns if column.name or column.sample)
        raise InputError(f"No column holds counts or times (found: {names}). Add one, or name it with --column.")
    if len(numeric) > 1 and not key and not any(_names_periods(column) or column.holds_dates for column in columns):
        numeric = _without_numbering(numeric)

    def rank(column: Column) -> tuple[bool, ...]:
        meaning = column.meaning
        timed = bool(meaning & _TIMED)
        if kind in (Kind.INTERVALS, Kind.TIMES):
            return timed, (Meaning.INTERVAL in meaning) == (kind is Kind.INTERVALS), is_known(column.name)
        counted = bool(meaning & Meaning.MEASURE) and not timed and not _marks_failures(column)
        is_summed = bool(meaning & (Meaning.CUMULATIVE | Meaning.TOTAL))
        return (
            kind is Kind.CUMULATIVE and is_summed,
            not meaning & Meaning.LATER,
            counted and is_known(column.name),
            Meaning.INTERVAL in meaning and not kind,
            counted,
            timed and not kind,
            counted and not is_summed,
        )

    best = _best(numeric, rank)
    if len(best) == 2:
        best = _without_running_sum(*best, keep_sum=kind in (Kind.CUMULATIVE, Kind.TIMES))
    if len(best) > 1:
        hint = "" if best[0].name else " If the comma is a decimal mark, pass --decimal comma."
        raise InputError(f"Several columns could hold the faults: {listed(map(str, best))}. Pass --column.{hint}")
    if sum(not column.numbers_rows for column in numeric) > 1:
        notes.append(f"Column {best[0]} was read. --column chooses another.")
    return best[0]


def _without_numbering(numeric: list[Column]) -> list[Column]:
    """Leave out the columns that number the rows, perhaps with gaps."""
    measured = [column for column in numeric if not column.numbers_rows]
    if len(measured) < len(numeric):
        return measured or _having(numeric, Meaning.MEASURE)[-1:] or numeric[-1:]
    first = numeric[0]
    return numeric[1:] if _could_number_periods(first) and not first.meaning & (Meaning.MEASURE | _TIMED) else numeric


def _could_number_periods(column: Column) -> bool:
    steps = Counter(b - a for a, b in pairwise(numbers_in(column.sample)))
    return column.holds_numbers and any(step and 2 * times >= steps.total() for step, times in steps.items())


def _without_running_sum(one: Column, other: Column, *, keep_sum: bool) -> list[Column]:
    for parts, sums in (one, other), (other, one):
        if list(accumulate(numbers_in(parts.sample))) == numbers_in(sums.sample):
            return [sums if keep_sum else parts]
    return [one, other]


def _marks_failures(column: Column) -> bool:
    """Whether it says of each interval that it ended in a failure, rather than counting them."""
    flags = column.sample if Meaning.ONE not in column.meaning else [flag for flag in column.sample if flag != "0"]
    return len(flags) > 1 and set(flags[:-1]) == {"1"} and flags[-1] in ("0", "1")


def _period_column(columns: list[Column]) -> Column | None:
    def rank(column: Column) -> tuple[bool, ...]:
        is_named = _names_periods(column) and not column.meaning & Meaning.LATER
        is_varied = len(set(column.sample)) > 1
        return (
            is_named and is_known(column.name) and not column.means_only(Meaning.YEAR),
            is_varied,
            column.holds_dates and not all(map(month_of_year, column.sample)),
            is_named,
            *(unit in column.meaning for unit in (Meaning.DAY, Meaning.WEEK, Meaning.MONTH)),
            column.holds_values,
        )

    def could_be(column: Column) -> bool:
        if _names_periods(column) or column.holds_dates:
            return bool(column.sample)
        if column.holds_numbers:
            is_time = bool(column.meaning & _TIMED) and len(set(column.sample)) > 1 and column is columns[0]
            return is_time or (_could_number_periods(column) and not column.meaning & Meaning.LATER)
        return column is columns[0] and len(set(column.sample)) > 1

    return max(filter(could_be, [column for column in columns if column.sample]), key=rank, default=None)


def _kind_of(value: Column, key: Column | None) -> Kind | None:
    meaning = value.meaning
    if Meaning.INTERVAL in meaning and not (meaning & Meaning.COUNT or (key and key.meaning & _LONG_PERIOD)):
        return Kind.INTERVALS
    if Meaning.TIME in meaning and not meaning & Meaning.COUNT:
        if key and key.meaning & (_LONG_PERIOD | Meaning.DAY):
            raise InputError(f"Does column {value} hold counts or times? Pass --kind counts, intervals or times.")
        return Kind.TIMES
    if value.numbers_rows and not key and meaning & (Meaning.ONE | Meaning.NUMBER) and Meaning.COUNT not in meaning:
        raise InputError(f"Column {value} only numbers the rows. Add counts, dates or times, or pass --kind counts.")
    if Meaning.CUMULATIVE in meaning:
        return Kind.CUMULATIVE
    return Kind.COUNTS if meaning & (Meaning.MEASURE | Meaning.NUMBER) and Meaning.TOTAL not in meaning else None
