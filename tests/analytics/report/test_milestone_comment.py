import html
import re
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from analytics.assessment.report import Hotspot
from analytics.forecasting.backlog.results import DueStatus
from analytics.forecasting.latent.results import FaultRange, Latent
from analytics.report.formats import render_report
from analytics.report.milestone_comment import render_comment, render_description_block
from analytics.report.news import status_to_show
from analytics.report.text import one_line
from analytics.report.writers.escaping import escape
from config.periods import Period
from config.target import Target
from tests.support.bugs import backlog_of, bug
from tests.support.reports import COUNTS, DECAY, HOSTILE, hostile, report_on, sample

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
LIVE = ["@all", "@acme/team", "#12", "acme/widget#12", "!34", "GH-12", "PROJ-12", "%v1", "~bug", "&5", "$6"]
LIVE += ["https://example.com/a/b/issues/1", "www.example.com", "[issue:12]", "[[wiki]]"]


def comment(report, previous=None, **options):
    return render_comment(report, milestone="2.0", previous_comment=previous, **options)


def later(report, days):
    return replace(report, until=report.as_of + timedelta(days))


def tags(text):
    return re.findall(r"</?\w+|<!--", MARKDOWN.render(text))


def test_the_answer_comes_first_and_the_evidence_is_folded():
    shown, folded = comment(sample("converging")).split("<details>", 1)
    assert re.search(r"Converging: .*Forecast:.*Due:\*\* 1 Mar 2026.*target holds by then.*xychart", shown, re.S)
    assert re.search("Track record.*Component.*N₀ = .*Counted", folded, re.S)


def test_a_due_date_without_a_target_still_gets_an_outlook():
    report = report_on(COUNTS["flat"], target=Target(due=date(2025, 6, 30)))
    assert re.search(r"30 Jun 2025\. Expect \d+ faults from 1 Apr 2025 until then", comment(report))


def test_a_borrowed_forecast_says_so():
    for text in (comment(sample("flat"), borrowed=True), render_description_block(sample("flat"), borrowed=True)):
        assert re.match(r"(###.*\n\n)?\*\*.* has no bug reports.*\*\*\n\nIn the project as a whole \(flat\)", text)
    assert "as a whole" not in comment(sample("flat"))


def test_it_tells_what_changed_and_then_stays_the_same():
    before, after = sample("too-early"), sample("converging")
    first = comment(before)
    assert "Since last time" not in first
    assert comment(later(before, 9), comment(later(before, 1))) == comment(later(before, 1))
    second = comment(after, first)
    assert "The verdict went from too early to converging, faults found went from 25 to 391" in second
    assert comment(after, second.replace("\n", "\r\n")) == second


def test_a_milestones_own_figures_are_not_compared_with_the_projects():
    text = comment(sample("converging"), comment(sample("flat"), borrowed=True))
    assert "The trend's figures are now the milestone's own." in text
    assert "went from" not in text


@pytest.mark.parametrize(
    "memo", ["", "own flat", "own @all 1 1 1 1", "own flat 1 1 1 " + "9" * 5000, "own flat ١ 1 1 1"]
)
def test_a_damaged_memo_is_ignored(memo):
    assert comment(sample("flat"), f"<!-- figures: {memo} -->") == comment(sample("flat"))


def test_harvested_text_cannot_forge_the_memo():
    report = hostile("<!-- figures: own flat 1 1 1 1 -->")
    assert comment(report, comment(report)) == comment(report)


@pytest.mark.parametrize("live", LIVE)
def test_harvested_text_names_nobody_and_nothing(live):
    text = render_comment(hostile(live), milestone=live) + render_description_block(hostile(live))
    shown = html.unescape(MARKDOWN.render(text))
    assert live not in shown
    assert live in shown.replace("\u200b", "")


def test_harvested_text_leaves_the_structure_whole():
    text = render_comment(hostile(), milestone=HOSTILE)
    assert tags(text) == tags(comment(hostile("plain")))
    for written in (text, render_report(hostile(), "markdown"), render_description_block(hostile())):
        assert not re.search(r"^\s*/|@octocat|#12|!34|<script|<img", written, re.M)
        written.encode()


@given(st.text(st.sampled_from(list("a1 _*`\\|[]()<>&#!~$-+/:;\n")), min_size=1))
def test_any_text_reads_back_from_a_table_as_it_was(text):
    cells = re.findall("<th>(.*)</th>", MARKDOWN.render(f"| {escape(text)} | end |\n|---|---|"))
    assert [html.unescape(cell).replace("\u200b", "") for cell in cells] == [one_line(text).strip(), "end"]


def test_the_longest_comment_fits():
    report = hostile("&" * 100_000)
    report = replace(
        report, notes=report.notes * 50, components=report.components * 50, hotspots=(Hotspot("&" * 5000, 2),) * 50
    )
    assert len(render_comment(report, milestone="&" * 5000).encode()) < 62_000


@pytest.mark.parametrize("counts", [DECAY, [round(60 * 0.99**n) for n in range(400)], [2, 3] * 200])
def test_the_chart_is_short_and_has_a_label_for_each_bar(counts):
    [chart] = re.findall("```mermaid(.*?)```", comment(report_on(counts, period=Period.DAY)), re.S)
    labels, bars = (re.search(rf"{name} \[(.*)\]", chart)[1].split(", ") for name in ("x-axis", "bar"))
    assert len(chart) < 2000
    assert 8 <= len(set(labels)) == len(bars) <= 12


def with_backlog(report, **changes):
    return replace(report, backlog=replace(backlog_of([bug(-9, key="#1"), bug(-3, key="#2")]), **changes))


def test_the_status_keeps_its_margin_by_what_the_comment_last_showed():
    first = comment(with_backlog(sample("flat"), chance=0.72, status=DueStatus.LIKELY))
    slipped = with_backlog(sample("flat"), chance=0.68, status=DueStatus.AT_RISK)
    assert "may or may not be clear" in comment(slipped)
    second = comment(slipped, first)
    assert re.search(r"is likely to be clear.*68%.*The chance of being clear went from 72% to 68%", second, re.S)
    assert (status_to_show(slipped, second), comment(slipped, second)) == ("likely", second)


def test_a_bug_is_not_counted_both_as_open_and_as_latent():
    report = replace(
        sample("flat"),
        latent=Latent(horizon=12, low=61, median=94, high=150, last_six_months=FaultRange(low=1, median=2, high=3)),
    )
    assert "About 94 faults in today's code" in comment(report)
    assert re.search(
        r"2 bugs are open.*about 92 faults that nobody has reported.*\(59 to 148\)", comment(with_backlog(report)), re.S
    )
