import pytest

from config.periods import day_of
from config.rules import Rules
from harvester.git.history import read_history
from harvester.git.repository import open_repository
from harvester.records import GitScope


@pytest.mark.parametrize(
    ("base", "months", "note"), [("--root", 12, "author dates are used"), ("HEAD~11", 2, "11 commits written since")]
)
def test_a_rebase_that_stamped_a_year_with_one_day(repo, tmp_path, base, months, note):
    repo.fill([0, *[1] * 11], start="2024-01")
    repo.git("rebase", "-qf", base, when="2025-06-01")
    history = read_history(open_repository(str(repo), tmp_path / "cache"), GitScope(), Rules())
    assert len({day_of(change.time).replace(day=1) for change in history.changes}) == months
    assert note in history.notes[0]
