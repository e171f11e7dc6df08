import io

import pandas as pd
import pytest

from tests.support.cli import run
from tests.support.stable_lines import Product


@pytest.fixture
def product(repo):
    product = Product(repo)
    product.feature("start")
    product.tag("v1.0.0")
    for name in ("tax", "fee", "tip"):
        product.feature(name)
    product.repair("tax")
    product.tag("v1.1.0")
    product.repair("fee", "Fix an overrun in fee \x1b[2J\x9b1m")
    product.tag("v1.1.1")
    product.repair("tip")
    return product


def listed(repo, *flags):
    return [
        (row["subject"][:21], row["origin_subject"]) for row in run("faults", repo, *flags, "--format", "json").json
    ]


def test_the_lists_are_the_counts_of_the_report_which_says_how_to_ask(product, repo):
    caught, escaped = listed(repo, "--caught-in", "v1.1.0"), listed(repo, "--escaped-from", "1.1.0")
    assert caught == [("Fix an overrun in tax", "Add tax")]
    assert escaped == [("Fix an overrun in fee", "Add fee"), ("Fix an overrun in tip", "Add tip")]
    cohort = run("scan", repo, "--until", "2025-03-31", "--format", "json").json["cohorts"][-1]
    assert (cohort["repaired_before"], cohort["escaped"]) == (len(caught), len(escaped))
    assert "--escaped-from v1.1.0" in run("scan", repo, "--until", "2025-03-31", "--detail").out
    text = run("faults", repo, "--escaped-from", "v1.1.0").out
    assert "Add tip" in text
    assert "2 faults escaped from v1.1.0." in text


def test_a_half_year_stands_in_for_a_release(product, repo):
    assert (len(listed(repo, "--caught-in", "2025-H1")), listed(repo, "--escaped-from", "2025-H1")) == (3, [])


def test_a_patch_release_has_no_row_of_its_own(product, repo):
    result = run("faults", repo, "--escaped-from", "v1.1.1")
    assert (result.code, "The latest are v1.1.0, v1.0.0." in result.err) == (2, True)


def test_the_ledger_loads_into_pandas_with_files_component_lines_and_release(product, repo):
    text = run("faults", repo, "--origins", "--format", "csv").out
    assert not {"\x1b", "\x9b"} & set(text)
    ledger = pd.read_csv(io.StringIO(text)).set_index("subject")
    columns = ["files", "component", "lines", "release"]
    assert ledger.loc["Fix an overrun in tax", columns].tolist() == ["src/tax.c", "src", 1, "v1.1.0"]
    assert pd.isna(ledger.loc["Fix an overrun in tip", "release"])
    row = run("faults", repo, "--format", "json").json[1]
    assert [row[column] for column in columns] == [["src/tax.c"], "src", None, "v1.1.0"]


def test_on_a_line_the_release_is_the_first_patch(product, repo):
    product.switch("1.0.x", "v1.0.0")
    product.repair("start")
    product.tag("v1.0.1")
    [row] = run("faults", repo, "--not", "main", "--format", "json").json
    assert row["release"] == "v1.0.1"
