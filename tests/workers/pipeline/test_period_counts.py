from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.periods import Period, today
from harvester.records import CountingRuling, LedgerEntry
from tests.support.repos import seconds
from workers.pipeline.period_counts import count_by_period, recount_by_group


def entries(*days, ruling=CountingRuling.COUNTED):
    return [LedgerEntry(day, (), seconds(day), "", ruling, "") for day in days]


def rows(series):
    return [(count.period, count.faults, count.complete) for count in series.counts]


def test_empty_months_are_zeros_and_the_unfinished_one_is_marked():
    series = count_by_period(entries("2024-12-31T23:59", "2025-02-01T00:00"), Period.MONTH, until=date(2025, 3, 30))
    assert rows(series) == [("2024-12", 1, True), ("2025-01", 0, True), ("2025-02", 1, True), ("2025-03", 0, False)]


def test_a_period_is_whole_once_its_last_day_is_observed():
    assert rows(count_by_period(entries("2025-02-10"), Period.MONTH, until=date(2025, 2, 28))) == [("2025-02", 1, True)]
    assert rows(count_by_period(entries(str(today())), Period.DAY)) == [(str(today()), 1, False)]


def test_a_period_cut_by_the_start_is_not_whole():
    series = count_by_period(entries("2025-01-02"), Period.WEEK, start=date(2025, 1, 1), until=date(2025, 1, 12))
    assert rows(series) == [("2025-W01", 1, False), ("2025-W02", 0, True)]


def test_a_component_starts_with_its_own_first_change():
    ledger = entries("2024-01-01", ruling=CountingRuling.OUTSIDE_PATHS) + entries("2025-01-05")
    assert rows(count_by_period(ledger, Period.MONTH, until=date(2025, 1, 31))) == [("2025-01", 1, True)]


@pytest.mark.parametrize(("until", "idle"), [(date(2025, 1, 20), 0), (date(2025, 4, 29), 2), (date(2025, 4, 30), 3)])
def test_idle_periods_are_whole_ones(until, idle):
    series = count_by_period(entries("2025-01-15"), Period.MONTH, until=until, last_commit=seconds("2025-01-15"))
    assert series.idle_periods == idle


@given(st.sampled_from(Period), st.lists(st.dates(date(2023, 1, 1), date(2024, 12, 31)), min_size=1))
def test_every_fault_lands_in_one_period(period, days):
    series = count_by_period(entries(*map(str, days)), period, until=date(2024, 12, 31))
    assert sum(count.faults for count in series.counts) == len(days)
    assert period.first_day(series.first) <= min(days) <= period.last_day(series.first)
    labels = [count.period for count in series.counts]
    assert labels == sorted(set(labels))


@given(st.lists(st.tuples(st.dates(date(2024, 11, 1), date(2025, 5, 1)), st.sampled_from("ab"))), st.integers(0, 3))
def test_groups_are_counted_as_each_would_be_alone(faults, months):
    start = date(2025, 1, 1)
    until = Period.MONTH.last_day(Period.MONTH.number(start) + months - 1)
    series = count_by_period([], Period.MONTH, start=start, until=until)
    groups = pd.Categorical([group for _, group in faults], ["b", "empty", "a"])
    found = recount_by_group(series, [seconds(str(day)) for day, _ in faults], groups)
    assert list(found) == ["b", "empty", "a"]
    for name, own in found.items():
        days = [str(day) for day, group in faults if group == name]
        assert own == count_by_period(entries(*days), Period.MONTH, start=start, until=until)
        assert [count.faults for count in own.counts] == [sum(c.period in day for day in days) for c in own.counts]
        assert all(type(count.faults) is int for count in own.counts)
