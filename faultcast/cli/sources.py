"""Reads what a command was pointed at: a repository or a table."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from config.errors import InputError
from faultcast.cli import table_options as flags
from faultcast.cli.options import PeriodOption, UntilOption, last_day
from faultcast.cli.scope_options import ScopeOptions
from harvester.tables.records import Missing, Repeated, TableOptions

if TYPE_CHECKING:
    from workers.pipeline.sources import ReportSource
    from workers.pipeline.tables import TableSource

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".json", ".jsonl", ".ndjson", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class TableFlags:
    kind: flags.KindOption = None
    column: flags.ColumnOption = None
    date_column: flags.DateColumnOption = None
    series: flags.SeriesOption = None
    where: flags.WhereOption = None
    sheet: flags.SheetOption = None
    encoding: flags.EncodingOption = None
    date_order: flags.DateOrderOption = None
    decimal: flags.DecimalOption = None
    missing: flags.MissingOption = Missing.REFUSE
    repeated: flags.RepeatedOption = Repeated.REFUSE
    tail: flags.TailOption = None
    until: UntilOption = None
    period: PeriodOption = None

    def read(self, file: str) -> "TableSource":
        from harvester.tables.read import read_table
        from workers.pipeline.tables import TableSource

        given: dict[str, Any] = vars(self) | {"where": tuple(self.where or ()), "until": last_day(self.until)}
        title = "standard input" if file == "-" else Path(file).name
        return TableSource(read_table(Path(file), TableOptions(**given)), title, self.period, given["until"])


def is_repository(source: str) -> bool:
    path = Path(source)
    return path.is_dir() or not (source == "-" or path.exists() or path.suffix.lower() in _TABLE_SUFFIXES)


def read_either(source: str, scope: ScopeOptions, table: TableFlags, *, origins: bool = False) -> "ReportSource":
    if is_repository(source):
        from workers.pipeline.scan_report import ScanSource

        _refuse_unused(table, "a table", source)
        return ScanSource(scope.scan(source, origins=origins))
    _refuse_unused(scope, "a repository", source)
    return table.read(source)


def _refuse_unused(group: ScopeOptions | TableFlags, meant_for: str, source: str) -> None:
    own = replace(group, until=None, period=None)
    for field in fields(own):
        if getattr(own, field.name) != field.default:
            from harvester.git.remote import without_secrets

            flag = get_args(field.type)[1].default
            raise InputError(f"{flag} is for {meant_for}, and {without_secrets(source)} is not one. Leave it out.")
