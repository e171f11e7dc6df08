"""Dates, months and weeks as people write them."""

import re
import sys
from datetime import date, timedelta
from functools import lru_cache

from config.periods import SECONDS_PER_DAY, Period, day_of
from harvester.tables.records import DateOrder
from harvester.tables.words import DATE_PADDING, MONTHS, Meaning, fold, meaning_of

_LONGEST = 64
_YEARS = range(1000, 3000)
_HALF_DAY = r"[ap]\.? ?m\b\.?|[上下]午|午[前後]|오[전후]"
_ZONE_HOURS = {
    "EST": -5,
    "EDT": -4,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
    "CET": 1,
    "CEST": 2,
    "JST": 9,
}
_CLOCK = re.compile(
    rf"(?P<before>[上下]午|午[前後]|오[전후])?[T ]?(?<!\d)(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)"
    rf"(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?\s?(?P<after>(?i:{_HALF_DAY}))?\s?(?P<zone>Z|[A-Z]{{3,4}})?"
    r"\s?(?:(?P<sign>[+-])(?P<zone_hour>[01]?\d):?(?P<zone_minute>[0-5]\d)?)?"
)
_NOT_IN_DATES = re.compile(r"[:;|\t#%=+<>]")
_THREE_NUMBERS = re.compile(r"\d{8}|\d+ ?([-/. ]) ?\d+ ?\1 ?\d+")
_TOKEN = re.compile(r"[0-9]{1,2} ?[月월]|[0-9]+|[^\W\d_]+")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def split_clock(text: str) -> tuple[str, str]:
    """The day and the time of day, as written."""
    colon = text.find(":")
    if colon > 0 and len(text) <= _LONGEST and (clock := _CLOCK.search(text, max(colon - len("午後 12"), 0))):
        return sys.intern(text[: clock.start()] + " " + text[clock.end() :]), sys.intern(clock[0])
    return text, ""


@lru_cache(maxsize=2**17)
def since_midnight(clock: str) -> timedelta:
    """From the written day's midnight, in UTC where the time has an offset or a well-known zone."""
    match = _CLOCK.match(clock)
    if match is None:
        return timedelta()
    hour = int(match["hour"])
    if half := match["before"] or match["after"]:
        hour = hour % 12 + (12 if re.search("[pP下後후]", half) else 0)
    offset = _ZONE_HOURS.get(match["zone"], 0) * 60
    if match["sign"]:
        offset = int(match["sign"] + "1") * (int(match["zone_hour"]) * 60 + int(match["zone_minute"] or 0))
    return timedelta(hours=hour, minutes=int(match["minute"]) - offset, seconds=int(match["second"] or 0))


def _parts(text: str) -> tuple[list[str], list[int], list[str]]:
    """The numbers, the months that are named, and any other words."""
    numbers, months, others = [], [], []
    for token in _TOKEN.findall(fold(text)) if len(text) <= _LONGEST and not _NOT_IN_DATES.search(text) else ():
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif token in MONTHS:
            months.append(MONTHS[token])
        elif "0" <= token[0] <= "9":
            months.append(int(token[:-1]))
        elif token not in DATE_PADDING:
            others.append(token)
    return numbers, months, others


def _day(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(str(month)) > 2 or len(day) > 2:
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    try:
        return date(number, int(month), int(day)) if number in _YEARS else None
    except ValueError:
        return None


@lru_cache(maxsize=2**15)
def day_readings(text: str) -> dict[DateOrder, date]:
    """The day under each order that fits. A spelling that leaves no doubt fits them all."""
    numbers, months, others = _parts(text)
    if others:
        return {}
    if re.fullmatch(r"(19|20)\d{6} ?", text, re.ASCII):
        numbers = [text[:4], text[4:6], text[6:8]]
    found: dict[DateOrder, date | None] = {}
    if len(months) == 1 and len(numbers) == 2:
        first, last = numbers
        year_first, year_last = _day(first, months[0], last), _day(last, months[0], first)
        found = dict.fromkeys(DateOrder, year_first if len(first) == 4 or "年" in text else year_last)
        found[DateOrder.YMD] = year_first or year_last
    elif not months and len(numbers) == 3 and _THREE_NUMBERS.search(fold(text)):
        first, middle, last = numbers
        found = {
            DateOrder.DMY: _day(last, middle, first),
            DateOrder.MDY: _day(last, first, middle),
            DateOrder.YMD: _day(first, middle, last),
        }
        if len(first) == 4:
            found = dict.fromkeys(DateOrder, found[DateOrder.YMD])
    return {order: day for order, day in found.items() if day}


def serial_day(text: str) -> tuple[date, timedelta] | None:
    """The day and time that a spreadsheet's serial number or a Unix time stands for."""
    if re.fullmatch(r"[2-6]\d{4}([.,]\d{1,20})?", text, re.ASCII):
        days, fraction = divmod(float(text.replace(",", ".")), 1)
        return _SPREADSHEET_EPOCH + timedelta(days), timedelta(fraction)
    if re.fullmatch(r"[12]\d{9}(\d{3}|\.\d{1,9})?", text, re.ASCII):
        seconds = int(text[:10])
        return day_of(seconds), timedelta(seconds=seconds % SECONDS_PER_DAY)
    return None


def month_of_year(text: str) -> int | None:
    """The month that is named without a year."""
    numbers, months, others = _parts(text)
    return months[0] if len(months) == 1 and 1 <= months[0] <= 12 and not numbers and not others else None


@lru_cache(maxsize=4096)
def named_period(text: str) -> tuple[Period, int] | None:
    """The month or ISO week that is named with its year, and its `Period.number`."""
    numbers, months, others = _parts(text)
    if re.fullmatch(r"(19|20)\d{4}", text, re.ASCII):
        numbers = [text[:4], text[4:]]
    if len(months) == 1 and len(numbers) == 1 and not others:
        day = _day(numbers[0], months[0], "1")
        return (Period.MONTH, Period.MONTH.number(day)) if day else None
    if months or len(numbers) != 2 or len(others) > 1:
        return None
    within, year = sorted(numbers, key=len)
    if not re.fullmatch(r"(19|20|21)\d\d", year) or len(within) > 2:
        return None
    if others and (others == ["w"] or Meaning.WEEK in meaning_of(others[0])):
        try:
            return Period.WEEK, Period.WEEK.number(date.fromisocalendar(int(year), int(within), 1))
        except ValueError:
            return None
    is_number = re.search(r",|^\d+\.\d$|^\d\.\d+$|^\d+ \d+$", text)
    day = None if is_number or others not in ([], ["m"]) else _day(year, within, "1")
    return (Period.MONTH, Period.MONTH.number(day)) if day else None
