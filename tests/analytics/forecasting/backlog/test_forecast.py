import random
from dataclasses import replace
from datetime import date
from itertools import pairwise

import pytest

from analytics.forecasting.backlog.forecast import forecast_backlog
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import DateRange, DueStatus, OpenOnDay, OpenRange, due_status
from analytics.report.formats import render_backlogs
from analytics.report.sections.backlog import headline
from config.severity import Severity
from tests.support.bugs import TODAY, backlog_of, bug, day, flow

HISTORY = flow(0.5, 8, 300, milestone="1.0", end=-100)


def waiting(number, age=10, **fields):
    return [bug(-age - place, key=f"#{place}", **fields) for place in range(number)]


def test_more_bugs_and_less_time_lower_the_chance():
    by_size = [backlog_of(HISTORY + waiting(number)).chance for number in (1, 4, 12, 72)]
    by_time = [backlog_of(HISTORY + waiting(4), due).chance for due in (90, 30, 7)]
    assert by_size[0] > by_size[1] > by_size[2] > by_size[3]
    assert by_time[0] > by_time[1] > by_time[2]


def test_a_small_milestone_takes_its_projects_rates():
    slow = flow(0.5, 150, 600, milestone="1.0", end=-100)
    assert backlog_of(HISTORY + waiting(2, age=2)).chance > backlog_of(slow + waiting(2, age=2)).chance + 0.2


def test_with_nothing_else_known_old_bugs_stay_and_young_ones_go():
    young, old = (backlog_of([bug(-age)] * 5, due=14).open_at_due.median for age in (0, 400))
    assert young + 2 <= old


def test_a_steady_flow_is_forecast_to_stay_level():
    backlog = backlog_of(flow(10, 10, 400), due=21)
    assert backlog.open_at_due.low < 75 < backlog.open_at_due.median < 115 < backlog.open_at_due.high
    assert backlog.chance < 0.02


def test_a_milestone_whose_intake_has_stopped_expects_few_more():
    assert backlog_of(flow(2, 10, 200, end=-90), due=21).open_at_due.median <= 1


def test_stalled_work_is_slower_than_the_projects_pace():
    closed = [bug(-200 + place, -195 + place) for place in range(0, 100, 2)]
    stalled = backlog_of(HISTORY + closed + waiting(12, age=100), due=14)
    assert (stalled.status, stalled.open_at_due.median > 6) == (DueStatus.UNLIKELY, True)


def test_the_same_data_gives_the_same_answer_in_any_order_and_whatever_came_later():
    bugs = HISTORY + flow(0.5, 20, 100, end=30)
    known = [replace(b, left=b.left if b.left <= TODAY else None) for b in bugs if b.opened <= TODAY]
    random.Random(0).shuffle(known)
    assert backlog_of(known) == backlog_of(bugs)


def test_the_chance_the_range_and_the_band_agree():
    backlog = backlog_of(HISTORY + waiting(6))
    assert backlog_of(HISTORY + waiting(6), due=None).clear.low > TODAY
    assert (backlog.chance >= 0.5) == (backlog.clear.median <= backlog.due)
    band = {point.day: OpenRange(point.low, point.median, point.high) for point in backlog.band}
    assert (band[TODAY], band[backlog.due], min(band)) == (OpenRange(6, 6, 6), backlog.open_at_due, TODAY)


def test_without_a_due_date_there_is_a_day_of_clearing_and_no_chance():
    backlog = backlog_of(HISTORY + waiting(3), due=None)
    assert (backlog.chance, backlog.open_at_due, backlog.status, backlog.deferral) == (None,) * 4
    assert TODAY < backlog.clear.low < backlog.clear.median


@pytest.mark.parametrize(("bugs", "chance"), [(waiting(3), 0), ([bug(-20, -15)], 1)])
def test_a_date_that_has_passed_gets_no_forecast(bugs, chance):
    backlog = backlog_of(bugs, due=-5)
    assert (backlog.chance, backlog.open_at_due, backlog.deferral) == (chance, None, None)


def test_a_date_out_of_reach_gets_a_note_and_no_chance():
    backlog = backlog_of(waiting(3), due=40_000)
    assert (backlog.chance, "too far" in backlog.notes[0]) == (None, True)


@pytest.mark.parametrize("bugs", [[], HISTORY])
def test_a_milestone_with_no_bugs_is_clear(bugs):
    backlog = backlog_of(bugs)
    assert (backlog.open, backlog.chance, backlog.clear) == (0, 1, DateRange(TODAY, TODAY, TODAY))
    assert backlog.open_at_due == OpenRange(0, 0, 0)


def test_blockers_have_an_answer_of_their_own_and_are_never_deferred():
    backlog = backlog_of(HISTORY + waiting(2, age=3, blocker=True) + waiting(10, age=40))
    assert (backlog.open, backlog.blockers.open) == (12, 2)
    assert backlog.chance < backlog.deferral.chance <= backlog.blockers.chance + 0.15
    assert [threat.blocker for threat in backlog.threats] == [True, True, False, False, False]
    assert backlog_of(HISTORY + waiting(12, blocker=True)).deferral is None


def test_deferring_does_about_what_was_said():
    young, old = waiting(3, age=2), waiting(9, age=60)
    deferral = backlog_of(HISTORY + young + old).deferral
    kept, gone = (young + old)[: -deferral.bugs], (young + old)[-deferral.bugs :]
    after = backlog_of(HISTORY + kept + [replace(made, left=TODAY, deferred=True) for made in gone])
    assert after.chance == pytest.approx(deferral.chance, abs=0.03)


def test_a_confidential_bug_is_counted_and_never_named():
    backlog = backlog_of([bug(-50, key="#1", confidential=True, blocker=True), bug(-5, key="#2")])
    assert (backlog.blockers.open, [threat.key for threat in backlog.threats]) == (1, ["#2"])


def test_a_bulk_close_is_not_taken_for_the_pace():
    rest = [bug(-300, -290), *waiting(10, age=100)]
    at_once = backlog_of(rest + [bug(-200, -2)] * 40)
    one_by_one = backlog_of(rest + [bug(-200, -place) for place in range(40)])
    assert at_once.open_at_due.median >= 9 > one_by_one.open_at_due.median
    assert at_once.notes[0].startswith("40 bugs left at once")
    assert at_once.notes[1:] == one_by_one.notes


def test_bugs_that_join_late_are_arrivals_with_their_true_age():
    late = backlog_of([bug(-400, joined=-place) for place in range(0, 30, 2)])
    assert (late.history[0], late.open) == (OpenOnDay(day(-28), 1), 15)
    assert late.open_at_due.median > 15 >= backlog_of([bug(-400)] * 15).open_at_due.high - 1


def test_a_bug_that_got_its_milestone_as_it_was_closed_teaches_nothing():
    bugs = HISTORY + waiting(4)
    assert backlog_of(bugs + [bug(-300, -place, joined=-place) for place in range(9)]) == backlog_of(bugs)


def test_a_team_that_defers_before_each_date_is_expected_to_again():
    dues = {f"1.{number}": day(-60 * number) for number in range(1, 6)}
    earlier = [bug(-60 * n - 50, -60 * n - 1, milestone=f"1.{n}") for n in range(1, 6) for _ in range(8)]
    bugs = earlier + [bug(-60 * n - 55, -60 * n - 54, milestone=f"1.{n}") for n in range(1, 6)] + waiting(8, age=30)
    watched = backlog_of(bugs, due=7, due_dates=dues, watched_since=day(-400)).chance
    assert watched > 0.7 > backlog_of(bugs, due=7, due_dates=dues).chance > 0.1 > backlog_of(bugs, due=7).chance


def test_a_low_chance_says_so_where_the_teams_way_with_deadlines_is_unknown():
    bugs = [bug(-110, -61, milestone="1.0"), bug(-115, -114, milestone="1.0"), *waiting(8, age=30)]
    [note] = backlog_of(bugs, due=7).notes
    assert note.startswith("No earlier due date shows how this team ends a milestone.")
    assert backlog_of(bugs, due=7, due_dates={"1.0": day(-60)}).notes == ()
    assert [backlog_of(bugs, due).notes for due in (None, -3)] == [(), ()]
    assert backlog_of(HISTORY + waiting(1, age=1), due=90).notes == ()


def test_five_thousand_open_bugs_are_not_about_to_clear():
    backlog = backlog_of([bug(-place % 900 - 900) for place in range(5000)], due=90)
    assert (backlog.open, backlog.chance, backlog.clear.high) == (5000, 0, None)


@pytest.mark.parametrize(
    ("chance", "previous", "status"),
    [
        (0.7, None, "likely"),
        (0.68, None, "at-risk"),
        (0.29, None, "unlikely"),
        (0.68, "likely", "likely"),
        (0.64, "likely", "at-risk"),
        (0.73, "at-risk", "at-risk"),
        (0.27, "at-risk", "at-risk"),
        (0.34, "unlikely", "unlikely"),
        (0.72, "unlikely", "likely"),
    ],
)
def test_the_status_keeps_a_margin(chance, previous, status):
    assert due_status(chance, previous and DueStatus(previous)) == status


def test_other_work_holds_a_milestone_up_and_leaves_the_bugs_own_figures():
    bugs = HISTORY + waiting(2, age=2)
    alone, backlog = backlog_of(bugs, due=14), backlog_of(bugs + waiting(25, is_bug=False), due=14)
    assert (alone.all_work, backlog.open, backlog.all_work.open, backlog.all_work.other) == (None, 2, 27, 25)
    assert backlog.chance == pytest.approx(alone.chance, abs=0.03)
    assert (backlog.all_work.chance < 0.05, backlog.label_status) == (True, DueStatus.UNLIKELY)


def test_other_work_goes_at_its_own_pace():
    def chance(mean_life):
        earlier = [replace(made, is_bug=False) for made in flow(0.5, mean_life, 600, milestone="1.0", end=-100)]
        return backlog_of(HISTORY + earlier + waiting(3, age=2, is_bug=False)).all_work.chance

    assert chance(5) > chance(150) + 0.2


@pytest.mark.parametrize("seed", range(8))
def test_closing_an_issue_never_lowers_the_chance(seed):
    chooser = random.Random(seed)
    issues = [
        bug(-chooser.choice([1, 5, 40, 400]), is_bug=chooser.random() < 0.7) for _ in range(chooser.randint(2, 13))
    ]
    earlier, chances = HISTORY if seed % 2 else [bug(-500, -300)], []
    for closed in range(len(issues) + 1):
        done = [replace(issue, left=TODAY) for issue in issues[:closed]]
        backlog = backlog_of(earlier + done + issues[closed:], due=60)
        assert backlog.whole.chance <= backlog.chance
        chances.append(backlog.whole.chance)
    assert min(after - before for before, after in pairwise(chances)) > -0.015  # the noise of the simulation


def test_severity_comes_before_age_and_a_security_bug_is_never_deferred():
    hole, secret = bug(-90, key="hole", severity=Severity.SECURITY), bug(-80, key="secret", confidential=True)
    typo, crash = bug(-300, key="typo", severity=Severity.LOW), bug(-1, key="crash", severity=Severity.HIGH)
    backlog = backlog_of([*HISTORY, typo, hole, secret, crash, *waiting(3, age=200)], due=60)
    assert [threat.key for threat in backlog.threats] == ["hole", "crash", "#2", "#1", "#0"]
    assert "typo" in backlog.deferral.keys
    assert not {"hole", "secret"} & set(backlog.deferral.keys)


@pytest.mark.parametrize(
    ("arrived", "left", "words"),
    [
        (40, 38, "holding steady: in the last 12 weeks 40 came in and 38 went out"),
        (40, 10, "growing by about 11 a month"),
        (10, 40, "shrinking by about 11 a month"),
        (0, 0, "standing still"),
    ],
)
def test_a_standing_backlog_is_told_by_its_growth(arrived, left, words):
    bugs = [bug(-900 - n, -2 * n if n < left else None, milestone=None) for n in range(300)]
    bugs += [bug(-2 * n, milestone=None) for n in range(arrived)]
    lead = headline(backlog_of(bugs, due=None, milestone=None)).lead
    assert words in lead
    assert "years" not in lead


def test_the_last_day_of_the_calendar_is_no_trouble():
    backlog = forecast_backlog(ProjectBugs(waiting(2) + waiting(2, is_bug=False), TODAY), "2.0", date.max)
    assert (backlog.whole.chance, backlog.label_status) == (None, None)
    assert "too far" in render_backlogs([backlog], "html", title="bugs.csv", until=TODAY)
