import pytest
from pydantic import TypeAdapter

from analytics.report.json_format import to_json
from analytics.risk.assess import assess_risk
from analytics.risk.results import Risk
from tests.support.risky_projects import history_of, landed, simulate


def assess(history, last=None, **options):
    chosen = {change.commit for change in history.changes[-(last or 0) :]}
    return assess_risk(history, chosen, scope="since v1", commit_url=lambda commit: f"https://x/{commit}", **options)


def reasons(name, *changes, renamed=None):
    return next(c.reasons for c in assess(history_of(*changes, renamed=renamed)).changes if c.commit == name)


def test_the_list_is_the_fewest_changes_that_hold_half_of_the_risk():
    risk = assess(simulate(1, 900), last=20)
    chances = [change.chance for change in risk.changes]
    count = len(risk.listed)
    assert (len(chances), risk.listed) == (20, list(risk.changes[:count]))
    assert chances == sorted(chances, reverse=True)
    assert sum(chances[: count - 1]) < sum(chances) / 2 <= sum(chances[:count])
    assert (risk.share, risk.expected) == pytest.approx((sum(chances[:count]) / sum(chances), sum(chances)), abs=0.01)


def test_a_long_scope_lists_ten_and_a_cut_result_still_counts_all():
    whole, cut = (assess(simulate(1, 900), last=400, most=most) for most in (None, 15))
    assert (len(whole.listed), whole.share < 0.5) == (10, True)
    assert (cut.changes, cut.total, cut.expected) == (whole.changes[:15], 400, whole.expected)


def test_the_result_survives_json():
    risk = assess(simulate(1, 900), last=30)
    assert risk.track_record
    assert TypeAdapter(Risk).validate_json(to_json(risk)) == risk


def test_the_track_record_is_of_changes_whose_year_has_passed():
    history = simulate(2, 1200)
    record = assess(history, last=30).track_record
    judged = history.days < history.days[-1] - 365
    origins = {change.origin for change in history.changes}
    assert record.listed + record.others == judged.sum()
    assert record.listed_repaired + record.others_repaired == sum(
        c.commit in origins for c in history.changes[: judged.sum()]
    )
    assert record.listed_repaired / record.listed > 2 * record.others_repaired / record.others


def test_a_young_project_borrows_and_has_no_record():
    young, grown = assess(simulate(3, 30)), assess(simulate(3, 900), last=20)
    assert (young.borrowed, young.track_record, bool(young.listed), grown.borrowed) == (True, None, True, False)


def test_reasons_say_how_much_was_written_and_where_to_read():
    lines = {"src/parse.c": 400, "src/parse.h": 12}
    change = landed("a", 0, lines, conditions=37, has_tests=False, functions=("0", "read_line", "parse"))
    assert reasons("a", change) == (
        "412 new lines in 2 files, with 37 conditions and no test file.",
        "Start with read_line and parse in src/parse.c.",
    )
    assert reasons("a", landed("a", 0, {"x.c": 50}, has_tests=True)) == ("50 new lines.", "Read x.c.")
    assert reasons("a", landed("a", 0, {})) == ("No new lines of code were found.",)


def test_a_file_s_repairs_are_those_of_the_year_before_the_change_under_any_name():
    repairs = [landed(f"r{day}", day, {"old.c": 1}, origin="gone") for day in (10, 200, 300, 399)]
    later = landed("later", 401, {"new.c": 1}, origin="gone")
    found = reasons("a", *repairs, landed("a", 400, {"new.c": 9}), later, renamed={"old.c": "new.c"})
    assert found[-1] == "That file had 3 repairs in the year before."


def test_repairs_since_landing_are_named_and_leave_the_chance_alone():
    first, *repairs = landed("a", 0), landed("b", 5, origin="a"), landed("c", 9, origin="b")
    assert reasons("a", first, *repairs)[-1] == "Repaired once already, by b."
    [alone], after = assess(history_of(first)).changes, assess(history_of(first, *repairs))
    [repaired] = (change for change in after.changes if change.commit == "a")
    assert (repaired.chance, repaired.repaired_by, after.repaired) == (alone.chance, ("b",), 2)


def test_a_reverted_change_is_not_listed_but_its_return_is():
    big = {"src/app.c": 500}
    changes = [
        landed("a", 0, big, subject="Add a cache (#7)"),
        landed("small", 1, {"src/app.c": 3}),
        landed("b", 2, {}, subject='Revert "Add a cache" (#8)'),
    ]
    assert [change.commit for change in assess(history_of(*changes)).listed] == ["small"]
    assert reasons("a", *changes)[-1] == "Reverted by b."
    again = landed("c", 3, big, subject='Revert "Revert "Add a cache"" (#9)')
    assert [change.commit for change in assess(history_of(*changes, again)).listed] == ["c"]
