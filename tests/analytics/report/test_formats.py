import json
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.assessment.gate import Gate
from analytics.assessment.report import IntervalReport, Report
from analytics.assessment.results import Count, Forecast
from analytics.assessment.series import Series
from analytics.report.formats import (
    render_backlogs,
    render_backtest,
    render_forecasts,
    render_report,
    save_charts,
)
from analytics.report.json_format import report_from_json
from analytics.report.milestone_comment import render_comment
from config.periods import Period
from config.target import Target
from tests.support.bugs import TODAY, backlog_of, bug
from tests.support.reports import COUNTS, START, sample
from tests.support.simulated import assess_counts, assess_intervals

READABLE = ("text", "markdown", "html")
NOT_A_NUMBER = re.compile(r"\b(nan|inf|None)\b|\de\+\d")
GROWING = [1, 2, 0, 1, 3, 2, 4, 3, 5, 4, 8, 6, 9, 14, 11, 18, 25, 21, 40, 55, 70, 110]


@pytest.mark.parametrize("format_name", [*READABLE, "json"])
def test_notes_are_always_shown(format_name):
    for verdict in COUNTS:
        report = replace(sample(verdict), notes=("The clone is shallow.",))
        assert "The clone is shallow." in render_report(report, format_name)
        assert "The clone is shallow." in render_backtest(report, format_name)


@settings(max_examples=40)
@given(
    counts=st.lists(st.integers(0, 40), max_size=30) | st.lists(st.sampled_from([0, 0, 1, 900_000]), max_size=12),
    falling=st.booleans(),
    period=st.sampled_from([*Period, None]),
    unfinished=st.sets(st.sampled_from([0, -1])),
    target=st.sampled_from([None, Target(rate=0.5, due=START.replace(year=2027)), Target(remaining=0, mtbf=2)]),
)
def test_any_series_renders(counts, falling, period, unfinished, target):
    counts = sorted(counts, reverse=True) if falling else counts
    first = period and period.number(START)
    labels = [period.label(first + n) if period else str(n + 1) for n in range(len(counts))]
    whole = [n not in unfinished and n - len(counts) not in unfinished for n in range(len(counts))]
    series = Series(counts=tuple(map(Count, labels, counts, whole)), period=period, first=first)
    report = Report(**vars(assess_counts(series, target=target, models=())), title="table")
    assert report_from_json(render_report(report, "json")) == report
    texts = [render(report, name) for render in (render_report, render_backtest) for name in READABLE]
    for text in [*texts, render_comment(report, milestone="1.0")]:
        assert not NOT_A_NUMBER.search(re.sub("sha256-[^&]*", "", text))


def test_a_backtest_lists_each_replay():
    report = sample("flat")
    record = report.track_record
    missed = replace(record.replays[0], after="2024-06", low=50, median=60, high=70, baseline=61, actual=99)
    report = replace(report, track_record=replace(record, replays=(missed, *record.replays[1:])))
    assert re.search(r"Jun 2024 +60 +50 to 70 +61 +99 +too low", render_backtest(report, "text"))
    assert json.loads(render_backtest(report, "json"))["replays"][0]["actual"] == 99


def test_a_backtest_of_too_little_has_the_same_keys():
    empty, full = (json.loads(render_backtest(sample(verdict), "json")) for verdict in ("too-early", "flat"))
    assert list(empty) == list(full)
    assert empty["replays"] == []
    assert "Too little history" in render_backtest(sample("too-early"), "text")


def test_forecasts():
    named = [
        ("核心", Forecast(horizon=2, low=6, median=14, high=25)),
        ("ui", Forecast(horizon=2, low=0, median=1, high=3)),
    ]
    assert json.loads(render_forecasts(named, "json"))[1] == {"series": "ui", "low": 0, "median": 1, "high": 3}
    assert render_forecasts(named, "text").endswith("核心          14    6 to 25\nui             1     0 to 3\n")
    assert "| ui | 1 | 0 to 3 |" in render_forecasts(named, "markdown")
    assert "next 2 months" in render_forecasts(named, "html", unit="month")


def test_intervals(tmp_path):
    assessment = assess_intervals(GROWING, tail=50, names=("jelinski-moranda",), target=Target(mtbf=500))
    report = IntervalReport(**vars(assessment) | {"notes": ("Read as hours.",)}, title="log", period="hour")
    for format_name in READABLE:
        text = render_report(report, format_name, details=True)
        for part in ("Faults remaining", "Mean time between failures", "Next failure", "the u-plot", "phi = "):
            assert part in text
        assert "sure of at least 500 hours between faults" in text
        assert "Read as hours." in text
    assert json.loads(render_report(report, "json"))["failures"] == len(GROWING)
    assert [file.name for file in save_charts(report, tmp_path)] == ["failures.svg", "u-plot.svg"]


@pytest.mark.parametrize("intervals", [[], [5], [0] * 12, GROWING[::-1]])
def test_intervals_that_support_no_total(intervals):
    assessment = assess_intervals(intervals, tail=0, names=("jelinski-moranda",), target=None)
    for format_name in READABLE:
        text = render_report(IntervalReport(**vars(assessment), title="log"), format_name)
        assert "Failures seen" in text
        assert "Faults remaining" not in text


def test_ranges_that_held_do_not_hide_a_greater_error():
    report = sample("flat")
    report = replace(report, track_record=replace(report.track_record, forecasts=3, held=3, error_ratio=2.67))
    assert "167% more error than repeating the past; 3 of 3 forecasts held." in render_report(report, "markdown")
    assert '<dd class="value">167% worse</dd>' in render_report(report, "html")


@pytest.mark.parametrize(("convention", "words"), [("paper", "change to product code"), ("issues", "bug report")])
def test_a_page_says_what_is_counted_before_its_charts(convention, words):
    page = render_report(replace(sample("flat"), convention=convention), "html")
    assert page.index(f"The trend counts every {words}") < page.index("<figure")


def test_a_note_that_milestones_share_stands_once_and_names_none():
    backlog = backlog_of([bug(-9)])
    notes = {"1.0": ("Shared.",), "2.0": ("Shared.", "Its own.")}
    backlogs = [replace(backlog, milestone=name, notes=own) for name, own in notes.items()]
    text = render_backlogs(backlogs, "text", title="bugs.csv", until=TODAY)
    assert re.findall("Note +(.*)", text) == ["Shared.", "2.0: Its own."]


def test_a_gates_page_opens_with_its_decision():
    page = render_report(sample("converging"), "html", gate=Gate(passed=False, chance=0.1, reason="The chance is 10%."))
    assert page.index("Gate failed") < page.index("The chance is 10%.") < page.index("Converging")
