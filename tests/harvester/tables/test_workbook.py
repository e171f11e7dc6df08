import io
import os
import random
import re
import zipfile
from contextlib import suppress
from datetime import date, datetime, timedelta

import openpyxl
import pytest

from config.errors import InputError

MONTHS = [["Month", "Faults"], *([date(2025, month, 1), count] for month, count in enumerate([46, 35, 27], 1))]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def open_document(rows):
    def cell(value):
        typed = {date: 'date" office:date-value="{}', int: 'float" office:value="{}', str: "string"}[type(value)]
        return (
            f'<table:table-cell office:value-type="{typed.format(value)}"><text:p>{value}</text:p></table:table-cell>'
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    sheet = f'<office:spreadsheet><table:table table:name="a">{body}</table:table></office:spreadsheet>'
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content><office:body>{sheet}</office:body></office:document-content>",
        }
    )


def packed(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return saved.getvalue()


def unpacked(saved):
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_sheet_changed(saved, old, new):
    return packed({name: content.replace(old, new) for name, content in unpacked(saved).items()})


def damaged(saved, sheet, chance):
    """As a failed copy or a faulty writer leaves it. No value is replaced, so no other count may come of it."""
    members, at = unpacked(saved), chance.randrange(len(saved))
    text = members[sheet]
    tag = chance.choice(list(re.finditer(rb"<[^>]+>", text)))
    return chance.choice(
        [
            saved[:at],
            saved[:at] + bytes([saved[at] ^ 1 << chance.randrange(8)]) + saved[at + 1 :],
            packed(members | {sheet: text[: tag.start()]}),
            packed(members | {sheet: text[: chance.randrange(len(text))]}),
            packed(dict(chance.sample(sorted(members.items()), len(members) - 1))),
        ]
    )


def test_the_table_is_found_among_notes_titles_and_totals(one):
    rows = [["Widget 2"], [], *([None, *row] for row in [*MONTHS, ["Total", "=SUM(C4:C6)"]])]
    series = one(workbook(notes=[["Read me"]], empty=[], hidden=MONTHS, data=rows))
    assert (series.labels[0], series.counts) == ("2025-01", (46, 35, 27))


def test_two_tables_need_the_sheet(one, refusal):
    saved = workbook(api=MONTHS, web=MONTHS[:3])
    assert "'api', 'web'. Choose one with --sheet" in refusal(saved)
    assert one(saved, sheet="Web").counts == one(saved, sheet="2").counts == (46, 35)
    assert "There is no sheet 'db'" in refusal(saved, sheet="db")


def test_typed_cells_are_never_ambiguous(read, one):
    assert read(workbook(a=[["interval"], [1.234], [250]])).intervals == (1.234, 250)
    assert read(workbook(a=[["interval"], [timedelta(hours=30)], [timedelta(minutes=1)]])).intervals == (108000, 60)
    times = [datetime.fromisoformat(text) for text in ("2025-01-02 10:00", "2025-03-01 09:30")]
    assert one(workbook(a=[["Key", "Created"], *(["W-1", time] for time in times)])).counts == (1, 0, 1)


def test_rows_are_numbered_as_in_the_sheet(refusal):
    assert "Row 7: '-1'" in refusal(workbook(a=[[], [], *MONTHS, [date(2025, 4, 1), -1]]))


def test_a_huge_sparse_sheet_is_refused(refusal):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert "too large" in refusal(with_sheet_changed(workbook(a=MONTHS), b"</sheetData>", far))


def test_a_zip_bomb_is_refused(refusal):
    assert "too large" in refusal(with_sheet_changed(workbook(a=MONTHS), b"</sheetData>", b" " * 30_000_000))


def test_a_damaged_workbook_is_refused(refusal):
    for saved in workbook(a=MONTHS)[:500], b"\xd0\xcf\x11\xe0" + bytes(600):
        assert "damaged" in refusal(saved)


@pytest.mark.parametrize(
    ("saved", "sheet"),
    [(workbook(a=MONTHS), "xl/worksheets/sheet1.xml"), (open_document(MONTHS), "content.xml")],
    ids=["xlsx", "ods"],
)
def test_a_workbook_with_random_damage_is_read_rightly_or_refused(one, saved, sheet):
    """FUZZ_ROUNDS=1000 makes it a longer search."""
    # Without the time of saving, a seed always does the same damage.
    saved = packed({name: content for name, content in unpacked(saved).items() if not name.startswith("docProps")})
    whole = one(saved)
    assert (whole.labels[0], whole.counts) == ("2025-01", (46, 35, 27))
    for seed in range(int(os.environ.get("FUZZ_ROUNDS", "25"))):
        with suppress(InputError):
            assert one(damaged(saved, sheet, random.Random(seed))) == whole, seed
