"""A path that is a loop of symbolic links gets an error that says so, wherever it comes in."""

import subprocess

import pytest

from tests.support.cli import run

PROJECT = '[[project]]\nname = "widget"\ntracker = "github"\nrepository = "acme/widget"\n'
FILES = {
    "counts.csv": "faults\n9\n7\n8\n4\n3\n1\n",
    "system.toml": 'hours = 1\nblock = [{kind = "software", report = "loop"}]',
    "plain.toml": PROJECT,
    "token.toml": PROJECT + 'token_file = "loop"',
    "data.toml": 'data_dir = "loop"\n' + PROJECT,
    "database.toml": 'database_url = "sqlite:///loop"\n' + PROJECT,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("links")
    (folder / "loop").symlink_to("loop")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    subprocess.run(["git", "init", "-q", folder / "repo"], check=True)
    (folder / "repo/a.py").write_text("a = 1\n")
    for step in (["add", "."], ["-c", "user.name=A", "-c", "user.email=a@example.com", "commit", "-qm", "Fix a"]):
        subprocess.run(["git", "-C", folder / "repo", *step], check=True)
    return folder


@pytest.mark.parametrize(
    "line",
    [
        *(f"{command} loop" for command in ("scan", "faults", "fit", "forecast", "backtest", "backlog")),
        *(f"estimate {method} loop" for method in ("system", "states", "lifetime", "halstead", "availability")),
        "gate loop --target-rate 1",
        "scan loop/inner",
        "estimate system system.toml",
        "fit counts.csv --output loop",
        "fit counts.csv --charts loop",
        "scan repo --config loop",
        "init --config loop",
        *(f"export counts --config {name}" for name in ("loop", "token.toml", "data.toml", "database.toml")),
        "copy-store --from loop --config plain.toml",
    ],
)
def test_a_loop_of_links_is_named(folder, monkeypatch, line):
    monkeypatch.chdir(folder)
    result = run(*line.split())
    assert (result.code, "symbolic links" in result.err) == (2, True), result.err


def test_the_cache_may_not_be_a_loop(folder, monkeypatch):
    monkeypatch.setenv("FAULTCAST_CACHE_DIR", str(folder / "loop"))
    assert "symbolic links" in run("scan", folder / "repo").err
