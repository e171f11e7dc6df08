"""Whether reading a table is linear in time and memory up to a million rows, and how soon one past a limit is refused.

usage: tables.py [WORD]      (only the cases whose names hold it)
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path

from config.errors import InputError
from harvester.tables.read import read_bugs, read_table
from harvester.tables.source import MAX_BYTES

START = datetime(2015, 1, 1, tzinfo=UTC)
SIZES = (200_000, 1_000_000)
MOST_GROWTH = 1.5  # of the cost of a row, from the smaller size to the larger


def at(number: int) -> datetime:
    return START + timedelta(seconds=297 * number)


def issue(number: int) -> str:
    return f'{{"id":{number},"created":"{at(number):%FT%TZ}","type":"bug"}}'


# The header, each row and the footer.
CASES: dict[str, tuple[str, Callable[[int], str], str]] = {
    "many series": ("series,period,faults\n", lambda n: f"s{n // 100},{n % 100 + 1},{n * 7 % 53}\n", ""),
    "aligned intervals": ("Failure no.  Interval\n", lambda n: f"{n + 1:10}{n * 7 % 530:10}\n", ""),
    "ISO times": ("created\n", lambda n: f"{at(n).isoformat()}\n", ""),
    "JavaScript dates": ("created\n", lambda n: f"{at(n):%a %b %d %Y %T} GMT+0000 (GMT+00:00)\n", ""),
    "a Jira export": (
        "Summary,Issue key,Issue Type,Status,Created\n",
        lambda n: f'"Crash, {n}",W-{n},{"Bug" if n % 5 else "Task"},Done,{at(n):%d/%b/%y %I:%M %p}\n',
        "",
    ),
    "JSON": ("[", lambda n: issue(n) + ",", issue(0) + "]"),
    "JSON Lines": ("", lambda n: issue(n) + "\n", ""),
    "backlog": ("milestone,opened,closed\n", lambda n: f"2.{n // 5000},{at(n):%F},{at(n + 9000):%F}\n", ""),
}
REFUSED = {
    "too large": lambda: "[" + " " * MAX_BYTES,
    "too many rows": lambda: "1\n" * 11_000_000,
    "nested too deep": lambda: "[" * (MAX_BYTES - 1),
    "too many objects": lambda: "[" + "{}," * (MAX_BYTES // 3 - 1),
}


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def cost(path: Path, name: str) -> tuple[float, float]:
    """CPU seconds, and the megabytes that reading adds."""
    import_module("pandas")  # a fixed cost, which would flatter the larger table
    before, started = peak_megabytes(), time.process_time()
    (read_bugs if name == "backlog" else read_table)(path)
    return time.process_time() - started, peak_megabytes() - before


def measure(path: Path, name: str, rows: int) -> tuple[float, float]:
    header, row, footer = CASES[name]
    with path.open("w") as file:
        file.write(header)
        file.writelines(map(row, range(rows)))
        file.write(footer)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(cost, path, name).result()


def main(word: str = "") -> int:
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        for name in (name for name in CASES if word in name):
            small, large = (measure(path, name, rows) for rows in SIZES)
            growth = [after / before * SIZES[0] / SIZES[1] for before, after in zip(small, large, strict=True)]
            worst = max(worst, *growth)
            print(
                f"{name}: {SIZES[1]:,} rows in {large[0]:.1f} CPU s and {large[1]:.0f} MB; a row takes "
                f"{growth[0]:.2f} times the time and {growth[1]:.2f} times the memory of one among {SIZES[0]:,}",
                flush=True,
            )
        for name in (name for name in REFUSED if word in name):
            path.write_text(REFUSED[name]())
            started = time.process_time()
            try:
                read_table(path)
            except InputError as error:
                print(f"{name}: refused in {time.process_time() - started:.2f} CPU s. {error}")
    return int(worst > MOST_GROWTH)


TINY = {"runs": ["JSON"], "set": {"SIZES": (5000, 10000)}, "may_miss": True}

if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
