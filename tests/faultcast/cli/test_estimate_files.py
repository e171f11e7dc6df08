"""The estimates that read a file, and the others that have no test of the command elsewhere."""

import math

import pytest

from tests.support.cli import run

SCORES = "module,logic,interfaces,computation,io,readability"
STATES = """state = [{name = "both", efficiency = 1}, {name = "one", efficiency = 0.5}, {name = "none", efficiency = 0}]
transition = [
    {from = "both", to = "one", rate = 0.02}, {from = "one", to = "none", rate = 0.01},
    {from = "one", to = "both", rate = 0.5}, {from = "none", to = "one", rate = 0.5},
]"""
ADAPTIVITY = "adaptivity --block 0.5:0.11 --block 2:0.02 --runs 250 --loss 100"
FILES = {
    "states.toml": STATES,
    "outages.csv": "Start;End\n2025-01-01 00:00;2025-01-01 02:00\n2025-01-21T23:00+01:00;2025-01-21 23:30\n"
    "2025-01-21 23:00;2025-01-22 00:00\n",
    "system.toml": 'block = [0.99, { kind = "k-of-n", k = 2, block = [0.9, 0.9, 0.9] }]',
    "changes.csv": "repair,new,passed,failed\n0,0,800000,200000\n1,0,838384,161616\n2,0,899643,100357\n"
    "0,4,881389,118611\n1,0,903331,96669\n",
    "scores.csv": f"{SCORES}\n<b>parser,40,30,25,10,20\n",
    "marks.csv": "property,weight,a,b\ndata,0.4,1,1\naccuracy,0.3,0,1\nanswers,0.2,1,0\nsimple,0.1,1,1\n",
    "weights.csv": "property,weight\ncounts,1\nbursts,2\n",
    "code/sum.c": 'int f(int n) { /* sum */ return n <= 1 ? g("a b") : n; }\n',
    "code/tests/test_sum.c": "int t() { return 0; }\n",
    "code/data.json": '{"a": 1}\n',
}
WALD = "wald --good 0.001 --bad 0.005"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)


def estimate(line, *more, stdin=""):
    return run("estimate", *line.split(), *more, stdin=stdin)


@pytest.mark.parametrize(
    ("line", "key", "value", "words"),
    [
        (f"{WALD} --runs 500 --failures 0", "decision", "continue", "62 more runs"),
        (f"{WALD} --time 10 --failures 2", "decision", "reject", "failure rate as good as"),
        ("availability --up 500 --repair 2 --job 8", "availability", 500 / 502, "98.02%"),
        ("availability outages.csv", "availability", 500 / 502, "leaves 2 of 3"),
        ("system system.toml", "estimate", 0.99 * 0.972, "weakest block is block 2.1"),
        ("states states.toml --time 8", "mttf", 2650.0, "up 99.923% of the time"),
        ("adaptivity --block 0.5:0.11", "estimate", 0.9479, "94.79%"),
        (ADAPTIVITY, "estimate", 0.9114, "91.14%"),
        (ADAPTIVITY, "loss", 2214.7, "2,214.7 a year"),
        ("phases 6 14 15 10 5", "estimate", 2.535, "2.5 faults to escape"),
        ("phases 1 5 20", "estimate", None, "not passed a peak"),
        ("non-monotone changes.csv --target 0.98", "repairs_needed", 10, "10 more repairs"),
        ("objects --objects 1000 --planted 50 --inspected 300 --planted-found 14 --found 6", "estimate", 19, "13 more"),
        ("nelson --region 0.7:1:1000 --region 0.3:4:1000 --profile 100", "estimate", 0.9981, "83%"),
        ("halstead --operators 20 400 --operands 60 300", "by_effort", 1.219, "very rough"),
        ("halstead code", "volume", 17 * math.log2(13), "very rough"),
        ("trw scores.csv --coefficients 0.1 0.2 0.1 0.3 0.05", "estimate", 6.2, "is rough"),
        ("rome --density 0.009 --lines 20000 --factor 0.76 --factor 0.88 --frequency 3", "estimate", 120.4, "0.546"),
        ("found --n0 196 --k 0.26 --time 8 --faults 180", "at_least", 0.0367, "22.53"),
        ("choose marks.csv", "best", ["b"], "Choose b."),
        ("choose weights.csv", "best", ["forecast"], "no probability"),
    ],
)
def test_each_method_in_each_format(line, key, value, words):
    result = estimate(line, "--format", "json").json
    assert (result["schema"], result["method"]) == (1, line.split()[0])
    assert result[key] == (pytest.approx(value, rel=1e-3) if isinstance(value, float) else value)
    for style in ("text", "markdown", "html"):
        text = estimate(line, "--format", style).out
        assert words in " ".join(text.split())
        assert style != "html" or "<b>parser" not in text


@pytest.mark.parametrize(("runs", "failures", "code"), [(562, 0, 0), (561, 0, 1), (83, 2, 1)])
def test_only_acceptance_passes_walds_gate(runs, failures, code):
    line = f"{WALD} --runs {runs} --failures {failures}"
    assert (estimate(line).code, estimate(line, "--gate").code) == (0, code)


def test_software_takes_its_rate_from_a_report(tmp_path):
    counts = "period,faults\n" + "".join(f"2025-0{month},{40 - 4 * month}\n" for month in range(1, 9))
    times = "hours between failures\n" + "".join(f"{100 / left:.2f}\n" for left in range(40, 9, -1))
    block = '{ kind = "software", report = "report.json" }'
    for table, per_hour in ((counts, lambda r: r["rate"] / 730.5), (times, lambda r: 1 / r["mtbf"]["median"])):
        report = run("fit", "-", "--format", "json", stdin=table)
        (tmp_path / "report.json").write_text(report.out)
        found = estimate("system - --format json", stdin=f"hours = 8\nblock = [{block}]").json
        assert found["estimate"] == pytest.approx(math.exp(-8 * per_hour(report.json)))
    assert "share their faults" in estimate("system -", stdin=f"hours = 8\nblock = [{block}, {block}]").err
    (tmp_path / "report.json").write_text(report.out.replace('"converging"', '"dormant"'))
    assert "is dormant" in estimate("system -", stdin=f"hours = 8\nblock = [{block}]").err


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("wald --good 0.5 --bad 0.1 --runs 5 --failures 0", "", "must fail more often"),
        ("wald --good 0 --bad 0.1 --runs 5 --failures 0", "", "between 0 and 1"),
        (f"{WALD} --runs 5 --failures 6", "", "cannot fail"),
        (f"{WALD} --runs 5 --failures 0 --alpha 0.6 --beta 0.5", "", "add up to 1"),
        (f"{WALD} --failures 0", "", "or else --time"),
        ("availability --up nan --repair 2", "", "above 0"),
        ("availability --up 5 --repair -2", "", "0 or more"),
        ("availability -", "start,end\n5,4\n", "Line 2: the outage ends before"),
        ("availability -", "start,end\n4,5\n", "at least two outages"),
        ("availability -", "start,end\nMonday,5\n", "like 2025-01-31 14:05"),
        ("availability -", "a,b\n4,5\n", "start,end, or else up,repair"),
        ("availability -", "up;repair\n1,234;2\n", "could be read in two ways"),
        ("availability missing.csv", "", "Cannot read"),
        ("system -", "block = [0.9, {block = [1.2]}]", "`reliability` of block 2.1 must be less than or equal to 1"),
        ("system -", 'block = [{kind = "hardware", up = 5}]', "hours = 8"),
        ("system -", 'block = [{kind = "hardwear"}]', "kind of block 1 must be one of"),
        ("system -", 'block = [{kind = "standby", up = 5, spare = 1}]', "`spare` of block 1 is an unknown key"),
        ("system -", 'kind = "k-of-n"\nk = 3\nblock = [0.9]', "has only 1"),
        ("system -", 'hours = 1\nblock = [{kind = "software", report = "marks.csv"}]', "is not a report"),
        ("system -", "block = [", "not valid TOML"),
        ("system -", "", "`block` of the file is missing"),
        pytest.param("system -", "a." * 30_000 + "a = 1", "limit of 64 parts", id="long key"),
        ("states -", STATES.replace("0.01", "-0.01"), "rate from 'one' to 'none' is -0.01"),
        ("states -", STATES.replace("0.01", "0"), "'none' is unreachable"),
        ("states -", STATES.replace('to = "none"', 'to = "nome"'), "Did you mean 'none'"),
        ("states -", STATES.replace('to = "none"', 'to = "one"'), "to itself"),
        ("states -", STATES.replace('name = "none"', 'name = "one"'), "Two states"),
        ("states -", STATES.replace(", rate = 0.01", ""), "`rate` of transition 2 is missing"),
        ("states states.toml --time -1", "", "0 or more"),
        ("adaptivity --block -1:2", "", "rate of changes of block 1 is -1"),
        ("adaptivity --block 1", "", "like 2:0.1"),
        ("adaptivity --block 1:2 --runs 5", "", "both --runs and --loss"),
        ("phases 5 6", "", "phases is 2"),
        ("phases 5 0 0", "", "after the first phase"),
        ("non-monotone -", "repair,new,passed,failed\n1,0,5,5\n", "as many versions"),
        ("non-monotone -", "repair,new,passed,failed\n" + "1,2,5,5\n" * 5, "cannot be told apart"),
        ("non-monotone -", "repair,new,passed,failed\n" + "1,0,5,0\n" * 5, "all ended alike"),
        ("non-monotone -", "repair,new,passed,failed\n1,0,5.5,0\n", "not a whole number"),
        ("objects --objects 100 --planted 50 --inspected 90 --planted-found 5 --found 1", "", "at least 40"),
        ("objects --objects 100 --planted 50 --inspected 5 --planted-found 5 --found 0", "", "Inspect more"),
        ("nelson --runs 5 --failures 0 --profile 5:0.5,0.5", "", "one for each region"),
        ("nelson --runs 5 --failures 0 --profile many", "", "like 100:0.2,0.8"),
        ("halstead marks.csv", "", "no product code"),
        ("halstead --operators 9 4 --operands 1 1", "", "from 1 to 4"),
        ("trw scores.csv", "", "at least six modules"),
        ("trw -", f"{SCORES},faults\n" + "a,1,2,3,4,5,6\n" * 7, "follow from one another"),
        ("rome --density 9 --lines 5", "", "for one line"),
        ("found --n0 10 --k 0.2 --time 1 --faults 11", "", "from 0 to 10"),
        ("choose -", "property,weight\nsimpel,1\n", "Did you mean 'simple'"),
        ("choose -", "property,weight,a\nx,0,1\n", "No property has any weight"),
        ("choose -", "property,weight,a\nx,1,2\n", "is no mark"),
    ],
)
def test_impossible_input_is_refused(line, text, message):
    result = estimate(line, stdin=text)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["sep=;\nAusfälle;\n\nUp;Repair\n1 000,5;2,5\n", 'up\trepair\n"1,000.5"\t2.5\n'])
def test_a_table_as_a_spreadsheet_saves_it(tmp_path, text, encoding):
    (tmp_path / "saved.csv").write_text(text, encoding=encoding)
    found = estimate("availability saved.csv --format json").json
    assert (found["up"], found["repair"]) == (1000.5, 2.5)
