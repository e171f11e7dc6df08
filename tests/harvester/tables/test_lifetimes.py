"""Exports read as bugs that open and close."""

import json
import subprocess
import sys
from datetime import UTC, date, datetime

import pytest

from config.errors import InputError
from harvester.tables.read import read_bugs
from harvester.tables.records import ExportedBug, TableOptions

JIRA = """\
Issue key,Issue id,Summary,Issue Type,Status,Resolution,Priority,Created,Updated,Resolved,Affects Version/s,\
Fix Version/s,Fix Version/s,Labels,Labels,Due Date
W-1,101,Leak,Bug,Done,Fixed,Blocker,05/Jan/25 3:45 PM,06/Jun/25 1:00 PM,09/Feb/25 9:00 AM,2.8,2.10,2.9.1,db,io,01/Mar/25
W-2,102,Export,Story,Done,Done,Low,06/Jan/25 3:45 PM,06/Jun/25 1:00 PM,09/Feb/25 9:00 AM,,2.10,,,,
W-3,103,Leak again,Bug,Done,Duplicate,Low,07/Jan/25 3:45 PM,06/Jun/25 1:00 PM,20/Mar/25 9:00 AM,,2.10,,,,
W-4,104,Hang,Bug,Open,,High,28/Apr/25 9:05 AM,06/Jun/25 1:00 PM,,,,,,,
"""


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


@pytest.fixture
def export(tmp_path):
    def export(text, **options):
        path = tmp_path / "export"
        path.write_text(text)
        return read_bugs(path, TableOptions(**options))

    return export


def test_a_jira_export_gives_every_field(export):
    found = export(JIRA)
    leak, again, hang = found.bugs
    assert leak == ExportedBug(
        key="W-1",
        title="Leak",
        opened=at("2025-01-05 15:45"),
        closed=at("2025-02-09 09:00"),
        milestones=("2.10", "2.9.1"),
        priorities=("Blocker",),
        labels=("db", "io"),
        due=date(2025, 3, 1),
        dismissed=False,
    )
    assert (again.dismissed, again.closed) == (True, at("2025-03-20 09:00"))
    assert (hang.closed, hang.milestones) == (None, ())
    assert found.reading == (
        "Read one bug from each row, opened on 'Created', closed on 'Resolved', for the milestone in 'Fix Version/s': "
        "3 rows counted, 1 left out (1 of other work)."
    )


def test_until_gives_what_was_known_on_the_day(export):
    leak, again = export(JIRA, until=date(2025, 2, 9)).bugs
    assert (leak.closed, again.closed, again.dismissed) == (at("2025-02-09 09:00"), None, False)


@pytest.mark.parametrize("closed", ["", "2025-02-01"])
def test_the_plainest_export(export, closed):
    rows = [f"{name},2025-01-0{day},{closed}" for day, name in enumerate(["2.10", "2.1", "3.1.12", "2.10"], 1)]
    found = export("\n".join(["milestone,opened,closed", *rows]))
    assert [bug.milestones for bug in found.bugs] == [("2.10",), ("2.1",), ("3.1.12",), ("2.10",)]
    assert {bug.closed for bug in found.bugs} == {at(closed) if closed else None}
    assert found.bugs[0].key == "row 2"
    assert [note.partition(",")[0] for note in found.notes] == ([] if closed else ["No bug here is closed"])


def test_the_plainest_export_loads_no_slow_library(tmp_path):
    path = tmp_path / "bugs.csv"
    path.write_text("milestone,opened,closed\n2.0-M1,2025-01-02,\n2.10.0-beta,2025-01-03,2025-01-09\n")
    script = (
        "import sys, pathlib; from harvester.tables.read import read_bugs; read_bugs(pathlib.Path(sys.argv[1])); "
        "print(*{'babel', 'numpy', 'pandas', 'charset_normalizer'} & sys.modules.keys())"
    )
    assert subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True).stdout.strip() == b""


def test_closing_dates_are_found_below_hundreds_of_open_bugs(export):
    found = export("opened,closed\n" + "2025-01-02,\n" * 400 + "2025-01-02,2025-01-05\n")
    assert found.bugs[-1].closed == at("2025-01-05")


def test_json_gives_milestones_with_their_due_dates(export):
    issue = {"number": 7, "title": "Leak", "createdAt": "2025-01-05T10:00:00Z", "closedAt": None, "closed": False}
    milestone = {"title": "Spring, part 2", "dueOn": "2025-04-01T00:00:00Z"}
    found = export(json.dumps([issue | {"milestone": milestone, "labels": [{"name": "bug"}, {"name": "P0"}]}]))
    [bug] = found.bugs
    assert (bug.key, bug.milestones, bug.labels, bug.closed) == ("7", ("Spring, part 2",), ("bug", "P0"), None)
    assert found.milestone_due == {"Spring, part 2": date(2025, 4, 1)}

    fields = {
        "created": "2025-01-05",
        "resolutiondate": None,
        "fixVersions": [{"name": "2.10", "releaseDate": "2025-05-01"}],
    }
    found = export(json.dumps({"issues": [{"id": "1", "key": "W-1", "fields": fields}]}))
    assert (found.bugs[0].key, found.milestone_due) == ("W-1", {"2.10": date(2025, 5, 1)})


def test_the_status_settles_what_the_dates_leave_open(export):
    text = (
        "#,Status,Created,Updated,Closed\n1,New,2025-01-02,2025-03-01,2025-02-01\n2,Resolved,2025-01-03,2025-03-02,\n"
    )
    found = export(text)
    assert [bug.closed for bug in found.bugs] == [None, at("2025-03-02")]
    assert "last change" in found.notes[0]
    assert "1 closed on an unknown date" in export(text.replace("Updated", "Seen")).reading


def test_a_bug_never_closes_before_it_opens(export):
    found = export("opened,closed\n2025-02-02,2025-01-01\n2025-02-02 10:00,2025-02-02\n")
    assert all(bug.closed == bug.opened for bug in found.bugs)
    assert found.notes[0] == "Took 1 bug closed before being opened as closed at once (row 2)."


def test_opening_dates_settle_the_order_of_closing_dates(export):
    assert export("opened,closed\n25/01/2025,01/02/2025\n26/01/2025,\n").bugs[0].closed == at("2025-02-01")


def test_options_name_the_columns(export):
    text = "a,b,c\nx,2025-01-02,2025-01-09\ny,2025-01-03,\n"
    found = export(text, date_column="b", closed_column="c", milestone_column="a", where=("a!=y",))
    assert [(bug.milestones, bug.closed) for bug in found.bugs] == [(("x",), at("2025-01-09"))]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("milestone,opened\n1.0,2025-01-02\n", "--closed-column"),
        ("opened,closed\n2025-01-02,2025-01-09\n2025-01-03,soon\n", "Row 3: 'soon' in column 'closed' is not a date"),
        ("milestone,closed\n1.0,2025-01-02\n1.0,2025-01-05\n", "when it was reported"),
        ("key,status,updated\nW-1,Open,2025-01-02\nW-2,Open,2025-01-05\n", "when it was reported"),
        ("month,faults\n1,9\n2,7\n", "when it was reported"),
    ],
)
def test_a_refusal_names_the_cause(export, text, cause):
    with pytest.raises(InputError, match=cause):
        export(text)


def test_rows_after_until_are_told_only_in_the_one_line(export):
    found = export(JIRA, until=date(2025, 2, 9))
    assert "1 dated after 2025-02-09" in found.reading
    assert not any("dated after" in note for note in found.notes)


@pytest.mark.parametrize("header", ["作成日,解決日", "作成日,終了日", "Raised,Closed"])
@pytest.mark.parametrize("unset", ["", "TBD", "-"])
def test_closing_dates_and_what_stands_for_none(export, header, unset):
    found = export(f"{header}\n2025-01-02,2025-01-09\n2025-01-03,{unset}\n")
    assert [bug.closed for bug in found.bugs] == [at("2025-01-09"), None]


def test_a_milestones_description_is_no_milestone(export):
    found = export(json.dumps([{"created": "2025-01-05", "closed": None, "milestone": {"description": "Soon"}}]))
    assert found.bugs[0].milestones == ()


def test_accepted_ends_a_bug_only_where_it_has_a_date(export):
    text = "Title,State,Created at,Accepted at\nLeak,accepted,2025-01-05,2025-02-15\nHang,started,2025-01-08,\n"
    assert [bug.closed for bug in export(text).bugs] == [at("2025-02-15"), None]
    text = "id,summary,status,created,closed\n7,Leak,accepted,2025-01-05,\n9,Hang,closed,2025-01-08,2025-02-15\n"
    assert [bug.closed for bug in export(text).bugs] == [None, at("2025-02-15")]
