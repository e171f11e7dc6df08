import json
import math
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from analytics.assessment.results import Verdict
from analytics.report.formats import render_report
from analytics.report.json_format import report_from_json, to_json
from analytics.report.milestone_comment import render_comment
from tests.support.reports import COUNTS, hostile, sample
from tests.support.shared import ROOT


@pytest.mark.parametrize("verdict", COUNTS)
def test_a_report_comes_back_whole(verdict):
    text = to_json(sample(verdict))
    assert next(iter(json.loads(text))) == "schema"
    assert report_from_json(text) == sample(verdict)


def test_values_that_json_lacks():
    value = [math.nan, -math.inf, np.float32("inf"), np.int64(3), np.bool_(True), np.array([1.5, np.nan])]
    assert json.loads(to_json(value)) == [None, None, None, 3, True, [1.5, None]]
    assert json.loads(to_json({Verdict.FLAT: date(2025, 1, 2)})) == {"flat": "2025-01-02"}


def test_other_versions_reports_open():
    stored = json.loads(to_json(sample("flat")))
    stored["invented_later"] = stored["forecast"]["invented_later"] = 1
    del stored["hotspots"]
    assert report_from_json(json.dumps(stored)) == replace(sample("flat"), hotspots=())


def test_any_text_survives_as_printable_ascii():
    text = to_json(hostile())
    assert text.isascii()
    assert "\x1b" not in text
    assert "<script>" in report_from_json(text).title


@pytest.mark.parametrize(
    "dump", sorted((ROOT / "tests/workers/store/released").glob("*.sql")), ids=lambda path: path.stem
)
def test_the_reports_that_a_release_stored_are_still_written_in_every_format(dump):
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(dump.read_text("utf-8"))
        stored = database.execute("SELECT report, borrowed FROM assessments").fetchall()
    assert stored
    for text, borrowed in stored:
        report = report_from_json(text)
        assert "Reliability of 1.0" in render_comment(report, milestone="1.0", borrowed=bool(borrowed))
        for format_name in ("text", "markdown", "html"):
            assert report.title in render_report(report, format_name)
