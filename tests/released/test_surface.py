"""Whatever a release showed to scripts is still there."""

import pytest

from tests.released.surface import FOLDER, broken_promises, observe, read_snapshot
from tests.support.shared import ROOT


def test_every_released_flag_key_type_route_setting_and_metric_is_kept(tmp_path):
    current, snapshots = observe(ROOT, tmp_path), sorted(FOLDER.glob("*.txt"))
    assert len(snapshots) >= 2
    broken = [f"{file.stem}: {what}" for file in snapshots for what in broken_promises(read_snapshot(file), current)]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("released", "current", "is_broken"),
    [
        ({"string"}, None, True),
        ({"null"}, None, True),
        ({"string"}, {"null"}, True),
        ({"string"}, {"string", "list"}, True),
        ({"integer"}, {"number"}, True),
        ({"number"}, {"integer", "number"}, False),
        ({"null"}, {"object"}, False),
        ({"string", "null"}, {"string"}, False),
    ],
)
def test_a_key_may_be_added_but_not_lost_emptied_or_given_another_type(released, current, is_broken):
    now = {"new": {"string"}} | ({"key": current} if current else {})
    assert bool(list(broken_promises({"key": released}, now))) == is_broken
