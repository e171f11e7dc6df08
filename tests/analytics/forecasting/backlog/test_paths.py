import numpy as np
import pytest

from analytics.forecasting.backlog.paths import NEVER, BacklogPaths


@pytest.mark.parametrize("seed", range(20))
def test_counts_and_the_day_of_clearing_match_a_walk_through_the_days(seed):
    random = np.random.default_rng(seed)
    size, known, new = 12, random.integers(3), random.integers(60)
    starts = random.integers(1, 30, new, dtype=np.int32)
    paths = BacklogPaths(
        known_ends=random.choice([*range(1, 20), NEVER], (size, known)).astype(np.int32),
        known_blocker=np.zeros(known, dtype=bool),
        new_path=random.integers(size, size=new, dtype=np.int32),
        new_starts=starts,
        new_ends=starts + random.integers(1, 12, new, dtype=np.int32),
        new_blocker=np.zeros(new, dtype=bool),
        new_weights=np.ones(new),
    )

    def count(path, day):
        is_open = (paths.new_path == path) & (paths.new_starts <= day) & (day < paths.new_ends)
        return is_open.sum() + np.sum(paths.known_ends[path] > day)

    assert paths.open_on(9).tolist() == [count(path, 9) for path in range(size)]
    walked = [next((day for day in range(50) if not count(path, day)), NEVER) for path in range(size)]
    assert paths.clear.tolist() == walked
