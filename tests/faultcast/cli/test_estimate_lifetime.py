import pytest

from tests.support.cli import run

EXPORT = """Key,Issue Type,Resolution,Created,Resolved
W-1,Bug,Fixed,2025-01-01,2025-01-03
W-2,Bug,Fixed,2025-01-01,2025-01-06
W-3,Bug,Fixed,2025-01-01,2025-01-12
W-4,Bug,,2025-01-10,
W-5,Story,Done,2025-01-01,2025-01-02
W-6,Bug,Duplicate,2025-01-01,2025-01-02
"""


def lifetime(text, *flags):
    return run("estimate", "lifetime", "-", *flags, stdin=text)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("2\n5\n11\n12+\n", ()),
        ("time to repair\n2 h\n5 h\n11 h\n>12 h\n", ()),
        ("id,hours,censored\n1,2,0\n2,5,0\n3,11,0\n4,12,1\n", ()),
        ("T,E\n2,1\n5,1\n11,1\n12,0\n", ()),
        ("x,c\n2,0\n5,0\n11,0\n12,1\n", ()),
        ("unit,time,status\nA,2,1\nB,5,1\nC,11,1\nD,12,0\n", ()),
        ("time;state\n2,0;F\n5,0;F\n11,0;F\n12,0;S\n", ()),
        ("days,running\n2,\n5,\n11,\n12,yes\n", ()),
        ("a,b,mark\n9,2,x\n7,5,x\n8,11,x\n3,12,y\n", ("--column", "b", "--running", "mark=y")),
        ("start,end\n2025-01-01,2025-01-03\n2025-01-01,2025-01-06\n2025-01-02,2025-01-13\n2025-01-01,\n", ()),
        (EXPORT, ("--until", "2025-01-22")),
    ],
)
def test_each_way_to_say_that_a_time_is_still_running(text, flags):
    found = lifetime(text, "--law", "exponential", "--format", "json", *flags).json
    assert (found["ended"], found["running"], found["estimate"]) == (3, 1, pytest.approx(10, rel=1e-4))
    assert not any(note.startswith("Warning") for note in found["notes"])


def test_open_bugs_are_timed_to_the_exports_last_date():
    found = lifetime(EXPORT, "--law", "exponential", "--format", "json").json
    assert (found["unit"], found["estimate"]) == ("day", pytest.approx(20 / 3, rel=1e-4))


@pytest.mark.parametrize(("style", "plot"), [("text", "100 │•"), ("markdown", "100 │•"), ("html", '<svg class="plot"')])
def test_each_format_has_the_answer_and_the_plot(style, plot):
    text = lifetime(EXPORT, "--format", style, "--within", "7").out
    assert ("Half of the bugs close within" in text, "Close within 7 days" in text, plot in text) == (True,) * 3


def test_the_plot_can_be_saved(tmp_path):
    assert lifetime(EXPORT, "--charts", tmp_path).code == 0
    assert "still open" in (tmp_path / "lifetime.svg").read_text()


def test_where_no_law_fits_the_answer_is_what_was_observed():
    text = "".join(f"{1 + n / 100}\n{100 + n}\n{1.005 + n / 100:.4f}\n" for n in range(40))
    out = " ".join(lifetime(text).out.split())
    assert ("fails the test of fit" in out, "end within 1.295." in out) == (True, True)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("hours\n4\n9\n12+\n", (), "Too few times have ended: 2 of 3"),
        ("hours\n4\n4\n4\n", (), "two different times"),
        ("hours\n4\n-9\n12\n", (), "Row 3: '-9' in column 'hours' is negative"),
        ("up,repair\n40,2\n90,7\n12,3\n", (), "--column"),
        ("time,status\n4,failed\n9,odd\n12,failed\n", (), "--running COLUMN=VALUE"),
        ("hours\n4\n9\n12\n", ("--law", "cauchy"), "weibull, gamma"),
        ("hours\n4\n9\n12\n", ("--share", "90"), "between 0 and 1"),
    ],
)
def test_a_refusal_names_the_cause(text, flags, message):
    result = lifetime(text, *flags)
    assert (result.code, message in result.err) == (2, True), result.err
