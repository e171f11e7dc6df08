import io
import zipfile
from datetime import date, datetime, timedelta

import openpyxl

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


def with_sheet_changed(saved, old, new):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved)) as source, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed.getvalue()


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
