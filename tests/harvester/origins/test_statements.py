import pytest

from harvester.origins.statements import read_originals, read_statements


@pytest.mark.parametrize(
    ("message", "stated"),
    [
        (
            'Fix\n\nFixes: 3f2a9c1d ("net: add\n a port")\nFixes: 0123abc',
            [("3f2a9c1d", "net: add a port"), ("0123abc", "")],
        ),
        ("Fix\n\nfixes: commit 3F2A9C1", [("3f2a9c1", "")]),
        ("Fix\n\nIntroduced-by: 3f2a9c1\n\nCaused by 0123abc too", [("3f2a9c1", ""), ("0123abc", "")]),
        ("Fix a regression from #12", [("#12", "")]),
        ("Fix a regression introduced in PR #12", [("#12", "")]),
        ("Fix\n\nIt was broken by !12.", [("#12", "")]),
        ("Fix\n\nThis was introduced in https://github.com/a/b/pull/12", [("#12", "")]),
        ("Fix\n\nThis was caused by https://example.com/a/b/-/commit/3f2a9c1", [("3f2a9c1", "")]),
        ("Fix\n\nA leak, introduced by commit `3f2a9c1`.", [("3f2a9c1", "")]),
        ('Revert "Add"\n\nThis reverts commit 3f2a9c1.', [("3f2a9c1", "Add")]),
        ('Revert "Add (#12)" (#13)\n\nReverts acme/widget#12', [("#12", "Add (#12)")]),
        ("Revert the new order from #12 (#13)", [("#12", "the new order from #12 (#13)")]),
        ("Fix\n\n3f2a9c1 (add a port,\n2024-01-01) accidentally broke this.", [("3f2a9c1", "")]),
        ("Fix\n\nPR #12 introduced a subtle bug, and #13 introduced a flag.", [("#12", "")]),
        ('Revert "Add a port"', [("", "Add a port")]),
        ("Fix a leak\n\nIt was originally introduced in 3f2a9c1.", [("3f2a9c1", "")]),
        ("Fix a leak\n\nIntroduced in 3f2a9c1.", [("3f2a9c1", "")]),
        ("Fix a typo in 3f2a9c1", [("3f2a9c1", "")]),
        ("Fix the bug in #12", []),
        ("Fix a hang\n\nA warning about this bug was hidden. The annotation was introduced in 3f2a9c1.", []),
        ("Fix a crash\n\nUse the helper introduced by #12.", []),
        ("Fix\n\nFixes: #12\nFixes #13", []),
        ("Fix\n\nThis was not caused by #12.", []),
        ("Fix a regression in 2.1, as 3f2a9c1 did", []),
        ("Fix a regression from other/project#12", []),
    ],
)
def test_statements(message, stated):
    assert list(read_statements(message)) == stated


@pytest.mark.parametrize(
    "line", ["(cherry picked from commit 3f2a9c1)", "[ upstream commit 3f2a9c1 ]", "commit 3f2a9c1 upstream."]
)
def test_originals(line):
    assert read_originals(f"Fix\n\n{line}\n\nSee commit 0123abc.") == ("3f2a9c1",)
