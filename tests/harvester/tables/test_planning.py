"""What trackers' exports say of which bugs are open, in which milestone, and by when, as `backlog` reads them."""

import json
import shlex
from datetime import timedelta

import pytest

from config import periods
from harvester.tables.read import read_bugs
from harvester.tables.words.lookup import IssueState, state_of
from tests.support.cli import run
from tests.support.shared import shared

UNTIL = ("--until", "2025-06-30")


def backlog(text, *flags):
    return run("backlog", "-", *UNTIL, "--format", "json", *flags, stdin=text)


def open_bugs(text, *flags):
    return {found["milestone"]: found["open"] for found in backlog(text, *flags).json}


def due_dates(text, *flags):
    return {found["milestone"]: found["due"] for found in backlog(text, *flags).json}


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("jira-status-category", (), {"2.1": 3, "2.2": 2}),
        ("new-bugs-not-activated", (), {None: 5}),
        ("bugzilla-target-release", (), {"2.1": 3, "2.2": 2}),
        ("launchpad-fix-committed", (), {None: 7}),
        ("azure-release-over-sprints", ("--milestone", "Shop\\Release 2.1"), {"Shop\\Release 2.1": 3}),
    ],
)
def test_the_reference_cases(name, flags, expected):
    [path] = shared("cases/tables").glob(f"??-{name}/input.*")
    assert open_bugs(path.read_bytes(), *flags) == expected


@pytest.mark.parametrize(
    ("header", "done", "not_done"),
    [
        ("Status Category", "Done", "In Progress"),
        ("Statuskategorie", "Fertig", "Zu erledigen"),
        ("State Category", "Completed", "Proposed"),
        ("status.statusCategory.key", "done", "indeterminate"),
        ("state.type", "completed", "started"),
        ("status.is_closed", "true", "false"),
        ("is_completed", "TRUE", "FALSE"),
        ("is_open", "0", "1"),
        ("closed", "true", "false"),
    ],
)
def test_the_category_settles_a_status_of_the_teams_own(header, done, not_done):
    rows = [("With customer", done), ("Ready to ship", done), ("Simmering", not_done), ("Merged", not_done)]
    text = "".join(f"W-{n},{status},{mark},2025-01-0{n},2025-02-01,\n" for n, (status, mark) in enumerate(rows, 1))
    [found] = backlog(f"Key,Status,{header},Created,Updated,Resolved\n{text}").json
    assert [threat["key"] for threat in found["threats"]] == ["W-3", "W-4"]


def test_a_change_of_status_dates_the_closing_better_than_the_last_edit():
    text = "Key,Status,Created,Updated,Status Category Changed\nW-1,Done,2025-01-01,2025-08-01,2025-02-01\n"
    assert open_bugs(text) == {None: 0}
    assert "Warning" not in backlog(text).err
    guessed = backlog(text.replace("Status Category Changed", "Triaged"))
    assert guessed.json[0]["open"] == 1
    assert "Warning: the answer could change with 1 row taken as closed at the last change" in guessed.err


def test_the_date_of_triage_closes_nothing():
    text = "Key,Status,Created,Triaged,Completed\nW-1,Done,2025-01-01,2025-01-02,\nW-2,Todo,2025-01-01,2025-01-02,\n"
    assert "1 closed on an unknown date" in backlog(text).err


MANY = "Key,Status,Created,Resolved\n" + "".join(f"W-{n},Done,2025-01-05,2025-01-09\n" for n in range(40))


@pytest.mark.parametrize(
    ("row", "still_open", "warning"),
    [
        ("W-99,Simmering,2025-02-01,", 1, "1 row taken as open with an unknown status"),
        ("W-99,New,,", 1, "1 row given a guessed date of opening"),
        ("W-99,New,1025-02-01,", 1, "1 row given a guessed date of opening"),
        ("W-99,New,2025-02-01,2958465", 1, None),  # a spreadsheet's 9999-12-31
        ("W-99,New,2205-02-01,", 0, None),  # after --until
        ("W-99,Done,,2025-02-01", 0, None),
        ("W-98,Done,,2025-02-01\nW-99,Done,,2025-02-01", 0, "2 rows left out for lack of a date"),
        ("Exported from the tracker,,,", 0, None),
    ],
)
def test_doubtful_rows_get_a_warning_if_they_are_many_or_may_be_open(row, still_open, warning):
    result = backlog(MANY + row)
    assert result.json[0]["open"] == still_open
    assert warning in result.err.partition("Warning")[2] if warning else "Warning" not in result.err


@pytest.mark.parametrize("unset", ["---", "—", "Unscheduled", "(none)", "N/A", "No Fix versions", "TBD", "Backlog"])
def test_a_placeholder_hides_no_milestone(unset):
    text = f"version,target_milestone,target_release,opened,closed\n1.9,{unset},2.1,2025-01-05,\n"
    assert open_bugs(text) == {"2.1": 1}
    alone = text + f"1.9,{unset},,2025-01-06,\n"
    assert open_bugs(alone) == {"2.1": 1} | ({"Backlog": 1} if unset == "Backlog" else {})


def test_an_empty_milestone_gives_way_to_a_release_but_not_to_the_version_with_the_bug():
    text = "Version,Milestone,opened,closed\n1.9,---,2025-01-05,\n"
    assert (open_bugs(text), open_bugs(text.replace("Version", "Release"))) == ({None: 1}, {"1.9": 1})


def test_a_version_saved_with_a_decimal_comma_is_one_milestone():
    assert open_bugs("Key;Fix versions;Created;Resolved\nW-1;2,1;2025-01-05;\n") == {"2.1": 1}


PATHS = r"""Iteration Path,Iteration End Date,Created Date,Closed Date
Shop\R2\Sprint 1,2025-06-20,2025-01-05,
"Shop\R2\Sprint 2, late",2025-07-04,2025-01-06,
Shop\R2,,2025-01-07,
Shop\R20\Sprint 1,,2025-01-08,2025-01-09
Shop,,2025-01-09,
"""


def test_a_release_gathers_its_sprints_and_ends_with_the_last():
    found = {each["milestone"]: (each["open"], each["due"]) for each in backlog(PATHS).json}
    assert found == {
        r"Shop\R2": (3, "2025-07-04"),
        r"Shop\R2\Sprint 1": (1, "2025-06-20"),
        r"Shop\R2\Sprint 2, late": (1, "2025-07-04"),
    }
    assert "1 open bug in no milestone" in backlog(PATHS).err
    assert open_bugs(PATHS, "--milestone", "R2") == open_bugs(PATHS, "--milestone", "Shop/R2") == {r"Shop\R2": 3}
    assert open_bugs(PATHS, "--milestone", "Shop") == {"Shop": 4}
    assert "Several milestones" in backlog(PATHS, "--milestone", "Sprint 1").err


CYCLES = """ID,Cycle Number,Cycle Name,Cycle Start,Cycle End,Created,Completed,Project Milestone
K-1,11,,2025-06-09,2025-06-23,2025-06-01,2025-06-10,{0}
K-2,12,,2025-06-23,2025-07-07,2025-06-02,,{0}
K-3,13,Polish,2025-07-07,2025-07-21,2025-06-03,,{0}
"""


def test_the_end_of_a_cycle_is_its_due_date():
    assert due_dates(CYCLES.format("")) == {"Cycle 12": "2025-07-07", "Polish": "2025-07-21"}
    assert due_dates(CYCLES.format("Beta")) == {"Beta": "2025-07-21"}
    by_number = due_dates(CYCLES.format("Beta"), "--milestone-column", "Cycle Number")
    assert by_number == {"12": "2025-07-07", "13": "2025-07-21"}
    assert open_bugs(CYCLES.format(""), "--due", "2025-08-01") == {None: 2}
    assert due_dates(CYCLES.format("Beta").replace("2025-07", "2025-05")) == {"Beta": None}


@pytest.mark.parametrize(
    "fields",
    [
        {"cycle": {"number": 9, "name": "Nine", "startsAt": "2025-06-23", "endsAt": "2025-07-07T00:00:00.000Z"}},
        {"iteration": {"id": 5, "title": "Nine", "due_date": "2025-07-07"}, "milestone": None},
        {
            "customfield_10020": [
                {"name": n, "boardId": 1, "endDate": f"2025-0{m}-07"} for n, m in (("Eight", 6), ("Nine", 7))
            ]
        },
    ],
)
def test_sprints_in_json(fields):
    issue = {"id": 1, "title": "Leak", "created_at": "2025-06-01", "closed_at": None}
    assert due_dates(json.dumps([issue | fields])) == {"Nine": "2025-07-07"}


@pytest.mark.parametrize(
    "never",
    [
        *("9999-12-31", "9999-12-31T23:59:59Z", "12/31/9999 11:59 PM", "31/Dec/9999", "2999-12-31", "0001-01-01"),
        *("01.01.0001 00:00:00", "1900-01-00", "1/0/1900", "1899-12-30", "1970-01-01T00:00:00Z", "0000-00-00"),
    ],
)
def test_a_placeholder_is_no_date_in_any_column(never):
    text = (
        "Key,Milestone,Milestone Due Date,Due Date,Created,Resolved\n"
        f"W-1,2.1,{never},{never},2025-01-05,{never}\nW-2,2.1,{never},someday,{never},{never}\n"
        f"W-3,2.1,{never},2025-03-01,2025-02-05,2025-02-09\n"
    )
    [found] = backlog(text).json
    assert (found["open"], found["due"], found["closed"]) == (2, None, 1)
    report = run("fit", "-", *UNTIL, "--format", "json", stdin=text).json
    assert "Warning: the answer could change with 1 row left out for lack of a date." in report["notes"]


@pytest.mark.parametrize("due", ["9999-12-31", "0001-01-01", "1900-01-01"])
def test_an_absurd_due_date_is_not_used(due):
    result = backlog(MANY + "W-99,New,2025-02-01,", "--due", due)
    assert (result.json[0]["due"], "looks like a placeholder" in result.err) == (None, True)


@pytest.mark.parametrize(
    ("text", "state"),
    [
        ("Won't Fix (Obsolete)", IssueState.DISMISSED),
        ("Rejected [out of scope]", IssueState.DISMISSED),
        ("Not a bug - ask support", IssueState.DISMISSED),
        ("Closed (Won't Fix: too risky)", IssueState.DISMISSED),
        ("Archived (duplicate)", IssueState.DISMISSED),
        ("Fixed (next release)", IssueState.CLOSED),
        ("In Progress (duplicate?)", IssueState.OPEN),
        ("Simmering (slowly)", None),
    ],
)
def test_a_status_may_carry_its_reason(text, state):
    assert state_of(text) is state


@pytest.mark.parametrize(
    "value", ["Parked by the board (it's for the customer's own team to look into)", "A\\b $x 'y'\nz"]
)
def test_the_suggested_where_can_be_pasted(read, value):
    text = f'Key,Resolution,Created\nW-1,Fixed,2025-01-05\nW-2,"{value}",2025-01-06\n'
    [note] = (note for note in read(text).notes if "--where" in note)
    condition = shlex.split(note.partition("--where ")[2])[0]
    assert read(text, where=(condition,)).series[0].counts == (1,)


def test_other_work_is_read_on_request(tmp_path):
    path = tmp_path / "export.csv"
    path.write_text(
        "Key,Type,Created,Resolved\nW-1,Bug,2025-01-05,\nW-2,Story,2025-01-06,\nW-3,Task,2025-01-07,2025-01-09\n"
    )
    assert [(found.key, bool(found.closed)) for found in read_bugs(path).other_work()] == [
        ("W-2", False),
        ("W-3", True),
    ]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("W-2,Story,New,,", "with 1 row of other work left out for lack of a date."),
        ("W-2,Story,Done,2025-01-06,2025-01-07\nW-3,Task,New,,", "1 row of other work given a guessed date"),
        ("W-2,Story,Simmering,2025-01-06,", "1 row of other work taken as open with an unknown status"),
        ("W-2,Story,Done,2025-01-06,soon", "other work cannot be read, so the answer is for the bugs alone. Row 23:"),
        ("W-2,Story,New,2025-01-06,", None),
        ("W-2,Story,New,2025-08-06,", None),
    ],
)
def test_other_work_that_is_left_out_or_guessed_at_is_told_in_the_opening_lines(rows, said):
    bugs = "".join(f"B-{n},Bug,Done,2025-01-05,2025-01-09\n" for n in range(20))
    text = f"Key,Type,Status,Created,Resolved\n{bugs}W-1,Bug,New,2025-06-05,\n{rows}\n"
    opening = " ".join(run("backlog", "-", *UNTIL, "--due", "2025-07-30", stdin=text).out.split("\n\n")[1].split())
    assert said in opening if said else "Warning" not in opening


@pytest.mark.parametrize(
    ("ages", "flags", "is_warned"),
    [
        ((70, 65, 60), (), True),
        ((470, 465, 460), UNTIL, False),
        ((9, 8, 7), (), False),
        ((200, 130, 60), (), False),
    ],
)
def test_an_export_that_looks_old_gets_a_warning(ages, flags, is_warned):
    rows = "".join(f"W-{age},New,{periods.today() - timedelta(age)},\n" for age in ages)
    result = run("backlog", "-", *flags, stdin=f"Key,Status,Created,Resolved\n{rows}")
    assert (result.code, "give its day as --until" in " ".join(result.out.split())) == (0, is_warned)
