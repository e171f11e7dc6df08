from dataclasses import replace
from datetime import date

import pytest

from analytics.forecasting.latent.results import FaultRange
from analytics.report.review_list import lay_out_risk
from analytics.report.sections.review import section
from analytics.report.writers.by_format import render_document
from analytics.report.writers.terminal import Terminal
from analytics.risk.results import Risk, RiskRecord, RiskyChange

CHANGES = tuple(
    RiskyChange(
        commit=f"{number}be01d4" * 5,
        subject="Parse headers lazily " * 5,
        date=date(2026, 3, 2),
        lines=412,
        chance=0.52 / number,
        reasons=("412 new lines.", "Read src/parse.c."),
        listed=number <= 5,
    )
    for number in range(1, 9)
)
RECORD = RiskRecord(
    first=date(2022, 8, 1),
    last=date(2025, 8, 1),
    listed=100,
    listed_repaired=35,
    others=700,
    others_repaired=56,
    largest_repaired=33,
)
RISK = Risk(scope="since v8.1", total=64, changes=CHANGES, share=0.51, expected=7.2, repaired=2, track_record=RECORD)


def written(risk, style="text"):
    return " ".join(render_document(lay_out_risk(risk, title="widget"), style, Terminal()).split())


def test_the_list_opens_with_what_to_do_and_ends_with_its_record():
    text = written(RISK)
    assert "Review these 5 of the 64 changes since v8.1. They hold about half of the risk." in text
    assert ("52% 1be01d41be" in text, "6be01d4" in text, text.count("Read src/parse.c.")) == (True, False, 5)
    assert "35 were later repaired (35%), against 8% of the other 700" in text
    assert "size alone would have found 33" in text


@pytest.mark.parametrize("style", ["markdown", "html"])
def test_a_page_has_the_other_changes_and_says_how_many_it_leaves_out(style):
    text = written(RISK, style)
    assert ("6be01d46be" in text, "has the other 56." in text) == (True, True)


@pytest.mark.parametrize(
    ("latent", "words"),
    [
        ((3, 7, 12), "7 latent faults (3 to 12)."),
        ((5, 10, 19), "one change can need several."),
        ((2, 5, 9), "leaves out the repairs that are made already."),
        ((0, 2, 4), "latest pace"),
    ],
)
def test_a_latent_figure_that_differs_comes_with_the_reason(latent, words):
    low, median, high = latent
    text = written(replace(RISK, latent=FaultRange(low=low, median=median, high=high)))
    assert ("about 7 changes needing repair, and 2 have so far" in text, words in text) == (True, True)


def test_borrowing_is_said():
    assert ["other projects" in written(replace(RISK, borrowed=flag)) for flag in (True, False)] == [True, False]


def test_a_report_gets_four_short_lines_and_none_without_changes():
    rows = section(RISK).summary.rows
    assert (len(rows), max(len(str(text)) for _, text in rows) <= 66) == (4, True)
    assert section(Risk(scope="since v8.1", total=0)) is None


@pytest.mark.parametrize("style", ["markdown", "html"])
def test_subjects_paths_and_tags_stay_text(style):
    markup = "<script>x</script> [a](b) @someone"
    change = replace(CHANGES[0], subject=markup, reasons=(f"Read {markup}.",))
    text = written(replace(RISK, scope=f"since {markup}", changes=(change,)), style)
    assert "<script>x" not in text
    assert style == "html" or not ("[a](b)" in text or " @someone" in text)
