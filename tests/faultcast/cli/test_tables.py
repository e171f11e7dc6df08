"""`fit`, `forecast`, `backtest` and `gate`."""

import json

import pytest

from tests.support.cli import run

DECAY = [46, 35, 27, 21, 16, 12, 10, 7]


@pytest.fixture
def table(tmp_path):
    def write(counts):
        file = tmp_path / "faults.csv"
        rows = (f"{2022 + index // 12}-{index % 12 + 1:02},{count}\n" for index, count in enumerate(counts))
        file.write_text("period,faults\n" + "".join(rows))
        return file

    return write


def test_fit_agrees_with_scan(repo, table):
    repo.fill(DECAY, start="2022-01")
    scanned = run("scan", repo, "--until", "2022-08", "--format", "json").json
    fitted = run("fit", table(DECAY), "--format", "json").json
    for key in ("counts", "verdict", "jm", "forecast", "models"):
        assert fitted[key] == scanned[key]


def test_fit_compares_all_models_and_saves_charts(table, tmp_path):
    report = run("fit", table(DECAY), "--model", "all", "--format", "json", "--charts", tmp_path / "charts").json
    assert len(report["models"]) == 17
    assert {file.suffix for file in (tmp_path / "charts").iterdir()} == {".svg"}


def test_several_series_are_forecast_but_not_fitted(tmp_path):
    file = tmp_path / "two.csv"
    file.write_text("series,period,faults\n" + "".join(f"a,{t},{n}\nb,{t},{10 * n}\n" for t, n in enumerate(DECAY, 1)))
    small, large = run("forecast", file, "--horizon", "2", "--format", "json").json
    assert (small["series"], large["series"]) == ("a", "b")
    assert small["low"] <= small["median"] <= small["high"] < large["median"]
    assert "--series NAME" in run("fit", file).err
    assert run("fit", file, "--series", "b", "--format", "json").json["counts"][0]["faults"] == 460


def test_backtest_takes_a_table_or_a_repository(repo, table):
    counts = [*DECAY, 6, 5, 3, 2, 2, 1, 1]
    repo.fill(counts, start="2022-01")
    of_table = run("backtest", table(counts), "--format", "json").json
    assert of_table["forecasts"] == len(of_table["replays"]) > 0
    assert run("backtest", repo, "--until", "2023-03", "--format", "json").json["replays"] == of_table["replays"]


@pytest.mark.parametrize(
    ("counts", "target", "code"),
    [
        (DECAY, ("--target-rate", "30"), 0),
        (DECAY, ("--target-rate", "3"), 1),
        (DECAY, ("--target-rate", "5", "--probability", "0.6", "--due", "2024-06-30"), 0),
        (DECAY[:3], ("--target-rate", "1000"), 1),
        ([20] * 12, ("--target-remaining", "100000"), 1),
    ],
)
def test_gate(table, counts, target, code):
    result = run("gate", table(counts), *target, "--format", "json")
    assert (result.code, json.loads(result.out)["gate"]["passed"]) == (code, code == 0)


def test_the_gates_json_holds_the_models_that_fit_gives(table):
    gated, fitted = (run(name, table(DECAY), "--target-rate", 30, "--format", "json").json for name in ("gate", "fit"))
    assert gated["models"] == fitted["models"] != []


def test_times_between_failures_have_a_gate_and_refuse_what_only_counts_answer(tmp_path):
    file = tmp_path / "times.csv"
    file.write_text("interval\n" + "".join(f"{100 / left:.2f}\n" for left in range(40, 2, -1)))
    assert [run("gate", file, "--target-mtbf", mtbf).code for mtbf in (3, 300)] == [0, 1]
    for arguments, remedy in [
        (("fit", file, "--horizon", "3"), "--horizon forecasts counts"),
        (("fit", file, "--period", "week"), "--period is for counts"),
        (("forecast", file), "--kind counts"),
        (("backtest", file), "--kind counts"),
    ]:
        result = run(*arguments)
        assert (result.code, remedy in result.err) == (2, True)


def test_a_dormant_repository_does_not_pass_the_gate(repo):
    repo.fill(DECAY)
    result = run("gate", repo, "--target-rate", "30")
    assert result.code == 1
    assert "silence is not reliability" in result.out.splitlines()[-1]


def test_options_that_cannot_apply_are_refused(repo, table):
    for arguments, remedy in [
        (("gate", table(DECAY)), "needs a target"),
        (("backtest", table(DECAY), "--ref", "main"), "--ref is for a repository"),
        (("backtest", repo, "--sheet", "2"), "--sheet is for a table"),
    ]:
        result = run(*arguments)
        assert result.code == 2
        assert remedy in result.err


def test_periods_of_unequal_length_are_fitted_and_shown_as_rates(tmp_path):
    file, ends = tmp_path / "hours.csv", [2, 5, 10, 18, 30, 50, 80, 120, 190, 300]
    file.write_text("hours,failures\n" + "".join(f"{end},6\n" for end in ends))
    report = run("fit", file, "--format", "json").json
    assert report["verdict"] == "converging"
    assert report["lengths"] == {"each": [2, 3, 5, 8, 12, 20, 30, 40, 70, 110], "mean": 30, "unit": "hour"}
    assert "for a period of the mean length, 30 hours" in report["notes"][-1]
    assert "90 ┤" in run("fit", file).out  # 6 failures in 2 hours
    assert "Faults per 30 hours" in run("fit", file, "--format", "html").out


@pytest.mark.parametrize("style", ["text", "markdown", "html"])
@pytest.mark.parametrize("command", ["fit", "forecast", "backtest"])
def test_every_report_says_how_the_table_was_read(table, command, style):
    assert "8 rows counted, none left out" in " ".join(run(command, table(DECAY), "--format", style).out.split())


def test_a_models_caveat_is_told_once():
    said = run("fit", "-", "--tail", "30", stdin="interval (h)\n9\n12\n11\n4\n7\n0\n25\n18\n35\n47\n61\n90\n").out
    assert " ".join(said.split()).count("N would fall below the 12 failures seen") == 1
