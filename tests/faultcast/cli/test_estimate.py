import pytest

from tests.support.cli import run
from tests.support.forges import FORGES
from tests.support.sites import Site, month

MILLS = "mills --planted 20 --planted-found 16 --found 12"
TEAMS = "two-teams --first 25 --second 20 --both 10"
NELSON = "nelson --region 0.7:2:100 --region 0.3:5:50"


def estimate(line, *more):
    return run("estimate", *line.split(), *more)


@pytest.mark.parametrize(
    ("line", "value", "words"),
    [
        (MILLS, 15, "3 more faults"),
        (TEAMS, 50, "15 more faults"),
        (NELSON, 0.956, "95.6%"),
        ("nelson --runs 1000000 --failures 3", 0.999997, "99.99970%"),
        ("nelson --runs 500 --failures 0", 1, "at least 99.40%"),
    ],
)
def test_each_method_in_each_format(line, value, words, tmp_path):
    result = estimate(line, "--format", "json").json
    assert (result["schema"], result["method"], result["estimate"]) == (1, line.split()[0], pytest.approx(value))
    assert result["low"] < result["estimate"] <= result["high"]
    for style in ("text", "markdown", "html"):
        assert estimate(line, "--format", style, "--output", tmp_path / style).code == 0
        assert words in (tmp_path / style).read_text(encoding="utf-8")


def test_no_overlap_is_a_result_and_says_why():
    result = estimate("two-teams --first 8 --second 5 --both 0")
    assert (result.code, "no fault in common" in result.out, "53" in result.out) == (0, True, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mills --planted 5 --planted-found 6 --found 1", "only 5 were planted"),
        ("mills --planted 0 --planted-found 0 --found 1", "planted faults is 0"),
        ("mills --planted 5 --planted-found 2 --found -1", "real faults found is -1"),
        ("two-teams --first 5 --second 9 --both 6", "one found only 5"),
        (f"two-teams --first {10**30} --second 9 --both 6", "to 1,000,000"),
        ("two-teams --first 5 --second 9", "--both"),
        (f"{TEAMS} --labels a b", "or else --labels"),
        ("nelson --runs 5 --failures 6", "cannot fail"),
        ("nelson --runs 0 --failures 0", "runs is 0"),
        ("nelson --region 0.5:1:10 --region 0.4:1:10", "add up to 0.9"),
        ("nelson --region nan:1:10", "weight is nan"),
        ("nelson --region 1:10", "like 0.7:2:500"),
        ("nelson", "--runs and --failures"),
    ],
)
def test_impossible_numbers_are_refused(line, message):
    result = estimate(line)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_two_teams_from_the_labels_of_a_synced_project(tmp_path, repo):
    with FORGES["github"]() as forge:
        site = Site(tmp_path, forge, repo)
        repo.fill([30, 24, 19, 15, 11, 8, 6, 4], start=month(-8))
        for labels in [["red"]] * 4 + [["Blue"]] * 2 + [["red", "Blue"]] * 2 + [["red", "duplicate"], ["other"]]:
            site.repo.add_issue(labels=list(labels))

        def labelled(*labels):
            return estimate("two-teams --format json --project widget --config", site.config, "--labels", *labels)

        assert (labelled("red", "blue").code, "faultcast sync" in labelled("red", "blue").err) == (1, True)
        report = site.sync()["main"]["report"]
    result = labelled("red", "blue").json
    assert [result[key] for key in ("first", "second", "both", "estimate")] == [6, 4, 2, 12]
    assert result["fitted_n0"] == report["jm"]["n0"]
    assert "left out" in result["notes"][0]
    assert "Fitted N₀" in estimate("two-teams --labels red blue --config", site.config).out
    assert "Did you mean 'red'" in labelled("rad", "blue").err
    assert "one label for each team" in labelled("red", "RED").err
