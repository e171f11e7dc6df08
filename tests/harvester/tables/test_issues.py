"""Tables with one row for each fault."""

from datetime import date

import pytest

from config.periods import Period
from harvester.tables.records import DateOrder, Kind, Missing

DAYS = [date(2025, 1, 5), date(2025, 1, 20), date(2025, 1, 20), date(2025, 3, 2), date(2025, 4, 28)]
COUNTS = (3, 0, 1, 1)
PLAIN = "date\n" + "".join(f"{day}\n" for day in DAYS)

JIRA = """\
Summary,Issue key,Issue id,Issue Type,Status,Project key,Resolution,Created,Updated,Resolved,Votes,Labels,Labels,\
Description,Time Spent,Σ Time Spent,Custom field (Start date),Comment
"Crash, on save",W-6,10061,Bug,Open,W,,28/Apr/25 9:05 AM,01/Jun/25 1:00 PM,,0,a,b,"Steps:
1. open; save
2025-01-01,""boom""\",3600,3600,01/Jan/25 12:00 AM,02/May/25 1:00 PM;ann;seen
Add export,W-5,10050,Story,Done,W,Done,10/Feb/25 11:00 AM,02/Jun/25 1:00 PM,02/Jun/25 1:00 PM,3,,,,,,,
Total is wrong,W-4,10043,Bug,Done,W,Fixed,02/Mar/25 12:10 AM,03/Jun/25 1:00 PM,03/Jun/25 1:00 PM,1,,,,60,60,,
Crash again,W-3,10031,Bug,Done,W,Duplicate,21/Jan/25 3:45 PM,04/Jun/25 1:00 PM,04/Jun/25 1:00 PM,0,,,,,,,
Hang,W-2,10020,Bug,Done,W,Fixed,31/Jan/25 11:45 PM,05/Jun/25 1:00 PM,05/Jun/25 1:00 PM,0,,,,,,,
Leak,W-1,10011,Bug,Done,W,Fixed,05/Jan/25 3:45 PM,06/Jun/25 1:00 PM,06/Jun/25 1:00 PM,2,,,,,,,
Typo,W-0,10002,Bug,Done,W,Fixed,05/Jan/25 1:45 PM,07/Jun/25 1:00 PM,07/Jun/25 1:00 PM,0,,,,,,,
"""
REDMINE = """\
#;Трекер;Статус;Тема;Обновлено;Дата начала;Оценка временных затрат;Готовность;Создано
17;Ошибка;Новая;Падает;01.06.2025 10:00;01.05.2025;1,50;0;28.04.2025 09:05
15;Улучшение;Закрыта;Экспорт;01.06.2025 10:00;02.05.2025;2,00;100;10.02.2025 11:00
14;Ошибка;Закрыта;Итого неверно;01.06.2025 10:00;03.05.2025;;100;02.03.2025 00:10
9;Ошибка;Отклонена;Снова;01.06.2025 10:00;04.05.2025;;0;21.01.2025 15:45
4;Ошибка;Закрыта;Висит;01.06.2025 10:00;05.05.2025;;100;31.01.2025 23:45
2;Ошибка;Закрыта;Утечка;01.06.2025 10:00;06.05.2025;;100;05.01.2025 15:45
1;Ошибка;Закрыта;Опечатка;01.06.2025 10:00;07.05.2025;;100;05.01.2025 13:45
""".encode("cp1251")
BUGZILLA = """\
"Bug ID","Product","Severity","Status","Resolution","Summary","Changed","Opened","Number of Comments"
101,"W","normal","RESOLVED","FIXED","Typo",2025-06-01 10:00:00,2025-01-05 13:45:00,2
102,"W","major","RESOLVED","FIXED","Leak",2025-06-02 10:00:00,2025-01-05 15:45:00,5
107,"W","normal","RESOLVED","INVALID","Not ours",2025-06-03 10:00:00,2025-01-21 15:45:00,1
109,"W","normal","NEW"," ---","Hang",2025-06-04 10:00:00,2025-01-31 23:45:00,1
120,"W","enhancement","NEW"," ---","Export",2025-06-05 10:00:00,2025-02-10 11:00:00,3
133,"W","minor","NEW"," ---","Sum",2025-06-06 10:00:00,2025-03-02 00:10:00,4
150,"W","blocker","NEW"," ---","Crash",2025-06-07 10:00:00,2025-04-28 09:05:00,1
"""


@pytest.mark.parametrize("export", [JIRA, REDMINE, BUGZILLA], ids=["jira", "redmine", "bugzilla"])
def test_an_export_counts_bugs_by_when_they_were_reported(read, export):
    table = read(export)
    assert (table.series[0].labels[0], table.series[0].counts) == ("2025-01", COUNTS)
    assert sum(note.startswith("Left out 1 row whose") for note in table.notes) == 2


def test_where_takes_over_the_choice_of_rows(one, refusal):
    assert one(JIRA, where=("issue type=*", "Resolution=*")).counts == (4, 1, 1, 1)
    assert one(JIRA, where=("Issue Type=story",)).labels == ("2025-02",)
    assert "'Bug', 'Story'" in refusal(JIRA, where=("Issue Type=Epic",))
    assert "COLUMN=VALUE" in refusal(JIRA, where=("Bug",))


def test_overlapping_exports_count_each_fault_once(one):
    assert one(JIRA + "\ufeff" + JIRA).counts == COUNTS


def test_another_date_column_can_be_chosen(read, refusal):
    table = read(JIRA, date_column="resolved")
    assert table.series[0].counts == (4,)
    assert any("no date in column 'Resolved' (2)" in note for note in table.notes)
    assert "--date-column" in refusal("a,b\n2025-01-05,2025-02-07\n2025-01-19,2025-03-01\n")


def test_types_that_only_sort_faults_leave_nothing_out(one):
    assert one("date,type\n2025-01-05,crash\n2025-01-09,layout\n2025-01-20,logic\n").counts == (3,)


@pytest.mark.parametrize(
    "spelling",
    [
        "{0:%Y-%m-%dT10:00:00.000+0100}",
        "{0:%Y/%m/%d}",
        "{0:%Y%m%d}",
        "{0:%d/%m/%Y}",
        "{0:%d/%m/%y %H:%M}",
        "{0:%y-%m-%d}",
        "{0.month}/{0.day}/{0.year} 1:05 PM",
        "{0:%d.%m.%y}",
        "{0:%d-%b-%y}",
        "{0:%b %d, %Y}",
        '"{0:%A, %B %d, %Y}"',
        "{0:%a, %d %b %Y} 10:00:00 GMT",
        "{0.year}年{0.month}月{0.day}日",
        "{0.day}/{0.month}月/25 3:45 下午",
        "{1}",
        "{1}.5",
        "{2}",
        "{2}000",
    ],
)
def test_date_spellings(one, spelling):
    rows = [
        spelling.format(day, (day - date(1899, 12, 30)).days, (day - date(1970, 1, 1)).days * 86400) for day in DAYS
    ]
    series = one("\n".join(["Created", *rows]))
    assert (series.labels[0], series.counts) == ("2025-01", COUNTS)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{1}"),
        ("bug,date", "{0}7,{1}"),
        ("Issue,Summary,Created,Count", "{0},Crash,{1},"),
        ("n,date", "{0},{1}"),
        ("number,title,createdAt,comments", "{0}3,Crash,{1}T10:00:00Z,2"),
        ("Tunnus,Otsikko,Luotu,Äänet", "{0},Kaatuu,{1} 10:00,2"),
        ("date,title", '{1},"Save" fails'),
        ("id,month", "{0},{1:%Y-%m}"),
        ("date,faults,summary", "{1},crash {0},Crash"),
    ],
)
def test_faults_are_recognised_by_content(one, header, row):
    assert one("\n".join([header, *(row.format(*item) for item in enumerate(DAYS, 1))])).counts == COUNTS


def test_a_number_that_may_be_a_count_needs_the_kind(one, refusal):
    text = "x,y\n" + "".join(f"{day},{day.day % 3}\n" for day in DAYS)
    assert "--kind dates" in refusal(text)
    assert one(text, kind=Kind.DATES).counts == COUNTS


def test_day_or_month_first(one, refusal):
    text = "date\n01/02/2025\n03/02/2025\n03/04/2025\n"
    assert "Row 2: '01/02/2025'" in refusal(text)
    assert one(text, date_order=DateOrder.DMY).counts == (2, 0, 1)
    assert one(text, date_order=DateOrder.MDY).counts == (1, 0, 2)
    assert "Row 6: '04/25/2025'" in refusal(text + "25/04/2025\n04/25/2025\n")


def test_times_with_an_offset_are_counted_in_utc(one, refusal):
    text = "date\n2025-02-01T01:00:00+05:30\n2025-02-28 20:00-0500\n2025-03-31T23:59:59.5Z\n31 Mar 2025 20:00 PDT\n"
    assert one(text).counts == (1, 0, 2, 1)
    assert "Row 6: '2025-02-30T10:00'" in refusal(text + "2025-02-30T10:00\n")


def test_footers_are_left_out_but_a_bad_date_is_refused(one, refusal):
    assert one(PLAIN + "Total: 5\nGenerated at noon by the tracker\n").counts == COUNTS
    assert "Row 7: 'soon'" in refusal(PLAIN + "soon\n")


def test_a_stray_date_never_stretches_the_series_unannounced(read, one, refusal):
    assert "Row 7: '1975-01-01'" in refusal(PLAIN + "1975-01-01\n")
    assert one(PLAIN + "1975-01-01\n", missing=Missing.ZERO).labels[0] == "1975-01"
    assert "Check the date in row 7" in read(PLAIN + "2021-01-01\n").notes[0]
    future = read(PLAIN + "2052-01-01\n")
    assert future.series[0].counts == COUNTS
    assert "dated after 2026-03-10 (7)" in future.notes[0]


def test_observation_ends_with_the_last_fault(one):
    assert one(PLAIN).complete[-1]
    assert not one("date\n" + "".join(f"2025-01-{day}\n" for day in range(10, 32)) + "2025-02-03\n").complete[-1]
    assert one("date\n2026-01-02\n2026-03-09\n").complete == (True, True, False)


def test_until_settles_the_end(one):
    series = one(PLAIN, until=date(2025, 6, 15))
    assert (series.counts, series.complete[-2:]) == ((*COUNTS, 0, 0), (True, False))
    assert one(PLAIN, until=date(2025, 1, 20), period=Period.WEEK).counts == (1, 0, 0, 2)


def test_series_share_their_end(read):
    table = read("series,date\napi,2025-01-05\nweb,2025-02-07\nweb,2025-03-30\n")
    assert [(series.name, series.counts) for series in table.series] == [("api", (1, 0, 0)), ("web", (1, 1))]


def test_changes_that_an_exported_ledger_left_out_are_pointed_out(read, one):
    text = (
        "commits,date,subject,counted,reason,request,issues,time\n"
        "3f2a9c1,2025-01-03,Fix a crash,true,changes product code,,,10:00:00Z\n"
        "9fceb02,2025-01-09,Reword the guide,FALSE,no product code,,,11:00:00Z\n"
        "c0ffee1,2025-02-19,Fix a leak,true,changes product code,,,12:00:00Z\n"
    )
    assert read(text).notes[0] == "Took 1 row whose 'counted' is false like any other. Pass --where counted=true."
    assert one(text, where=("counted=true",)).counts == (1, 1)


@pytest.mark.parametrize(
    ("header", "issue", "other"),
    [
        ("is_pull", "0", "1"),
        ("URL", "https://example.com/a/b/issues/{}", "https://example.com/a/b/pull/9"),
        ("Auswirkung", "Absturz", "Feature-Wunsch"),
    ],
)
def test_one_more_row_that_is_no_fault(one, header, issue, other):
    rows = "".join(f"Hang {number},{day},{issue.format(number)}\n" for number, day in enumerate(DAYS))
    assert one(f"Title,Created,{header}\n{rows}Tidy up,2025-02-02,{other}\n").counts == COUNTS
