"""Options that settle how a table is read. Each fills the field of `TableOptions` that has its name."""

from typing import Annotated

from faultcast.cli.options import option
from harvester.tables.records import DateOrder, DecimalMark, Kind, Missing, Repeated

KindOption = Annotated[Kind | None, option("--kind", "What the table holds.")]
ColumnOption = Annotated[str | None, option("--column", "The column of counts or times, by name or number.", "NAME")]
DateColumnOption = Annotated[
    str | None, option("--date-column", "The column of dates or periods, by name or number.", "NAME")
]
OpenedColumnOption = Annotated[str | None, option("--date-column", "The column of opening dates.", "NAME")]
ClosedColumnOption = Annotated[str | None, option("--closed-column", "The column of closing dates.", "NAME")]
SeriesOption = Annotated[str | None, option("--series", "Read only this series.", "NAME")]
WhereOption = Annotated[
    list[str] | None, option("--where", "Read only matching rows. Takes * and !=. Repeatable.", "COLUMN=VALUE")
]
SheetOption = Annotated[str | None, option("--sheet", "The workbook's sheet, by name or number.", "NAME")]
EncodingOption = Annotated[str | None, option("--encoding", "The text's encoding, such as cp1251.", "NAME")]
DateOrderOption = Annotated[DateOrder | None, option("--date-order", "How to read a date such as 01/02/2025.")]
DecimalOption = Annotated[DecimalMark | None, option("--decimal", "The decimal mark, for a number such as 1.234.")]
MissingOption = Annotated[Missing, option("--missing", "Refuse a period that has no count, or take it as zero.")]
RepeatedOption = Annotated[Repeated, option("--repeated", "Refuse rows that share a period, or add them up.")]
TailOption = Annotated[float | None, option("--tail", "Time without a failure after the last one.", "TIME")]
