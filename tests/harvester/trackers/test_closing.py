import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harvester.trackers.closing import closed_by_request, closed_references


@pytest.mark.parametrize(
    ("text", "github", "gitlab"),
    [
        ("Fixes #12", "#12", "#12"),
        ("closed: #1", "#1", "#1"),
        ("(resolves #007).", "#7", "#7"),
        ("FIXES #12", "#12", ""),
        ("Fixing #12", "", "#12"),
        ("Implements issue #12", "", "#12"),
        ("Closes #1, #2 and #3", "#1", "#1 #2 #3"),
        ("Closes #1, closes #2, and fixes #1", "#1 #2", "#1 #2"),
        ("Closes #1, related to #2", "#1", "#1"),
        ("Fix acme/widget#4", "acme/widget#4", "acme/widget#4"),
        ("Fix widget#4", "", "widget#4"),
        ("Fixes GH-9", "#9", "#9"),
        ("Fixes https://github.com/acme/widget/issues/5", "acme/widget#5", "acme/widget#5"),
        ("Closes https://git.example/a/b/c/-/issues/5#note_1", "a/b/c#5", "a/b/c#5"),
        ("Closes https://git.example/a/b/-/work_items/5", "a/b#5", "a/b#5"),
        ("Fixes https://github.com/acme/widget/pull/5", "", ""),
        ("Prefixes #12, unfixed #13, fixture #14", "", ""),
        ("Fix the crash (#12)", "", ""),
        ("Fixes\n#12", "", ""),
        ("Fixes !12", "", ""),
        ("Fix #12abc, fix #123456789012345678901234567890", "", ""),
    ],
)
def test_each_tracker_has_its_own_rules(text, github, gitlab):
    assert closed_references(text, "github") == tuple(github.split())
    assert closed_references(text, "gitlab") == tuple(gitlab.split())


def test_with_no_tracker_the_keywords_of_both_count_in_order():
    assert closed_references("Implements #3 and #4. FIXED #1. Fix bug#77") == ("#3", "#4", "#1")


def test_a_request_closes_only_the_issues_of_its_own_repository():
    text = "Fixes #1, fixes ACME/Widget#2, fixes other/widget#3, fixes widget#4"
    assert closed_by_request("Fix #5", text, "github", "acme/widget") == (1, 2)
    assert closed_by_request("Fix #5", text, "gitlab", "acme/widget") == (5, 1, 2, 4)


def test_examples_in_a_github_template_close_nothing():
    text = "<!-- Write\nFixes #123 -->\nUse `fixes #7`:\n```\nfixes #8\n```\nFixes #9"
    assert closed_by_request("", text, "github", "acme/widget") == (9,)


@pytest.mark.parametrize("unit", ["fix ", "fix a/", "fix http://a/b/", "Closes #1, ", " ", "<!--", "`", "fix.", "a/"])
def test_long_repetitive_text_ends(unit):
    """A pattern that backtracks would take hours."""
    text = "fix " + unit * (200_000 // len(unit))
    for tracker in ("github", "gitlab"):
        assert closed_by_request("", text, tracker, "acme/widget") in ((), (1,))


@given(st.lists(st.sampled_from(["fix", "Closes", " ", ":", "#", "12", "٣", ",", "and", "a/b", "\n", "GH-"])))
def test_references_are_well_formed_and_distinct(words):
    found = closed_references("".join(words))
    assert len(set(found)) == len(found)
    assert all(re.fullmatch(r"([\w./-]+)?#[0-9]+", reference) for reference in found)
