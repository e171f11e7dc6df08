"""Reads a table of faults."""

import csv
from pathlib import Path

from harvester.tables.records import CountedSeries, CountsTable, IntervalsTable, TableOptions


def read_table(path: Path, options: TableOptions = TableOptions()) -> CountsTable | IntervalsTable:  # noqa: B008
    with path.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    if header == ["interval"]:
        return IntervalsTable(intervals=tuple(float(row[0]) for row in rows), tail=options.tail or 0.0)
    groups: dict[str | None, list[list[str]]] = {}
    for row in rows:
        groups.setdefault(row[0] if header[0] == "series" else None, []).append(row)
    return CountsTable(
        series=tuple(
            CountedSeries(
                name=name,
                labels=tuple(row[-2] for row in group),
                counts=tuple(int(row[-1]) for row in group),
                complete=(True,) * len(group),
                period=options.period,
            )
            for name, group in groups.items()
            if options.series in (None, name)
        )
    )
