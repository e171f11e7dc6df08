import pytest

from config.errors import FaultcastError
from harvester.git.version import git_version
from tests.support.cli import run


@pytest.mark.parametrize(
    ("printed", "version"),
    [
        ("2.34.1", (2, 34, 1)),
        ("2.39.5 (Apple Git-154)", (2, 39, 5)),
        ("2.47.1.windows.2", (2, 47, 1)),
        ("2.50.GIT", (2, 50)),
        ("3.0.0-rc1", (3, 0, 0)),
    ],
)
def test_each_vendors_version_is_read(wrap_git, printed, version):
    wrap_git(f"echo 'git version {printed}'")
    assert git_version() == version


@pytest.mark.parametrize("old", ["2.33.8", "2.9.5", "1.8.3"])
def test_an_older_git_is_refused_by_name_for_a_folder_and_a_url(repo, wrap_git, old):
    wrap_git(f"echo git version {old}")
    for source in (repo.path, repo.path.as_uri()):
        result = run("scan", source)
        assert result.code != 0
        assert f"Git {old} is too old: faultcast needs Git 2.34 or later" in result.err


def test_a_git_that_does_not_work_is_quoted(wrap_git):
    wrap_git("echo 'xcrun: invalid active developer path' >&2; exit 1")
    with pytest.raises(FaultcastError, match="said xcrun: invalid"):
        git_version()


def test_no_git_at_all(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FaultcastError, match="Git was not found"):
        git_version()
