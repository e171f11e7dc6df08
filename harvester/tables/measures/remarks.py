"""Leaves out the rows that hold no measurement: totals, headings and footnotes."""

from collections.abc import Container

from harvester.tables.body import TableBody
from harvester.tables.cells.shapes import is_prose, is_value
from harvester.tables.measures.roles import MeasureRoles
from harvester.tables.records import TIMED_KINDS


def leave_out_remarks(body: TableBody, roles: MeasureRoles, periods: Container[str] = ()) -> None:
    """Leave out totals and remarks, and refuse any other row whose label is not among the understood `periods`."""
    value, key = roles.value, roles.key
    is_name_needed = not periods and roles.kind not in TIMED_KINDS  # a lone word is then a period without its count

    def is_remark(index: int) -> bool:
        first, *rest = body.filled(index)
        if not rest and (is_prose(first) or not (body[value][index] or is_name_needed)):
            return True
        is_aside = not any(body.rows[index][: 1 + max(value.index, key.index if key else 0)])
        return is_aside or body.is_total(index) or (bool(periods) and index == len(body) - 1 and _is_sum(body, roles))

    if key and periods:
        odd = body.where(key, lambda cell: cell not in periods)
        for index in (index for index in odd if not is_remark(index)):
            problem = "is not a period like the others. Correct it, or choose another column with --date-column."
            raise body.cell_error(key, body[key][index], problem)
    else:
        worded = (index for index, row in enumerate(body.rows) if any(cell and not cell[0].isdigit() for cell in row))
        odd = list(filter(is_remark, worded))
    body.leave_out(odd, "of totals or remarks")
    body.require_rows()


def _is_sum(body: TableBody, roles: MeasureRoles) -> bool:
    """Whether the last row holds the sum of the others, and no other value."""
    *rest, last = cells = body[roles.value]
    is_plain = all(cell.isdecimal() and len(cell) < 16 for cell in cells)
    return is_plain and not any(map(is_value, set(body.filled(-1)) - {last})) and sum(map(int, rest)) == int(last)
