import math
from datetime import date

import pytest

from harvester.tables.read import read_table
from harvester.tables.records import DecimalMark, Kind
from tests.support.shared import shared

INTERVALS = (9.5, 12, 0, 4.25)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("interval\n9.5\n12\n0\n4.25\n", None),
        ("Интервал (ч)\n9,5\n12\n0\n4,25\n", "hour"),
        ("Days between failures\n9.5\n12\n0\n4.25\n", "day"),
        ("interval\n9.5 min\n12 min\n0 min\n4.25 min\n", "minute"),
        ("tbf\n0:00:09.5\n0:00:12\n0:00:00\n0:00:04.25\n", "second"),
        ("failure,interval\n,s\n1,9.5\n2,12\n3,0\n4,4.25\nTotal,25.75\n", "second"),
        ("failure,interval\n4,4.25\n3,0\n2,12\n1,9.5\n", None),
        ("date,interval\n2025-03-09,4.25\n2025-03-02,0\n2025-01-09,12\n2025-01-02,9.5\n", None),
        ("FN,IF,FT\n1,9.5,9.5\n2,12,21.5\n3,0,21.5\n4,4.25,25.75\n", None),
        ("failure_time\n9.5\n21.5\n21.5\n25.75\n", None),
        ("failure_time\n25.75\n21.5\n21.5\n9.5\n", None),
        ("failure;cumulative hours\n1;9,5\n2;21,5\n3;21,5\n4;25,75\n", "hour"),
        ("time,cumulative failures\n9.5,1\n21.5,2\n21.5,3\n25.75,4\n", None),
        ("故障间隔时间\n9.5\n12\n0\n4.25\n", None),
    ],
)
def test_intervals_and_times_are_read(read, text, unit):
    table = read(text)
    assert (table.intervals, table.tail, table.unit) == (INTERVALS, 0, unit)


@pytest.mark.parametrize(
    "text",
    [
        "interval\n9.5\n12\n0\n4.25\n30+\n",
        "failure,interval\n1,9.5\n2,12\n3,0\n4,4.25\ntail,30\n",
        "interval,failure\n9.5,1\n12,1\n0,1\n4.25,1\n30,0\n",
        "interval,censored\n9.5,0\n12,0\n0,0\n4.25,0\n30,1\n",
        "time,event\n9.5,failure\n21.5,failure\n21.5,failure\n25.75,failure\n55.75,end of test\n",
    ],
)
def test_the_last_row_can_be_the_tail(read, text):
    table = read(text)
    assert (table.intervals, table.tail) == (INTERVALS, 30)


def test_the_tail_can_be_an_option(read, refusal):
    assert read("interval\n3\n5\n", tail=7).tail == 7
    for tail in -1, math.nan:
        assert "--tail" in refusal("interval\n3\n5\n", tail=tail)
    assert "--tail" in refusal("period,faults\n1,3\n2,1\n", tail=7)


def test_intervals_that_rise_stay_intervals(read):
    assert read("interval\n1\n2\n3\n4\n5\n").intervals == (1, 2, 3, 4, 5)


def test_times_that_go_up_and_down_are_intervals(read):
    assert read("time to failure\n9\n12\n4\n7\n2\n").intervals == (9, 12, 4, 7, 2)


def test_without_a_header_the_kind_must_be_given(read, refusal):
    assert "--kind intervals" in refusal("9.5\n12.5\n0\n4.25\n")
    assert read("9.5\n12\n0\n4.25\n", kind=Kind.INTERVALS).intervals == INTERVALS
    assert read("9,5\n12,0\n0,0\n4,25\n", kind=Kind.INTERVALS, decimal=DecimalMark.COMMA).intervals == INTERVALS
    assert read("0.3\n0.1\n0.7\n", kind=Kind.TIMES).intervals == (0.1, 0.2, 0.4)


def test_dates_can_be_read_as_times(read):
    text = "created\n2025-01-03 12:00\n2025-01-01 00:00\n2025-01-03 18:00\n"
    table = read(text, kind=Kind.TIMES, until=date(2025, 1, 4))
    assert (table.intervals, table.tail, table.unit) == ((2.5, 0.25), 1.25, "day")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("interval\n3\n-5\n8\n", "Row 3: '-5' in column 'interval' is negative"),
        ("interval\n3\n5\n-8\n", "pass --tail"),
        ("interval\n3\n5+\n8\n", "Row 3: '5+'"),
        ("interval\n3 h\n5 min\n", "Row 3: '5 min' in column 'interval' has another unit"),
        ("interval,failure\n3,1\n5,0\n8,1\n4,1\n", "Row 3: only the last row"),
        ("failure,interval\n1,3\n2,\n3,8\n", "Row 3: column 'interval' is empty"),
        ("time\n9\n12\n4\n", "--kind intervals"),
        ("series,interval\na,3\nb,5\na,1\n", "--series"),
    ],
)
def test_a_refusal_names_the_cause(refusal, text, message):
    assert message in refusal(text)


def test_every_reference_table_is_read_as_written():
    for path in shared("data/classic/intervals").iterdir():
        assert read_table(path).intervals == tuple(map(float, path.read_text().split()[1:]))
