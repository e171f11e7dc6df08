from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import event, select

from analytics.assessment.assess import assess
from analytics.assessment.questions import Questions
from analytics.assessment.report import Report
from analytics.assessment.results import Count
from analytics.assessment.series import Series
from analytics.report.json_format import report_from_json
from harvester.records import Change, CountingRuling, LedgerEntry
from harvester.trackers.records import Issue, Milestone, Page, PullRequest
from workers.store import items, rows, tables
from workers.store import scopes as store
from workers.store.assessments import latest_assessment, mark_published, save_assessment
from workers.store.lock import hold_lock
from workers.store.projects import ensure_project
from workers.store.records import decode, encode

ODD = "nul \0 half \ud83d Ünï 🐛 '; DROP TABLE faults; %s :name"
HUGE = 2**63 - 1


def entry(number, subject="Fix"):
    return LedgerEntry(
        f"{number:040}", (f"{number:040}",), 2**32 + number, subject, CountingRuling.COUNTED, subject, (subject,)
    )


def issue(number, **more):
    return Issue(**{"number": number, "title": "Crash", "opened_at": 1, "updated_at": 2} | more)


def save_ledger(database, scope_id, entries):
    with hold_lock(database, "widget", seconds=3600) as lease:
        with database.read() as connection:
            writes = store.ledger_writes(connection, scope_id, entries)
        store.apply_writes(lease, scope_id, writes, "aggregated", aggregated="whole")


@given(st.text('a"\\\n\x7fé\u2028🐛'), st.sampled_from(["", "\0"]), st.integers(-HUGE, HUGE), st.dates())
def test_any_record_reads_back_as_it_was(text, odd, number, day):
    text += odd
    for record in (
        Change((text,), number, text, (text, text), None, closes=(text,), corrective=True),
        LedgerEntry(text, (), number, text, CountingRuling.BUMP, text, request=0, milestones=(number,)),
        Milestone(id=number, title=text, is_open=False, due=day),
    ):
        assert decode(type(record), encode(record)) == record


def test_a_field_that_another_version_wrote_is_skipped():
    assert decode(Issue, '{"number":1,"title":"Crash","opened_at":1,"updated_at":2,"weight":3}') == issue(1)


def test_odd_text_and_huge_ids_survive(database, project_id, scope_id):
    page = Page(
        issues=(issue(HUGE, title=ODD, labels=(ODD,), milestone=HUGE),),
        requests=(PullRequest(number=HUGE, title=ODD, updated_at=2**33),),
        checkpoint="",
    )
    milestone = Milestone(id=HUGE, title=ODD, is_open=True, due=date(2030, 1, 2))
    save_ledger(database, scope_id, [entry(1, ODD)])
    with database.write() as connection:
        items.save_page(connection, project_id, page)
        for write in items.milestone_writes(connection, project_id, [milestone]):
            write(connection)
        store.update_scope(connection, scope_id, name=ODD, milestone=HUGE)
    with database.read() as connection:
        loaded = [items.load_items(connection, project_id, kind) for kind in (Issue, PullRequest, Milestone)]
        assert repr(loaded) == repr([page.issues, page.requests, (milestone,)]).replace(r"\ud83d", "\ufffd")
        assert store.load_ledger(connection, scope_id) == [entry(1, ODD.replace("\ud83d", "\ufffd"))]
        found = select(tables.faults.c.subject).where(tables.faults.c.search.contains("\ud83d ünï", autoescape=True))
        assert connection.scalar(found) == ODD.replace("\0", "\ufffd").replace("\ud83d", "\ufffd")


def test_only_differences_are_written(database, scope_id):
    save_ledger(database, scope_id, [entry(n) for n in range(50)])
    written = []

    @event.listens_for(database.engine, "before_execute")
    def note(connection, statement, many, one, options):
        if getattr(statement, "is_insert", False) and statement.table is tables.faults:
            written.extend(row["key"] for row in many or [one])

    wanted = [entry(0, "Reworded"), *(entry(n) for n in range(1, 48)), entry(99)]
    save_ledger(database, scope_id, wanted)
    assert written == [entry(0).key, entry(99).key]
    with database.read() as connection:
        assert store.load_ledger(connection, scope_id) == wanted


def test_a_ledger_that_is_half_written_is_unsealed(database, project_id, scope_id, monkeypatch):
    monkeypatch.setattr(rows, "_BATCH", 2)
    save_ledger(database, scope_id, [entry(0)])
    with hold_lock(database, "widget", seconds=3600) as lease, database.read() as connection:
        writes = store.ledger_writes(connection, scope_id, [entry(n) for n in range(20)])
        with pytest.raises(ZeroDivisionError):
            store.apply_writes(lease, scope_id, [*writes, lambda _: 1 / 0], "aggregated", aggregated="whole")
        assert store.list_scopes(connection, project_id)[0].aggregated is None


def test_a_page_has_news_only_if_a_ledger_could_change(database, project_id):
    merged = PullRequest(number=3, title="Fix", updated_at=1, merged_at=1, commits=("abc",))
    with database.write() as connection:

        def has_news(*issues, requests=()):
            return items.save_page(connection, project_id, Page(issues=issues, requests=requests, checkpoint=""))

        assert has_news(issue(1), issue(1, title="Later"), requests=(merged,))
        assert not has_news(issue(1, title="Later", updated_at=9), issue(2, is_tracking=True))
        assert not has_news(requests=(replace(merged, commits=()),))
        assert has_news(issue(1, title="Later", labels=("bug",)))
        assert items.load_items(connection, project_id, PullRequest) == (merged,)


def test_a_sweep_drops_only_what_it_never_met_in_that_project(database, project_id):
    request = PullRequest(number=2, title="Fix", updated_at=1)
    with database.write() as connection:
        other = ensure_project(connection, "gadget").id
        for owner in (project_id, other):
            items.save_page(connection, owner, Page(issues=(issue(1), issue(2)), requests=(request,), checkpoint=""))
            items.mark_all_unseen(connection, owner)
        items.save_page(connection, project_id, Page(issues=(issue(1), issue(5)), requests=(request,), checkpoint=""))
        assert items.drop_unseen(connection, project_id) == 1
        assert items.load_items(connection, project_id, Issue) == (issue(1), issue(5))
        assert items.load_items(connection, project_id, PullRequest) == (request,)
        assert len(items.load_items(connection, other, Issue)) == 2


def test_a_published_report_is_kept_and_a_new_day_alone_adds_none(database, project_id, scope_id):
    series = Series(counts=tuple(Count(str(n), 30 - 3 * n) for n in range(8)))
    first = Report(**vars(assess(series, Questions(models=()))), title="widget", until=date(2025, 9, 1))
    with database.write() as connection:

        def save(report):
            save_assessment(connection, store.list_scopes(connection, project_id)[0], report, borrowed=False)
            return latest_assessment(connection, store.list_scopes(connection, project_id)[0])

        row = save(replace(first, notes=("never published",)))
        assert save(first).id == row.id
        mark_published(connection, row.id)
        assert save(replace(first, until=date(2025, 9, 2))).id == row.id
        assert save(replace(first, notes=("news",))).id != row.id
        kept = connection.scalars(select(tables.assessments.c.report).order_by(tables.assessments.c.id))
        assert [report_from_json(report).notes for report in kept] == [(), ("news",)]
        assert (row.verdict, row.median, row.sparkline) == (
            "converging",
            first.forecast.median,
            "[30, 27, 24, 21, 18, 15, 12, 9]",
        )
