"""Options that settle how a table is read. Each fills the field of `TableOptions` that has its name."""

from typing import Annotated, Any

import typer

from harvester.tables.records import DateOrder, DecimalMark, Kind, Missing, Repeated


def _option(flag: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=text, metavar=metavar, rich_help_panel="Reading a table", show_default=False)


KindOption = Annotated[Kind | None, _option("--kind", "What the table holds.")]
ColumnOption = Annotated[str | None, _option("--column", "The column of counts or times, by name or number.", "NAME")]
DateColumnOption = Annotated[
    str | None, _option("--date-column", "The column of dates or periods, by name or number.", "NAME")
]
SeriesOption = Annotated[str | None, _option("--series", "Read only this series.", "NAME")]
WhereOption = Annotated[
    list[str] | None, _option("--where", "Read only matching rows. Takes * and may be repeated.", "COLUMN=VALUE")
]
SheetOption = Annotated[str | None, _option("--sheet", "The workbook's sheet, by name or number.", "NAME")]
EncodingOption = Annotated[str | None, _option("--encoding", "The text's encoding, such as cp1251.", "NAME")]
DateOrderOption = Annotated[DateOrder | None, _option("--date-order", "How to read a date such as 01/02/2025.")]
DecimalOption = Annotated[DecimalMark | None, _option("--decimal", "The decimal mark, for a number such as 1.234.")]
MissingOption = Annotated[Missing, _option("--missing", "Refuse a period that has no count, or take it as zero.")]
RepeatedOption = Annotated[Repeated, _option("--repeated", "Refuse rows that share a period, or add them up.")]
TailOption = Annotated[float | None, _option("--tail", "Time without a failure after the last one.", "TIME")]
