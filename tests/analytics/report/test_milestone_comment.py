import html
import re
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from analytics.assessment.report import Hotspot
from analytics.assessment.results import Verdict
from analytics.assessment.trend import CLEAR_TREND
from analytics.forecasting.backlog.forecast import describe_known_bugs
from analytics.forecasting.backlog.project import ProjectBugs
from analytics.forecasting.backlog.results import DueStatus
from analytics.forecasting.latent.results import FaultRange, Latent
from analytics.report.formats import render_report
from analytics.report.milestone_comment import render_comment, render_description_block
from analytics.report.news import Figures, Memo, status_to_show, verdict_to_show
from analytics.report.text import one_line
from analytics.report.writers.escaping import escape
from config.periods import Period
from config.severity import Severity
from config.target import Target
from tests.support.bugs import TODAY, backlog_of, bug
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
    assert re.search(r"Converging: .*Forecast:.*Due:\*\* 1 Mar 2026.*target holds by then", shown, re.S)
    assert re.search("Over the last 14 months.*N₀ = .*Counted.*xychart", folded, re.S)


def test_a_due_date_without_a_target_still_gets_an_outlook():
    report = report_on(COUNTS["flat"], target=Target(due=date(2025, 6, 30)))
    assert re.search(r"30 Jun 2025\. Expect \d+ changes from 1 Apr 2025 until then", comment(report))


def test_a_borrowed_forecast_says_so():
    for text in (comment(sample("flat"), borrowed=True), render_description_block(sample("flat"), borrowed=True)):
        assert re.match(r"(###.*\n\n)?\*\*.* has no issues.*\*\*\n\nIn the project as a whole, changes keep", text)
    assert "as a whole" not in comment(sample("flat"))


def test_it_tells_what_changed_and_then_stays_the_same():
    before, after = sample("too-early"), sample("converging")
    first = comment(before)
    assert "Since last time" not in first
    assert comment(later(before, 9), comment(later(before, 1))) == comment(later(before, 1))
    second = comment(after, first)
    assert "Changes counted went from 25 to 391 and the verdict went from too early to converging" in second
    assert comment(after, second.replace("\n", "\r\n")) == second


def test_a_milestones_own_figures_are_not_compared_with_the_projects():
    text = comment(sample("converging"), comment(sample("flat"), borrowed=True))
    assert "The trend's figures are now the milestone's own." in text
    assert "went from" not in text


@pytest.mark.parametrize(
    "memo",
    ["", "own flat", "own @all 1 1 1 1", "own flat 1 1 1 " + "9" * 5000, '{"trend":"own","verdict":"@all"}; text: 1'],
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
    first = comment(with_backlog(sample("flat"), chance=0.74, status=DueStatus.LIKELY))
    slipped = with_backlog(sample("flat"), chance=0.68, status=DueStatus.AT_RISK)
    assert "may or may not be clear" in comment(slipped)
    second = comment(slipped, first)
    assert re.search(r"is likely to be clear.*68%.*clear in time went from 74% to 68%", second, re.S)
    assert (status_to_show(slipped, second), comment(slipped, second)) == ("likely", second)


def test_a_comment_of_the_last_release_still_holds_the_status():
    old = "Text\n\n<!-- figures: own flat 300 20 none none likely 2 0 72 739462 -->"
    slipped = with_backlog(sample("flat"), chance=0.68, status=DueStatus.AT_RISK)
    assert status_to_show(slipped, old) == "likely"
    assert "went from" not in comment(slipped, old)


def test_small_moves_leave_a_comment_alone_until_they_add_up():
    def with_chance(chance, previous=None):
        return comment(with_backlog(sample("flat"), chance=chance, status=DueStatus.AT_RISK), previous)

    first = with_chance(0.5)
    assert with_chance(0.54, with_chance(0.52, first)) == first
    assert "went from 50% to 56%" in with_chance(0.56, first)


def test_a_comment_that_someone_edited_is_written_again():
    report = with_backlog(sample("flat"))
    text = comment(report, comment(sample("flat")))
    for edited in (text.replace("2 bugs", "No bugs"), text + "More"):
        assert comment(report, edited) == text
    assert "Reliability of 2.1" in render_comment(report, milestone="2.1", previous_comment=text)


@pytest.mark.parametrize(("days", "has_bugs", "is_news"), [(6, True, False), (7, True, True), (20, False, False)])
def test_time_is_news_only_after_a_week_with_open_issues(days, has_bugs, is_news):
    report = with_backlog(sample("flat")) if has_bugs else sample("flat")
    last, new = (Figures.of(later(report, wait), borrowed=False) for wait in (1, 1 + days))
    assert new.has_news_after(Figures.from_text(str(last))) == is_news


def test_a_verdict_on_its_threshold_does_not_flap():
    def near(score):
        verdict = Verdict.CONVERGING if score > CLEAR_TREND else Verdict.FLAT
        return replace(sample("flat"), verdict=verdict, trend=replace(sample("flat").trend, score=-score))

    text, labels = None, []
    for score in (1.6, 1.7, 1.6, 1.7, 2.0, 1.7, 1.6):
        labels.append(verdict_to_show(near(score), text))
        text = comment(near(score), text)
        assert (Memo.read(text).now.verdict, verdict_to_show(near(score), text)) == (labels[-1], labels[-1])
        assert f"**{labels[-1].capitalize()}:" in text
    assert labels == ["flat"] * 4 + ["converging"] * 2 + ["flat"]


def test_ready_is_claimed_with_a_margin_and_withdrawn_at_once():
    text, labels = None, []
    for chance in (0.89, 0.91, 0.89, 0.95, 0.91, 0.89):
        verdict = Verdict.READY if chance >= 0.9 else Verdict.CONVERGING
        report = replace(sample("ready"), verdict=verdict, outlook=replace(sample("ready").outlook, chance_now=chance))
        labels.append(verdict_to_show(report, text))
        text = comment(report, text)
    assert labels == ["converging"] * 3 + ["ready"] * 2 + ["converging"]


def test_a_ready_milestone_does_not_call_the_project_ready():
    text = comment(with_backlog(sample("ready")), borrowed=True).partition("<!--")[0]
    assert "In the project as a whole, changes are getting rarer. This milestone meets the reliability target." in text
    assert "ready" not in text.lower()


@pytest.mark.parametrize("open_bugs", [0, 2, 150])
def test_known_bugs_are_never_taken_from_the_latent_faults(open_bugs):
    latent = Latent(horizon=12, low=61, median=94, high=150, last_six_months=FaultRange(low=1, median=2, high=3))
    text = comment(replace(sample("flat"), latent=latent, backlog=backlog_of([bug(-9)] * open_bugs)))
    assert "**About 94 faults in today's code will need repair within a year (61 to 150).**" in text


def test_one_question_gets_one_chance():
    def chances(target):
        report = replace(sample("flat"), target=target, outlook=replace(sample("flat").outlook, chance_on_due=0.38))
        return comment(with_backlog(report, chance=0.28, deferral=None))

    assert "38%" not in chances(Target(open_bugs=0, due=date(2025, 7, 30)))
    assert re.search(
        "28%.*<details>.*38%. That asks about the target", chances(Target(rate=9, due=date(2025, 7, 30))), re.S
    )


def test_no_blocker_or_security_bug_is_cut_from_the_list():
    bugs = [
        bug(-9, key=f"K{n}", title="Crash " * 30, blocker=True, quiet_url="https://example.com/q") for n in range(400)
    ]
    bugs += [bug(-1, key="HOLE", severity=Severity.SECURITY), *(bug(-99, key=f"T{n}") for n in range(7))]
    text = comment(replace(sample("flat"), backlog=backlog_of(bugs)))
    assert set(re.findall(r"\b(?:K\d+|HOLE|T\d)\b", text)) == {made.key for made in bugs[:401]}
    assert "7 more are open." in text


def test_a_branch_is_told_its_open_bugs_and_whether_they_grow():
    bugs = [bug(-200, key="#1", blocker=True), *(bug(-3 * n, key=f"#{n + 2}") for n in range(20))]
    report = replace(sample("flat"), known_bugs=describe_known_bugs(ProjectBugs.pooled(bugs, TODAY)))
    shown, *folds = render_comment(report, milestone=None).split("<details>")
    assert re.search(
        r"\*\*21 bugs are open, 1 of them a blocker\.\*\* The backlog is growing by about 7 a month", shown
    )
    assert ("Close the blocker" in shown, "milestone" in shown, len(folds)) == (True, False, 2)
    assert "16 more are open." in folds[0]
