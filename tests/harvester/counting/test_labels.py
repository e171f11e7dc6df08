import pytest

from config.rules import Rules
from harvester.counting.labels import dismissing_label, says_defect


@pytest.mark.parametrize("label", ["type: bug", "non-critical bug", "bug: no workaround", "bug/not-urgent"])
def test_labels_that_mark_a_defect(label):
    assert says_defect(None, [label], Rules()) == (True, f'is labelled "{label}"')


@pytest.mark.parametrize(
    "label", ["not a bug", "Not A Product Code Bug", "non-bug", "no known regression", "possible bug", "bug: no"]
)
def test_labels_that_deny_or_doubt_one(label):
    answer = says_defect(None, [label], Rules())
    assert answer is None or answer[0] is False


def test_a_denied_dismissal_is_none():
    assert dismissing_label(["not a duplicate", "not invalid"]) is None
    assert dismissing_label(["bug", "status: duplicate"]) == "status: duplicate"
