import re
import subprocess
import sys
from dataclasses import replace

import pytest

from analytics.assessment.gate import Gate
from analytics.assessment.report import Hotspot, Suggestion
from analytics.assessment.results import Interval, Verdict
from analytics.forecasting.latent.results import AfterWaiting, FaultRange, Latent
from analytics.report.formats import render_report
from analytics.report.writers.terminal import Terminal
from analytics.risk.results import Risk, RiskyChange
from config.target import Target
from tests.support.bugs import TODAY, backlog_of, bug
from tests.support.reports import COUNTS, hostile, report_on, sample
from tests.support.shared import ROOT


def render_text(report, details=False, **options):
    return render_report(report, "text", terminal=Terminal(**options), details=details)


def prose(report, details=True, **options):
    return " ".join(render_text(report, details, **options).split())


def latent_of(median, waiting=()):
    waits = tuple(
        AfterWaiting(weeks=weeks, low=0, median=left, high=200) for weeks, left in zip((2, 4, 8), waiting, strict=False)
    )
    part = FaultRange(low=0, median=1, high=3)
    return Latent(horizon=12, low=median // 2, median=median, high=2 * median + 2, last_six_months=part, waiting=waits)


def crowded(verdict):
    """A report with something in every part."""
    change = RiskyChange(
        commit="ab" * 20, subject="Rewrite " * 20, date=TODAY, lines=9, chance=0.5, reasons=(), listed=True
    )
    return replace(
        sample(verdict),
        latent=latent_of(94, (90, 80, 70)),
        risk=Risk(scope="since v2.0.0", total=40, changes=(change,) * 9),
        notes=("A long caveat. " * 12,) * 8,
        suggestion=Suggestion("A reason. " * 12, "faultcast scan . --period week"),
    )


@pytest.mark.parametrize("verdict", COUNTS)
def test_the_default_has_the_answers_and_one_line_for_the_papers_fit(verdict):
    text = render_text(sample(verdict))
    assert text.splitlines()[2].startswith(verdict.upper().replace("-", " "))
    assert re.search(r"^Paper's fit +.*N₀.*\n\S", text, re.M)
    assert ("█" in text, text.count("N₀"), "Laplace" in text, "--detail" in text) == (True, 1, False, True)
    assert ("Laplace" in prose(sample(verdict))) == (verdict != "too-early")


@pytest.mark.parametrize("columns", [60, 80, 110])
@pytest.mark.parametrize("verdict", COUNTS)
def test_the_default_never_passes_thirty_lines(verdict, columns):
    gate = Gate(passed=False, chance=0.1, reason="The chance is 10%.")
    for report in (sample(verdict), crowded(verdict), hostile("word " * 2000)):
        for given in (None, gate):
            assert len(render_report(report, "text", terminal=Terminal(columns), gate=given).splitlines()) <= 30
    text = prose(crowded(verdict), details=False, columns=columns)
    assert all(part in text for part in ("About 94 faults", "ababababab", "Paper's fit", "more of the notes"))


@pytest.mark.parametrize(
    ("median", "waiting", "words"),
    [
        (4, (4, 4, 4), "Waiting would not help: even 8 weeks leave the figure as it is."),
        (60, (59, 58, 56), "Waiting buys little: 8 weeks would remove about 4 of the 60."),
        (60, (56, 52, 45), "4 weeks of repairs alone would leave about 52 of the 60."),
    ],
)
def test_a_code_freeze_is_told_by_what_it_would_buy(median, waiting, words):
    assert words in prose(replace(sample("flat"), latent=latent_of(median, waiting)), details=False)


@pytest.mark.parametrize("format_name", ["text", "markdown", "html"])
def test_every_format_says_why_there_is_no_latent_figure(format_name):
    assert "Too few repairs" in render_report(replace(sample("flat"), latent_note="Too few repairs."), format_name)


@pytest.mark.parametrize("source", ["/home/ada/widget", "'/home/ada/my widget'", "../ada/widget", "file:///home/ada/w"])
@pytest.mark.parametrize("format_name", ["text", "markdown", "html"])
def test_a_report_holds_no_path_of_its_authors_machine(format_name, source):
    suggestion = Suggestion("Try:", f"faultcast scan {source} --path src --config /home/ada/faultcast.toml")
    text = render_report(replace(sample("flat"), suggestion=suggestion), format_name)
    assert "faultcast scan . --path src --config faultcast.toml" in text
    assert "ada/" not in text


@pytest.mark.parametrize(
    ("convention", "noun"), [("paper", "change"), ("corrective", "repair"), ("issues", "bug report")]
)
def test_only_the_latent_figure_is_called_faults(convention, noun):
    report = replace(sample("converging"), convention=convention, other_convention=None, latent=latent_of(63))
    text = prose(report, details=False)
    assert re.findall(r"\d+ faults?", text) == ["63 faults"]
    assert f"{report.forecast.median} {noun}s in Mar to May 2025" in text


def test_the_papers_figures():
    report = sample("converging")
    clear = replace(report.jm.clear, from_start=38.1, from_now=24.1)
    text = prose(replace(report, jm=replace(report.jm, n0=400.2, k=0.26, remaining=10.5, clear=clear)))
    assert "N₀ = 400 (456 linearised), k = 0.26 a month, 10 left if that never changes." in text
    assert "99% chance that all are found by Mar 2027: 38 months from the start, 24 from now." in text
    assert f"{report.forecast.median} changes in Mar to May 2025" in text
    assert "░ unfinished" in text


@pytest.mark.parametrize("verdict", [Verdict.FLAT, Verdict.WORSENING, Verdict.TOO_EARLY, Verdict.DORMANT])
def test_no_total_and_no_date_unless_it_converges(verdict):
    text = prose(replace(sample("converging"), verdict=verdict))
    assert "Do not act on this N₀" in text
    assert not re.search(
        r"remain|left if|all are found|It reaches|odds are even|•", text.partition("Model comparison")[0]
    )


def test_a_total_far_beyond_the_data_is_never_printed():
    report = sample("converging")
    outlook = replace(report.outlook, remaining=Interval(5, 7e8, 9e9))
    text = prose(replace(report, jm=replace(report.jm, n0=91_166.0), outlook=outlook))
    assert "No usable N₀" in text
    assert "cannot put a number" in text
    assert not re.search(r"\d,\d{3}|million", text.partition("Model comparison")[0])


@pytest.mark.parametrize(
    ("high", "words"), [(9, "and about 3 remain."), (100, "Perhaps 3 left, but it could be 100."), (None, "many more")]
)
def test_the_headline_is_no_surer_than_the_range(high, words):
    report = sample("converging")
    assert words in prose(replace(report, outlook=replace(report.outlook, remaining=Interval(0, 3, high))))


def test_curves_stand_in_for_an_unbounded_remainder_unless_the_rate_belies_them():
    report = sample("converging")
    models = [replace(report.models[0], name=n, remaining=r) for n, r in (("goel-okumoto", 16.2), ("delayed-s", 2.1))]
    report = replace(report, models=models, outlook=replace(report.outlook, remaining=Interval(0, None, None)))
    assert "If it keeps falling, the standard curves leave about 2 to 16." in prose(replace(report, rate=0.5))
    assert "cannot put a number" in prose(replace(report, rate=3.0))


def test_a_near_miss_does_not_read_as_a_pass():
    report = replace(sample("converging"), target=Target(rate=5))
    text = prose(replace(report, outlook=replace(report.outlook, chance_now=0.897)))
    assert "To be 90% sure of at most 5 changes a month. The chance that it holds now is 89%." in text


def test_a_target_is_dated_by_its_own_probability():
    even, sure = (report_on(COUNTS["converging"], target=Target(rate=1, probability=p)) for p in (0.5, 0.99))
    assert even.outlook.target_date < sure.outlook.target_date
    assert f"It reaches 50% around {even.outlook.target_date:%b %Y}." in prose(even)
    assert f"It reaches 99% around {sure.outlook.target_date:%b %Y}." in prose(sure)
    never = replace(sure, outlook=replace(sure.outlook, target_time=None, target_date=None))
    assert "No date can be given for 99%. The odds are even by" in prose(never)


def test_a_forecast_that_the_unfinished_period_has_overtaken_says_so():
    report = sample("converging")
    text = prose(replace(report, counts=(*report.counts[:-1], replace(report.counts[-1], faults=400))))
    assert "Changes were getting rarer, but Mar 2025 already has 400." in text
    assert "), but Mar 2025 already has 400." in text


def test_a_fit_that_disagrees_with_the_outlook_is_flagged():
    report = sample("converging")
    assert "do not plan on it" not in prose(report)
    assert "do not plan on it" in prose(replace(report, jm=replace(report.jm, remaining=0.1)))


def test_without_a_finite_fit_it_gives_the_rate():
    assert re.search(r"\d+ changes a month now.*No finite N₀", prose(sample("worsening")))


def test_a_long_series_is_binned_and_says_so():
    assert "changes a month, averaged over 3 months" in prose(report_on([3, 4] * 100))


def test_differing_verdicts_are_pointed_out():
    report = sample("converging")
    other = replace(report.other_convention, faults=40, verdict=Verdict.FLAT)
    text = prose(replace(report, other_convention=other))
    assert "391 changes under paper, 40 repairs under corrective." in text
    assert "The verdicts differ: counting only repairs, it is flat" in text


def test_the_command_can_be_pasted():
    command = "faultcast scan " + "long/" * 30 + " --not main"
    assert render_text(replace(sample("flat"), suggestion=Suggestion("Try:", command))).endswith(f"\n  {command}\n")


def test_details_add_the_tables():
    assert "goel-okumoto" not in prose(sample("converging"), details=False)
    assert re.search("Component Verdict.*goel-okumoto", prose(sample("converging"), details=True))


@pytest.mark.parametrize("details", [False, True])
def test_no_control_character_reaches_the_terminal(details):
    assert render_text(hostile(), details=details).replace("\n", "").isprintable()
    coloured = render_text(hostile(), details=details, colour=True)
    assert re.sub(r"\x1b\[[\d;]+m", "", coloured) == render_text(hostile(), details=details) != coloured


def test_ascii_only():
    text = render_text(sample("converging"), ascii_only=True, details=True)
    assert text.isascii()
    assert "?" not in text


def test_it_imports_nothing_heavy():
    code = "import sys, analytics.report.formats; print({'pandas', 'jinja2', 'pydantic', 'rich'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("columns", [60, 80, 120])
@pytest.mark.parametrize("verdict", COUNTS)
def test_no_line_is_wider_than_the_terminal(verdict, columns):
    bugs = [bug(-9, key="PROJ-1234", title="The consumer hangs " * 20, blocker=True)]
    report = replace(sample(verdict), backlog=backlog_of(bugs), hotspots=(Hotspot("folder_" * 30 + "end.py", 3),))
    for details in (False, True):
        assert max(map(len, render_text(report, details, columns=columns).splitlines())) <= columns


def test_where_nothing_was_counted_nothing_is_forecast():
    assert not re.search("Forecast|Estimated", prose(report_on([0] * 12)))


def test_a_total_under_the_faults_found_is_flagged():
    report = sample("converging")
    assert "More faults than N₀ have been found" in prose(replace(report, jm=replace(report.jm, n0=380.0)))


def test_a_range_without_ends_is_not_called_one():
    report = sample("converging")
    assert "(no upper bound)" in prose(replace(report, outlook=replace(report.outlook, remaining=Interval(0, 5, None))))


def test_the_trends_total_does_not_compete_with_the_latent_faults():
    latent = Latent(horizon=12, low=61, median=94, high=150, last_six_months=FaultRange(low=1, median=2, high=3))
    report = replace(sample("converging"), latent=latent)
    assert re.search(r"CONVERGING: Changes are getting rarer\. Over .* plan on the latent faults", prose(report))
    assert "Changes remaining" not in render_report(report, "html")
