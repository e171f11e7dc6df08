"""Lists of issues as JSON and JSON Lines."""

import io
import json
import sys
from pathlib import Path

import pytest

from harvester.tables.formats import json_issues
from harvester.tables.read import read_table
from tests.support.exports import BUG_COUNTS, issues

OLD = "2024-11-04T09:00:00Z"


def records(shape, *others):
    """`shape` makes a bug from its number and time, and takes each of `others` as a third argument."""
    return [shape(n, time.isoformat() + "Z", *extra) for n, time, extra in issues([()], [(other,) for other in others])]


def gh(n, at, reason="COMPLETED"):
    return {
        "createdAt": at,
        "labels": [{"id": "L", "name": "bug"}],
        "number": n,
        "state": "CLOSED",
        "stateReason": reason,
    }


def github(n, at, more=None):
    labels = [{"name": "bug", "description": 'Says "]}" \\'}]
    return {
        "user": {"login": "a", "type": "User", "created_at": OLD},
        "number": n,
        "created_at": at,
        "labels": labels,
    } | (more or {})


def gitlab(n, at, label="bug"):
    milestone = {"title": "2.0", "state": "active", "created_at": OLD}
    return {
        "milestone": milestone,
        "iid": n,
        "title": "Hang",
        "created_at": at,
        "labels": [label, "ui"],
        "type": "ISSUE",
        "upvotes": n % 3,
    }


def jira(n, at, kind="Bug"):
    fields = {
        "issuetype": {"id": "1", "name": kind},
        "created": at,
        "resolution": None,
        "comment": {"comments": [{"created": OLD}]},
    }
    return {"id": str(n), "key": f"W-{n}", "fields": fields}


def azure(n, at, kind="Bug"):
    return {
        "id": n,
        "rev": n % 4,
        "fields": {"System.WorkItemType": kind, "System.CreatedDate": at, "System.ChangedDate": OLD},
    }


def redmine(n, at, status="New"):
    return {
        "id": n,
        "tracker": {"id": 1, "name": "Bug"},
        "status": {"name": status},
        "start_date": "2024-01-01",
        "created_on": at,
    }


def bugzilla(n, at, resolution="FIXED"):
    return {
        "id": n,
        "summary": "Hang",
        "creation_time": at,
        "last_change_time": OLD,
        "resolution": resolution,
        "cc": [],
    }


def youtrack(n, at, kind="Bug"):
    return {"idReadable": f"W-{n}", "created": at, "customFields": [{"name": "Type", "value": {"name": kind}}]}


def graphql(n, at, label="bug"):
    return {"cursor": "x", "node": {"number": n, "createdAt": at, "labels": {"nodes": [{"name": label}]}}}


def perceval(n, at):
    return {
        "backend_name": "GitHub",
        "category": "issue",
        "data": github(n, at),
        "timestamp": 1751360401.25 + n,
        "updated_on": 1751360000.0,
    }


GH = records(gh, "NOT_PLANNED", "DUPLICATE")
SAVED = {
    "gh": json.dumps(GH),
    "indented, in utf-16": json.dumps(GH, indent=2).encode("utf-16"),
    "lines": "".join(json.dumps(issue) + "\r\n" for issue in GH),
    "one object after another": "".join(json.dumps(issue, indent=1) for issue in GH),
    "pages": json.dumps(GH[:3]) + json.dumps(GH[3:]) + "[]",
    "a list of pages": json.dumps([GH[:3], GH[3:]]),
    "an unknown wrapper": json.dumps({"meta": {"pages": [{"n": 1}]}, "reports": GH}),
    "only dates": json.dumps([{"createdAt": issue["createdAt"]} for issue in records(gh)]),
    "github": json.dumps(records(github, {"pull_request": {"url": "u", "merged_at": None}})),
    "github with types": json.dumps([i | {"type": {"name": "Bug", "created_at": OLD}} for i in records(github)]),
    "gitea": json.dumps(records(github, {"pull_request": {"merged": False, "merged_at": None}})),
    "github's search": json.dumps({"total_count": 5, "items": records(github)}),
    "graphql": json.dumps(
        {"data": {"repository": {"name": "w", "issues": {"edges": records(graphql, "enhancement")}}}}
    ),
    "gitlab": json.dumps(records(gitlab, "feature")),
    "jira": json.dumps({"startAt": 0, "total": 6, "issues": records(jira, "Story")}),
    "azure": json.dumps({"count": 6, "value": records(azure, "Task")}),
    "redmine": json.dumps({"issues": records(redmine, "Rejected"), "total_count": 6}),
    "bugzilla": json.dumps({"bugs": records(bugzilla, "INVALID"), "faults": []}),
    "youtrack": json.dumps(records(youtrack, "Feature")),
    "perceval": "\n".join(map(json.dumps, records(perceval))),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_shape_gives_the_same_bugs(read, way):
    table = read(SAVED[way])
    assert (table.series[0].labels[0], table.series[0].counts) == ("2025-01", BUG_COUNTS)
    assert "5 records counted" in table.reading


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED["gh"].encode())))
    assert read_table(Path("-")).series[0].counts == BUG_COUNTS


def test_counts_and_nested_fields_are_read_like_any_columns(one):
    assert one('[{"week": 1, "faults": 9}, {"week": 2, "faults": 7}]').counts == (9, 7)
    assert one('{"2025-01": 9, "2025-02": 7}').counts == (9, 7)
    assert one(SAVED["gitlab"], where=("milestone.state=active",)).counts == BUG_COUNTS


def test_a_single_page_of_a_longer_reply_is_pointed_out(read):
    assert "only 5 of the 80 issues" in read(json.dumps({"total": 80, "issues": records(jira)})).notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[]", "holds no issues"),
        ('{"total": 0, "issues": []}', "holds no issues"),
        (SAVED["gh"][:-9], "Line 1, character"),
        (SAVED["lines"] + "{oops}", "Line 8, character 2"),
        ('[{"created": "2025-01-05"}, 7]', "'7' where an issue should be"),
        ('[{"number": 1, "title": "A", "milestone": {"createdAt": "2025-01-05"}}]', "when it was reported"),
        ('[{"number": 7, "comments": 4}, {"number": 9, "comments": 1}]', "when it was reported"),
        ('{"message": "Bad credentials", "status": "401"}', "only the message 'Bad credentials'"),
        ('[{"created": "2025-01-05"}, {"created": "x\\ud800"}]', "Record 2"),
        ("[" * 100_000, "limit of 64 levels"),
        ('{"a":' * 65 + "1" + "}" * 65, "limit of 64 levels"),
        (json.dumps({f"k{n}": 1 for n in range(17_000)}), "16,384 columns"),
    ],
    ids=lambda value: value[:24],
)
def test_a_refusal_names_the_cause(refusal, text, cause):
    assert cause in refusal(text)


def test_the_limits_count_structure_and_not_text(one, refusal, monkeypatch):
    monkeypatch.setattr(json_issues, "MAX_CONTAINERS", 70)
    deep = '{"created": "2025-01-05", "title": "' + '[{\\"' * 200 + '", "x":' + "[" * 63 + "]" * 63 + "}"
    assert one(deep).counts == (1,)
    assert "70 objects and arrays" in refusal("[" + "{}," * 70 + "{}]")
