import json

import pytest

from tests.support.cli import run

JIRA = """Issue key,Summary,Issue Type,Priority,Fix Version/s,Fix Version/s,Created,Resolved
W-1,Old crash,Bug,Blocker,2.10,3.0,2025-01-10,
W-2,<b>Leak</b>,Bug,Major,2.10,,2025-05-01,2025-07-15
W-3,Typo,Bug,Minor,2.10,,2025-06-01,2025-06-03
W-4,Done,Bug,Minor,2.9,,2025-02-01,2025-02-03
W-5,Stray,Bug,Minor,,,2025-06-01,
W-6,Later,Bug,Minor,2.10,,2025-08-01,
W-7,A story,Story,Blocker,2.10,,2025-06-01,
"""
ASK = ("backlog", "-", "--until", "2025-06-30", "--due", "2025-08-01")


def test_json_lists_each_milestone_with_open_bugs_as_known_on_the_day():
    result = run(*ASK, "--format", "json", stdin=JIRA)
    assert [(b["milestone"], b["open"], b["blockers"]["open"]) for b in result.json] == [("2.10", 2, 1), ("3.0", 1, 1)]
    first = result.json[0]
    assert (first["due"], 0 < first["chance"] < 1) == ("2025-08-01", True)
    assert list(first["open_at_due"]) == list(first["clear"]) == ["low", "median", "high"]
    assert "1 open bug in no milestone" in result.err


@pytest.mark.parametrize("style", ["text", "markdown", "html"])
def test_every_format_gives_an_overview_or_one_milestone_in_full(style):
    assert "2 milestones have open issues" in run(*ASK, "--format", style, stdin=JIRA).out
    text = run(*ASK, "--format", style, "--milestone", "2.10", stdin=JIRA).out
    assert "2 bugs and 1 other issue are open, 2 of them blockers" in " ".join(text.split())
    assert ("Old crash" in text, "90% range" in text, "<b>" in text) == (True, True, style == "text")


def test_features_alone_can_make_a_date_unlikely_and_a_stray_blocker_is_told():
    rows = [f"W-{number},A feature,Story,Major,4.0,,2025-05-01," for number in range(10, 35)]
    export = JIRA + "\n".join([*rows, "W-40,Lost data,Bug,Blocker,,,2025-06-01,"])
    [backlog] = run(*ASK, "--milestone", "4.0", "--format", "json", stdin=export).json
    assert (backlog["status"], backlog["all_work"]["status"], backlog["all_work"]["other"]) == (
        "likely",
        "unlikely",
        25,
    )
    assert "1 open blocker has no milestone" in " ".join(run(*ASK, stdin=export).out.split())


def test_a_milestone_that_is_named_is_answered_even_if_it_is_clear():
    assert "2.9 has no open bugs" in run(*ASK, "--milestone", "2.9", stdin=JIRA).out


def test_an_unknown_milestone_is_refused_with_a_hint():
    result = run(*ASK, "--milestone", "2.1", stdin=JIRA)
    assert (result.code, "2.10" in result.err) == (2, True)


def test_blockers_can_be_named():
    backlog = run(*ASK, "--format", "json", "--blocker", "major", stdin=JIRA).json[0]
    assert [threat["key"] for threat in backlog["threats"] if threat["blocker"]] == ["W-2"]


def test_without_milestones_all_the_bugs_are_one_backlog():
    [backlog] = run(
        "backlog", "-", "--format", "json", stdin="opened,closed\n2025-01-01,\n2025-01-02,2025-01-05\n"
    ).json
    assert (backlog["milestone"], backlog["open"], backlog["chance"]) == (None, 1, None)


def test_an_export_gives_its_own_due_dates():
    milestone = {"title": "1.0", "dueOn": "2025-06-20T00:00:00Z"}
    issues = [{"number": 1, "createdAt": "2025-06-01T10:00:00Z", "closedAt": None, "milestone": milestone}]
    assert (
        "1.0 was due on 20 Jun, and is not clear."
        in run("backlog", "-", "--until", "2025-06-30", stdin=json.dumps(issues)).out
    )


def falling_export(open_bugs, priority):
    months = enumerate([60, 35, 20, 11, 6, 3, 2, 1, 0, 0], 1)
    rows = [f"2024-{month:02}-10,2024-{month:02}-20,Major" for month, bugs in months for _ in range(bugs)]
    return "\n".join(["Created,Resolved,Priority", *rows, *[f"2024-01-10,,{priority}"] * open_bugs])


@pytest.mark.parametrize(("open_bugs", "priority", "code"), [(1, "Major", 0), (1, "Blocker", 1), (12, "Major", 1)])
def test_an_exports_open_bugs_bind_the_gate(open_bugs, priority, code):
    export = falling_export(open_bugs, priority)
    assert run("gate", "-", "--until", "2024-10", "--target-remaining", 10, stdin=export).code == code


def test_no_fewer_faults_remain_than_an_export_has_open():
    text = run("fit", "-", "--until", "2024-10", stdin=falling_export(12, "Major")).out
    assert "about 12 remain" in text
    assert "At least the 12 bugs that are open" in text


def test_a_milestones_export_gives_the_same_answer_without_its_name():
    rows = ["2025-05-01,", "2025-06-01,2025-06-05", "2025-06-20,"]
    exports = ["\n".join(["opened,closed", *rows]), "\n".join(["milestone,opened,closed", *(f"1.0,{r}" for r in rows)])]
    unnamed, named = (run(*ASK, "--format", "json", stdin=export).json[0] for export in exports)
    assert unnamed | {"milestone": "1.0"} == named
