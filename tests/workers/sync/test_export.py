import csv
import io

import pytest

from tests.support.cli import run
from tests.support.sites import days_ago, month

pytestmark = pytest.mark.parametrize("tracker", ["gitlab"])


def test_the_ledger_as_csv_runs_no_formula_and_as_json_is_exact(young_site):
    subject = '=SUM(1,"2") Ünï'
    head = young_site.git.commit(subject, days_ago(0))
    young_site.sync()
    row = list(csv.DictReader(io.StringIO(young_site.run("export").out)))[-1]
    assert (row["project"], row["scope"], row["commits"]) == ("widget", "main", head)
    assert (row["subject"], row["counted"]) == (f"'{subject}", "true")
    assert young_site.export("ledger")[-1]["subject"] == subject


def test_exported_counts_can_be_fitted_again(site, tmp_path):
    report = site.sync()["main"]["report"]
    assert site.export("counts")[0] == {
        "project": "widget",
        "scope": "main",
        "period": month(-8),
        "faults": 30,
        "complete": True,
    }
    assert site.run("export", "counts", "--output", tmp_path / "counts.csv").code == 0
    fitted = run("fit", tmp_path / "counts.csv", "--format", "json").json
    assert (fitted["counts"], fitted["jm"]) == (report["counts"], report["jm"])


def test_what_is_not_there_is_explained(young_site):
    result = young_site.run("export")
    assert (result.code, "Run `faultcast sync`" in result.err) == (1, True)
    young_site.sync()
    assert "There are no rows in `latent`" in young_site.run("export", "latent").err
    result = young_site.run("export", "--scope", "mian")
    assert (result.code, "Did you mean 'main'" in result.err) == (2, True)
