"""From a tracing to the report's latent faults and cohorts, in every format."""

import re
from dataclasses import replace
from datetime import timedelta
from functools import cache

import pytest

from analytics.assessment.questions import Questions
from analytics.assessment.results import Verdict
from analytics.report.json_format import report_from_json, to_json
from analytics.report.layout import lay_out
from analytics.report.milestone_comment import render_comment
from analytics.report.sections.releases import comparison
from analytics.report.writers.terminal import Terminal
from config.periods import SECONDS_PER_DAY, Period, midnight
from config.rules import Rules
from config.scopes import Scope, ScopeKind
from config.target import Target
from harvester.records import GitScope, History, SourceTree
from harvester.releases.records import NO_RELEASES, FeatureRelease, Shipped
from tests.support.reports import HOSTILE, START
from tests.support.run_offs import simulated_tracing
from workers.pipeline.latent import assess_branch
from workers.pipeline.outline import Outline
from workers.pipeline.period_counts import count_by_period
from workers.pipeline.reporting import ScopeInputs, report_on_scope


@pytest.fixture(autouse=True)
def later_today(monkeypatch):
    monkeypatch.setattr("workers.pipeline.period_counts.today", lambda: START + timedelta(days=5000))


def every_200_days(entries, days, name):
    def keys(first, last):
        start, end = (midnight(START) + day * SECONDS_PER_DAY for day in (first, last))
        return tuple(entry.key for entry in entries if start <= entry.time < end)

    ends = range(200, days, 200)
    releases = (
        FeatureRelease(f"{name}{n}.0", midnight(START) + end * SECONDS_PER_DAY, keys(end - 200, end))
        for n, end in enumerate(ends, 1)
    )
    return Shipped(tuple(releases), keys(ends[-1], days))


@cache
def report(days=1300, target=None, tag="v", idle=0):
    entries, tracing = simulated_tracing(7, days)
    until = START + timedelta(days=days - 1)
    series = replace(count_by_period(entries, Period.MONTH, until=until), idle_periods=idle)
    shipped = every_200_days(entries, days, tag) if tag else NO_RELEASES
    outline = Outline(commits=GitScope(), history=History(ref="main", changes=[]), shipped=shipped)
    inputs = ScopeInputs(
        title="w", rules=Rules(), until=until, entries=entries, series=series, outline=outline, tracing=tracing
    )
    return report_on_scope(Scope(ScopeKind.BRANCH, "main"), inputs, Questions(target=target, models=()))


def assessed(entries, tracing, until, deleted=()):
    series, tree = count_by_period(entries, Period.MONTH, until=until), SourceTree(deleted=dict.fromkeys(deleted))
    return assess_branch(tracing, NO_RELEASES, entries, series, rules=Rules(), tree=tree, until=until, target=None)


def text(found):
    return " ".join(Terminal().write(lay_out(found)).split())


def test_the_parts_add_up_to_the_whole():
    latent, cohorts = report().latent, report().cohorts
    core, ui = latent.components
    assert (core.name, ui.name, core.median + ui.median) == ("core", "ui", latent.median)
    assert core.median / ui.median == pytest.approx(3, rel=0.3)
    by_release = latent.new_code.median + sum(cohort.to_come.median for cohort in cohorts)
    assert by_release == pytest.approx(latent.median, rel=0.15)
    assert latent.new_code.median < latent.last_six_months.median < latent.median
    assert latent.untraced_share == pytest.approx(0.1, abs=0.02)


def test_a_component_that_was_deleted_has_no_share():
    found = assessed(*simulated_tracing(7, 400), START + timedelta(days=399), deleted=["ui/part.py"])
    assert [(part.name, part.median) for part in found.latent.components] == [("core", found.latent.median)]


def test_each_traced_repair_is_in_one_cohort():
    latent, cohorts = report().latent, report().cohorts
    found = latent.new_code.repaired + sum(cohort.repaired_before + cohort.escaped for cohort in cohorts)
    assert found == round(latent.repairs * (1 - latent.untraced_share))
    assert ([cohort.release for cohort in cohorts][::5], latent.new_code.since) == (["v1.0", "v6.0"], "v6.0")


def test_the_track_record_replays_what_an_earlier_report_said():
    [replay] = report().latent.track_record.replays
    entries, tracing = simulated_tracing(7, 1300)
    day = START + timedelta(days=1300 - 367)
    end = midnight(day) + SECONDS_PER_DAY
    then = replace(
        tracing,
        writings=[writing for writing in tracing.writings if writing.time < end],
        repairs=[repair for repair in tracing.repairs if repair.time < end],
    )
    said = assessed(entries, then, day).latent
    assert (replay.after, replay.low, replay.median, replay.high) == (str(day), said.low, said.median, said.high)


def test_the_report_opens_with_the_latent_faults_and_reads_back():
    found = report()
    latent, written = found.latent, text(found)
    assert written.startswith(
        f"w · main · to 23 Jul 2027 About {latent.median} faults in today's code will need repair within a year "
        f"({latent.low} to "
        f"{latent.high}). {latent.new_code.median} of them are in code written since v6.0. Per change, v6.0 "
    )
    assert re.search(rf"Code freeze .*weeks .* of the {latent.median}\.", written)
    assert "The lines agreed with 75% of 40 stated origins." in written
    assert f"About {latent.median} faults" in render_comment(found, milestone="7.0")
    assert report_from_json(to_json(found)) == found


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (500, 400, "is running a fifth cleaner than v1.0 was"),
        (40, 10, "is running far cleaner than v1.0 was"),
        (300, 400, "has let a third more faults escape than v1.0 had"),
        (30, 63, "has let about twice as many faults escape as v1.0 had"),
        (0, 12, "has let far more faults escape than v1.0 had"),
        (7, 16, "is not clearly cleaner or worse than v1.0 was"),
        (6, 0, None),
    ],
)
def test_releases_are_said_to_differ_only_beyond_chance(old, new, words):
    pair = zip(report().cohorts, (old, new), strict=False)
    cohorts = tuple(replace(c, changes=500, compared_at=1, escaped_by_month=(n, 99)) for c, n in pair)
    expected = f"Per change, v2.0 {words} at the same age." if words else ""
    assert comparison(replace(report(), cohorts=cohorts)) == expected


def test_without_tags_the_cohorts_are_half_years():
    found = report(500, tag=None)
    assert [(cohort.release, str(cohort.date)) for cohort in found.cohorts] == [
        ("2024-H1", "2024-06-30"),
        ("2024-H2", "2024-12-31"),
    ]
    assert "Half year" in text(found)
    assert "since the end of December 2024" in text(found)
    assert "the age curve is mostly that of other projects" in text(found)


@pytest.mark.parametrize(("options", "why"), [({"days": 100}, "takes 6 months of code"), ({"idle": 4}, "stopped")])
def test_no_number_is_given_without_grounds_and_no_target_is_met(options, why):
    found = report(**options, tag=None, target=Target(latent=10_000))
    assert (found.latent, found.outlook.chance_now) == (None, None)
    assert found.verdict is not Verdict.READY
    assert why in found.latent_note
    assert found.latent_note in text(found)


def test_no_number_is_given_where_most_repairs_could_not_be_traced():
    entries, tracing = simulated_tracing(7, 400)
    repairs = [repair if n % 3 == 0 else replace(repair, origin=None) for n, repair in enumerate(tracing.repairs)]
    found = assessed(entries, replace(tracing, repairs=repairs), START + timedelta(days=399))
    assert (found.latent, found.cohorts) == (None, None)
    assert f"of the {len(repairs)} repairs could be traced" in found.latent_note


def test_a_latent_target_alone_decides_the_verdict_without_claiming_a_falling_trend():
    latent = report().latent
    met, missed = (report(target=Target(latent=limit)) for limit in (latent.high, latent.median))
    assert (met.verdict, missed.verdict) == (Verdict.READY, report().verdict)
    assert missed.outlook.chance_now == pytest.approx(0.5, abs=0.02)
    assert "READY: The target is met, though changes are not getting rarer." in text(met)
    assert report(target=Target(latent=latent.high, rate=1)).verdict is not Verdict.READY


def test_a_tags_name_stays_text():
    found = report(tag=HOSTILE)
    assert "<script" not in render_comment(found, milestone="7.0")
    assert "\x1b" not in Terminal().write(lay_out(found))
