"""How long the table reader takes on a table of many series, and on files just under the size limit."""

import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

from harvester.tables.read import read_table
from harvester.tables.source import MAX_BYTES

START = datetime(2015, 1, 1, tzinfo=UTC)


def series_row(number: int) -> str:
    return f"s{number // 100},{number % 100 + 1},{number * 7 % 53}\n"


def time_row(number: int) -> str:
    return f"{(START + timedelta(seconds=97 * number)).isoformat()}\n"


def jira_row(number: int) -> str:
    created = START + timedelta(minutes=7 * number)
    return f'"Crash, number {number}",W-{number},Bug,Done,{created:%d/%b/%y %I:%M %p},"Open it.\nThen save it."\n'


CASES: list[tuple[str, str, Callable[[int], str], int, int]] = [
    ("200,000 rows of many series", "series,period,faults\n", series_row, 2_250_000, 1),
    ("many series, at the limit", "series,period,faults\n", series_row, MAX_BYTES, 30),
    ("ISO times, at the limit", "created\n", time_row, MAX_BYTES, 30),
    (
        "a Jira export, at the limit",
        "Summary,Issue key,Issue Type,Status,Created,Description\n",
        jira_row,
        MAX_BYTES,
        30,
    ),
]


def write(path: Path, header: str, row: Callable[[int], str], size: int) -> int:
    with path.open("w", newline="") as file:
        written, rows = file.write(header), 0
        while written < size - 200:
            written += file.write(row(rows))
            rows += 1
    return rows


def main() -> None:
    for name, header, row, size, target in CASES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.csv")
            rows = write(path, header, row, size)
            started = time.process_time()
            read_table(path)
            print(f"{name}: {rows:,} rows in {time.process_time() - started:.2f} CPU s (target {target} s)", flush=True)


if __name__ == "__main__":
    main()
