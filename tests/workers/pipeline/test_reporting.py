"""What a report says of a main line whose work slows, from real repositories."""

import pytest

from tests.support.cli import run
from tests.support.repos import seconds

DWINDLING = (60, 50, 42, 30, 24, 18, 12, 9, 6, 6, 3, 3)


def scan(repo, changes, repairs, *options):
    commits = [
        (
            seconds(f"2024-{month:02}-02T00:00") + 36000 * n,
            f"{'Fix crash' if n < mended else 'Add option'} {month}.{n}",
            "a.py",
        )
        for month, (total, mended) in enumerate(zip(changes, repairs, strict=True), 1)
        for n in range(total)
    ]
    repo.load([(seconds("2024-01-01T00:00"), "Begin", "a.py"), *commits])
    return lambda *more: run("scan", repo, "--until", "2024-12-31", "--no-origins", *options, *more)


@pytest.mark.parametrize("options", [(), ("--convention", "corrective"), ("--intervals",)])
def test_less_work_does_not_pass_for_reliability(repo, options):
    ask = scan(repo, DWINDLING, [count // 3 for count in DWINDLING], *options)
    report = ask("--target-rate", 50, "--format", "json").json
    assert (report["verdict"], report["outlook"]["remaining"]) == ("flat", None)
    assert report["slowdown"]["repairs_per_change_now"] == pytest.approx(1 / 3)
    assert "converging" not in [part["verdict"] for part in report.get("components", ())]
    assert "FLAT: Work has slowed, but repairs per change have not fallen." in ask().out


@pytest.mark.parametrize(
    ("changes", "repairs", "options"),
    [
        (DWINDLING, DWINDLING, ()),  # nothing but repairs, as the paper has it
        (DWINDLING, (45, 36, 30, 20, 10, 6, 3, 2, 1, 0, 0, 0), ()),  # repairs per change fall too
        ((70,) * 12, DWINDLING, ("--convention", "corrective")),  # work goes on
    ],
)
def test_a_fall_that_less_work_does_not_explain_is_convergence(repo, changes, repairs, options):
    report = scan(repo, changes, repairs, *options)("--format", "json").json
    assert (report["verdict"], report["slowdown"]) == ("converging", None)
