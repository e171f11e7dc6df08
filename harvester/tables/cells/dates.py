"""Dates, months and weeks as people write them."""

import re
import sys
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

from dateutil.parser import parse

from config.periods import SECONDS_PER_DAY, Period, midnight
from harvester.tables.cells.calendar_words import COMMON, DateWords, language_of
from harvester.tables.records import DateOrder
from harvester.tables.words.lookup import CELLS, fold, meaning_of

_LONGEST = 120
_MOST_WORDS = 5
_YEARS = range(1000, 3000)
_ISO_TIME = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?", re.ASCII)
# Only where a time of day stands in a text. dateutil reads it.
_CLOCK = re.compile(
    r"""[T :]?(?<!\d)(?P<time>(?:[01]?\d|2[0-3])(?:
        :[0-5]?\d(?!\d) | (?=\s?[apAP]\.?[mM]\b) | (?<=T\d\d)(?:[0-5]\d){0,2}(?![\d:])
    ))(?::(?P<second>[0-5]?\d))?(?:[.,]\d+)?
    \s?(?:(?P<half>[apAP])\.?\s?[mM]\b\.?|hs?\b)?
    (?P<year>\d{4}(?=\s[+-]))?  # as Git prints it
    \s?(?P<zone>Z|[A-Z]{3,4}\b)?
    \s?(?:(?P<offset>[+-][01]?\d):?(?P<offset_minutes>[0-5]\d)?)?
    (?:\s?(?:\(.*\)|\[.*\]|[A-Z]{3,4}|[A-Z][a-z]+/\w+)$)?  # the zone's name, as JavaScript, Java and Go add it""",
    re.VERBOSE,
)
_CLOCK_WITHOUT_COLON = re.compile(r"(?<=\s)(\d\d?)[.h時](\d\d)(?:分|\.(\d\d)(?:\.\d{3,9})?)?(?=(?: [AP]M)?$)")
_NOT_IN_DATES = re.compile(r"[:;|\t#%=+<>]")
_THREE_NUMBERS = re.compile(r"\d{8}|\d+ ?([-/. ]) ?\d+ ?\1 ?\d+")
_TOKEN = re.compile(r"[0-9]{1,2} ?[月월]|[0-9]+|[^\W\d_]\.[^\W\d_]\.|[^\W\d_]+")
_NO_DATE = {"", *CELLS["calendar"]["unset"].split()}
# The first and last years of .NET, Windows, SQL Server, spreadsheets, Outlook and most databases, and Unix time's zero.
_PLACEHOLDER_YEAR = r"(?:000[01]|1601|1753|1899|190[04]|2999|3000|4000|4501|4712|999[89])"
_PLACEHOLDER_DATE = re.compile(
    rf"""(?:{_PLACEHOLDER_YEAR}([-/.])\d\d?\1\d\d? | \w{{1,3}}([-/. ])\w{{1,3}},?\2{_PLACEHOLDER_YEAR}
    | 1970-01-01 | 1969-12-31 | 0?1[/.]0?1[/.]1970 | 12/31/1969
    | 99991231 | 295846[56](?:\.\d+)? | 0?1/0?0/00 | 00[/.]01[/.]00)(?:$|[T ,]+\d)""",
    re.VERBOSE | re.ASCII,
)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def is_no_date(text: str) -> bool:
    """Whether it stands for a date that is not set."""
    return text.strip("-–—").lower() in _NO_DATE or is_placeholder_date(text)


def is_placeholder_date(text: str) -> bool:
    """Whether it is what a database or a spreadsheet writes for "never" or "someday", such as 9999-12-31."""
    return _PLACEHOLDER_DATE.match(text) is not None


def iso_time(text: str) -> int | None:
    """The Unix time of an ISO 8601 date with a time, which is the commonest spelling and the quickest to read."""
    if not _ISO_TIME.fullmatch(text):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp() // 1)


def split_clock(text: str) -> tuple[str, str]:
    """The day and the time of day, as written."""
    if len(text) > _LONGEST:
        return text, ""
    if ":" not in text and len(text) > len("31.01.2025"):
        text = _CLOCK_WITHOUT_COLON.sub(lambda clock: ":".join(filter(None, clock.groups())), text)
    if clock := _CLOCK.search(text, max(text.find(":") - len(" 12"), 0)):
        return sys.intern(f"{text[: clock.start()]} {clock['year'] or ''}{text[clock.end() :]}"), sys.intern(clock[0])
    return text, ""


@lru_cache(maxsize=2**17)
def since_midnight(clock: str, half: str = "") -> int:
    """Seconds from the written day's midnight, in UTC where the time has an offset or a well-known zone."""
    match = _CLOCK.match(clock)
    if match is None:
        return 0
    # No name goes with an offset, since dateutil takes GMT+1 as POSIX does, to lie west of Greenwich.
    offset = f"{match['offset'] or CELLS['zones'].get(match['zone'], '+0')}:{match['offset_minutes'] or '00'}"
    return _read_time(f"{match['time']} {match['half'] or half} {offset}") + int(match["second"] or 0)


@lru_cache(maxsize=2**14)
def _read_time(text: str) -> int:
    """Return a time's seconds since midnight. `fuzzy` passes over a needless PM, as in 15:45 PM."""
    return int(parse(f"1970-01-01T{text}", fuzzy=True).timestamp())


def _tokens(text: str) -> list[str]:
    found = _TOKEN.findall(fold(text)) if len(text) <= _LONGEST and not _NOT_IN_DATES.search(text) else []
    return [token.replace(".", "") for token in found]


def date_words(text: str) -> list[str]:
    """The words of a text whose numbers could be a date's. Nothing else is worth the search for a language."""
    tokens = _tokens(text)
    words = [token for token in tokens if not "0" <= token[0] <= "9"]
    numbers = [token for token in tokens if "0" <= token[0] <= "9"]
    has_year = any(re.fullmatch(r"(19|20)\d\d", number) for number in numbers)
    is_short_day = len(numbers) == 2 and len(numbers[1]) == 2 and tokens[1] in words  # 05/Oca/25, and not 2.10-beta
    is_dated = has_year or is_short_day or (len(numbers) == 3 and not text.isascii())
    return words if is_dated and len(numbers) <= 3 and len(words) <= _MOST_WORDS and not re.search(r",\S", text) else []


def _parts(text: str, language: DateWords | None = None) -> tuple[list[str], list[int], list[str]]:
    """The numbers, the months that are named, and any other words."""
    language = language or language_of(date_words(text)) or COMMON
    numbers, months, others = [], [], []
    tokens = _tokens(text)
    for token in tokens:
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif token in language.months:
            months.append(language.months[token])
        elif "0" <= token[0] <= "9":
            months.append(int(token[:-1]))
        elif not language.knows(token):
            others.append(token)
    is_weekday = len(months) == 2 and tokens[0] in language.weekdays  # `mar.` is Tuesday as well as March
    return numbers, months[is_weekday:], others


def _day(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(str(month)) > 2 or len(day) > 2:
        return None
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    try:
        return date(number, int(month), int(day)) if number in _YEARS else None
    except ValueError:
        return None


@lru_cache(maxsize=2**15)
def day_readings(text: str, language: DateWords | None = None) -> dict[DateOrder, date]:
    """The day under each order that fits. A spelling that leaves no doubt fits them all."""
    numbers, months, others = _parts(text, language)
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


def serial_time(text: str) -> int | None:
    """The Unix time that a spreadsheet's serial number stands for, or a count of seconds or their fractions."""
    if re.fullmatch(r"[2-6]\d{4}([.,]\d{1,20})?", text, re.ASCII):
        days, fraction = divmod(float(text.replace(",", ".")), 1)
        seconds = min(round(fraction * SECONDS_PER_DAY), SECONDS_PER_DAY - 1)
        return midnight(_SPREADSHEET_EPOCH + timedelta(days)) + seconds
    return int(text[:10]) if re.fullmatch(r"[12]\d{9}(\d{3}|\d{6}|\.\d{1,9})?", text, re.ASCII) else None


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
    if others and (others == ["w"] or "week" in meaning_of(others[0])):
        try:
            return Period.WEEK, Period.WEEK.number(date.fromisocalendar(int(year), int(within), 1))
        except ValueError:
            return None
    is_number = re.search(r",|^\d+\.\d$|^\d\.\d+$|^\d+ \d+$", text)
    day = None if is_number or others not in ([], ["m"]) else _day(year, within, "1")
    return (Period.MONTH, Period.MONTH.number(day)) if day else None
