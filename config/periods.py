"""The calendar that faults are counted in. Everything is in UTC."""

from datetime import UTC, date, datetime, timedelta
from enum import StrEnum

SECONDS_PER_DAY = 86_400
_EPOCH = date(1970, 1, 1)
_EARLIEST_DUE_YEAR = 1980
_MOST_YEARS_AHEAD = 25


class Period(StrEnum):
    """A unit of the calendar. Periods are numbered, so that consecutive ones differ by 1."""

    MONTH = "month"
    WEEK = "week"
    DAY = "day"

    @property
    def days(self) -> float:
        """The mean length."""
        return {Period.MONTH: 365.25 / 12, Period.WEEK: 7.0, Period.DAY: 1.0}[self]

    def number(self, day: date) -> int:
        """The number of the period that holds this day. Weeks begin on Monday."""
        if self is Period.MONTH:
            return day.year * 12 + day.month - 1
        return (day.toordinal() - 1) // int(self.days)

    def first_day(self, number: int) -> date:
        if self is Period.MONTH:
            return date(number // 12, number % 12 + 1, 1)
        return date.fromordinal(number * int(self.days) + 1)

    def last_day(self, number: int) -> date:
        return self.first_day(number + 1) - timedelta(days=1)

    def label(self, number: int) -> str:
        """`2025-01`, `2025-W03` or `2025-01-15`."""
        day = self.first_day(number)
        if self is Period.WEEK:
            year, week, _ = day.isocalendar()
            return f"{year:04}-W{week:02}"
        return day.isoformat()[:7] if self is Period.MONTH else day.isoformat()


def today() -> date:
    return datetime.now(UTC).date()


def plausible_due(due: date | None) -> date | None:
    """Return the due date, or None for a placeholder such as 9999-12-31, which is how teams write "someday"."""
    return due if due and _EARLIEST_DUE_YEAR <= due.year <= today().year + _MOST_YEARS_AHEAD else None


def day_of(seconds: int) -> date:
    """The day of a Unix time."""
    return _EPOCH + timedelta(days=seconds // SECONDS_PER_DAY)


def midnight(day: date) -> int:
    """The Unix time at which a day begins."""
    return (day - _EPOCH).days * SECONDS_PER_DAY
