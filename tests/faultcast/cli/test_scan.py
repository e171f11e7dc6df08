import csv
import io
import shlex
import subprocess

import pytest

from tests.support.cli import FAULTCAST, run

DECAY = [46, 35, 27, 21, 16, 12, 10, 7]
UNTIL = ("--until", "2025-08-31")


def test_the_json_contract(repo):
    repo.fill([*DECAY, 30])
    report = run("scan", repo, "--until", "2025-09-28", "--format", "json").json
    assert [report[key] for key in ("schema", "convention", "period", "verdict")] == [1, "paper", "month", "converging"]
    assert report["counts"][0] == {"period": "2025-01", "faults": 46, "complete": True}
    assert report["counts"][-1] == {"period": "2025-09", "faults": 30, "complete": False}
    assert (report["jm"]["n0"], report["jm"]["k"]) == pytest.approx((200, 0.26), rel=0.02)
    assert report["jm"]["clear"]["probability"] == 0.99
    assert report["forecast"]["low"] <= 14 <= report["forecast"]["high"]
    assert "goel-okumoto" in [model["name"] for model in report["models"]]
    assert report["other_convention"]["counts"] == [*DECAY, 30]


@pytest.mark.parametrize("style", ["text", "markdown", "html"])
def test_other_formats_go_to_a_file(repo, tmp_path, style):
    repo.fill(DECAY)
    result = run("scan", repo, *UNTIL, "--format", style, "--output", tmp_path / "out")
    assert (result.code, result.out) == (0, "")
    assert "converging" in (tmp_path / "out").read_text().lower()


def follow_suggestion(repo, *options):
    command = run("scan", repo, *options, "--format", "json").json["suggestion"]["command"]
    return command.removeprefix(f"faultcast scan {repo} "), run(*shlex.split(command)[1:], "--format", "json").json


def test_a_flat_main_line_points_to_its_latest_release_line(repo):
    repo.fill([1], start="2024-12")
    for name in ("1.9.x", "1.10.x", "feature-2.0"):
        repo.git("branch", name)
    repo.fill([20] * 8)
    repo.fill([1], branch="1.9.x")
    repo.fill(DECAY, branch="1.10.x")
    options, report = follow_suggestion(repo, *UNTIL)
    assert (options, report["verdict"]) == ("--ref 1.10.x --not main --until 2025-08-31", "converging")


def test_without_stable_branches_it_points_to_the_latest_feature_release(repo):
    repo.fill([20] * 8)
    repo.git("tag", "v1.2.0", "HEAD~130")
    repo.git("tag", "v1.2.1", "HEAD~20")
    assert follow_suggestion(repo, *UNTIL)[0] == "--since v1.2.0 --until 2025-08-31"
    repo.git("tag", "v1.3.0", "HEAD~50")
    assert run("scan", repo, *UNTIL, "--format", "json").json["suggestion"] is None


@pytest.mark.parametrize(("branch", "is_tagged_beside"), [("6.2.x", False), ("6.2.x", True), ("stable", False)])
def test_a_line_that_is_merged_forward_starts_at_its_first_release(repo, branch, is_tagged_beside):
    repo.fill([20] * 2, start="2024-11")
    beside = repo.git("commit-tree", "-p", "HEAD", "-m", "Release", "HEAD^{tree}", when="2024-12-31")
    repo.git("tag", "v6.2.0", beside if is_tagged_beside else "HEAD")
    repo.git("branch", branch)
    repo.fill([20] * 8)
    repo.fill([2] * 8, branch=branch, path="src/line.py")
    repo.merge(f"{branch}~2", "Merge the line", "2025-08-30")
    for young in ("6.3.x", "7.x"):
        repo.git("branch", young)
        repo.fill([20], start="2025-08", branch=young)
    wanted = f"--ref {branch} --since v6.2.0 --until 2025-08-31"
    assert follow_suggestion(repo, *UNTIL)[0] == wanted
    assert follow_suggestion(repo, "--ref", branch, "--not", "main", *UNTIL)[0] == wanted


def test_a_dormant_clone_may_only_need_a_fetch(repo, tmp_path):
    def notes(source):
        return " ".join(run("scan", source, "--no-origins", "--format", "json").json["notes"])

    repo.fill(DECAY)
    clone = str(tmp_path / "clone")
    repo.git("clone", "-q", str(repo), clone)
    assert "git fetch" not in notes(repo)
    assert "git fetch" in notes(clone)
    repo.git("-C", clone, "fetch", "-q")
    assert not notes(clone)
    repo.commit("Later", "2025-12-01")
    repo.git("-C", clone, "fetch", "-q")
    assert "--ref origin/main" in notes(clone)


@pytest.mark.parametrize(("counts", "missing"), [([103], "6 more months."), ([1] * 6 + [9], "running month to end.")])
def test_faults_in_the_running_month_are_not_called_missing(repo, counts, missing):
    repo.fill(counts)
    assert missing in " ".join(run("scan", repo, "--until", f"2025-0{len(counts)}-29").out.split())


def test_a_dormant_line_points_to_when_work_stopped(repo):
    repo.fill(DECAY)
    assert run("scan", repo, "--format", "json").json["verdict"] == "dormant"
    options, report = follow_suggestion(repo)
    assert (options, report["verdict"]) == ("--until 2025-08-31", "converging")


@pytest.mark.parametrize("options", [("--not", "main"), ("--path", "nowhere"), ("--until", "2020-01-01")])
def test_an_empty_scope_is_a_result(repo, options):
    repo.fill([3])
    report = run("scan", repo, *options, "--format", "json").json
    assert (report["counts"], report["jm"], len(report["notes"])) == ([], None, 1)
    assert run("scan", repo, *options).code == run("scan", repo, *options, "--format", "html").code == 0


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (("--until", "31.01.2025"), "like 2025-01-31"),
        (("--since", "2025-02-30"), "no such date"),
        (("--since", "last year"), "no date like"),
        (("--since", "2025-03-01", "--until", "2025-01-01"), "after it ends"),
        (("--convention", "issues"), "faultcast sync"),
        (("--probability", "90"), "between 0 and 1"),
        (("--clear-probability", "0"), "between 0 and 1"),
        (("--due", "2026-01-01"), "needs a target"),
        (("--model", "weibul"), "weibull"),
        (("--intervals", "--horizon", "3"), "--horizon forecasts counts"),
    ],
)
def test_bad_options(repo, options, remedy):
    repo.fill([3])
    result = run("scan", repo, *options)
    assert (result.code, result.out) == (2, "")
    assert remedy in result.err


def test_a_folder_inside_a_repository_is_not_mistaken_for_a_scope(repo):
    repo.fill([3])
    assert run("scan", repo.path / "src", "--format", "json").json["notes"][0].endswith("add --path src")


def test_the_faults_own_times(repo):
    repo.fill(DECAY)
    report = run("scan", repo, *UNTIL, "--intervals", "--format", "json").json
    assert (report["failures"], report["elapsed"], report["period"]) == (sum(DECAY), pytest.approx(243), "day")


def test_times_between_faults_are_dormant_when_counts_are(repo):
    repo.fill(DECAY)
    options = ("--intervals", "--target-mtbf", "4", "--format", "json")
    report = run("scan", repo, "--until", "2026-08-31", *options).json
    assert (report["verdict"], report["mtbf"], report["outlook"]["chance_now"]) == ("dormant", None, None)
    assert "12 whole months" in report["verdict_reason"]
    assert run("scan", repo, "--until", "2025-10-31", *options).json["verdict"] != "dormant"


def test_the_period_is_the_unit_of_the_times_between_faults(repo):
    repo.fill(DECAY)
    days, weeks = (
        run("scan", repo, *UNTIL, "--intervals", *options, "--format", "json").json
        for options in (("--target-mtbf", "3.5"), ("--period", "week", "--target-mtbf", "0.5"))
    )
    assert (weeks["period"], weeks["elapsed"]) == ("week", pytest.approx(days["elapsed"] / 7))
    assert weeks["outlook"]["chance_now"] == pytest.approx(days["outlook"]["chance_now"], abs=0.01)


def test_times_between_faults_say_why_counts_leave_another_number(repo):
    repo.fill(DECAY)
    left = run("scan", repo, *UNTIL, "--format", "json").json["outlook"]["remaining"]
    note = run("scan", repo, *UNTIL, "--intervals", "--format", "json").json["notes"][-1]
    assert "may slow or stop, the same history leaves {median} (90% range {low} to {high})".format(**left) in note


def test_a_suggestion_keeps_the_convention_that_overrode_the_configuration(repo, tmp_path):
    repo.fill(DECAY)
    (tmp_path / "f.toml").write_text('[rules]\nconvention = "corrective"\n')
    _, report = follow_suggestion(repo, "--config", tmp_path / "f.toml", "--convention", "paper")
    assert report["convention"] == "paper"


@pytest.mark.parametrize(
    ("options", "probability"),
    [(("--probability", "0.8"), 0.8), (("--probability", "0.8", "--clear-probability", "0.5"), 0.5)],
)
def test_the_time_to_clear_has_a_probability_of_its_own(repo, options, probability):
    repo.fill(DECAY)
    report = run("scan", repo, *UNTIL, "--target-rate", "1", *options, "--format", "json").json
    assert (report["jm"]["clear"]["probability"], report["target"]["probability"]) == (probability, 0.8)


def test_only_a_release_line_is_expected_to_end(repo):
    repo.fill([1], start="2023-12")
    repo.git("branch", "1.x")
    repo.fill([5, 74, 61, 52, 37, 18, 28, 25, 22, 15, 23, 16, 15, 23, 14], start="2024-01", branch="1.x")
    asked = ("--ref", "1.x", "--until", "2025-03", "--target-rate", "2", "--format", "json")
    assert run("scan", repo, *asked, "--not", "main").json["outlook"]["target_date"] > "2025-03-31"
    assert run("scan", repo, *asked, "--since", "2024-01-01").json["outlook"]["target_date"] is None


def test_rules_come_from_a_configuration(repo, tmp_path):
    repo.fill([3])
    (tmp_path / "f.toml").write_text('[rules]\nignore_paths = ["src"]\n')
    assert [
        row["counted"] for row in run("faults", repo, "--config", tmp_path / "f.toml", "--format", "json").json
    ] == [False] * 4


def test_the_ledger_keeps_text_as_text(repo):
    repo.commit("Begin", "2025-01-01")
    fix = repo.commit('=cmd("x"), \x1b[31m[bold]', "2025-01-02")
    row = run("faults", repo, "--format", "json").json[1]
    assert (row["commits"], row["date"], row["time"], row["counted"]) == ([fix], "2025-01-02", "12:00:00Z", True)
    assert list(csv.DictReader(io.StringIO(run("faults", repo, "--format", "csv").out)))[1]["subject"] == "'" + row[
        "subject"
    ].replace("\x1b", " ")
    text = run("faults", repo).out
    assert "[bold]" in text
    assert "\x1b" not in text


def test_it_runs_beside_someone_elses_config_py(repo):
    repo.fill([3])
    for name in ("config.py", "workers.py", "analytics.py", "git.py"):
        (repo.path / name).write_text("raise SystemExit('the wrong module')")
    done = subprocess.run([*FAULTCAST, "scan", "."], cwd=repo.path, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[0]) == (0, "widget")


def test_a_suggestion_stays_as_quick_as_the_scan_that_made_it(repo):
    repo.fill(DECAY)
    assert follow_suggestion(repo, "--no-origins")[0] == "--until 2025-08-31 --no-origins"


def test_a_dormant_copy_with_no_remote_may_only_be_old(repo):
    repo.fill(DECAY)
    assert "If this is an old copy, fetch" in run("scan", repo, "--no-origins").out
    assert "old copy" not in run("scan", repo.path.as_uri(), "--no-origins").out
