import pytest
from hypothesis import given
from hypothesis import strategies as st

from harvester.containment.messages import read_message

TITLE = "Fix the tax loop"
SHA = "3f2a9c1" * 5


@pytest.mark.parametrize(
    "subject",
    [
        f"[8.3.x] {TITLE} (#15)",
        f"{TITLE} (#12) (#15)",
        f"{TITLE} [Backport 1.x] (#15)",
        f"{TITLE} (backport #12) (#15)",
        f"Backport PR #12 on branch 2.x: {TITLE}",
        f"[PR #12/3f2a9c1d backport][3.9] {TITLE} (#15)",
        f"release-1.2: {TITLE}.",
        f"Merge pull request #15 from acme/backport-12-to-1.x\n\n[Backport 1.x] {TITLE}",
    ],
)
def test_what_bots_add_to_a_title_is_left_out(subject):
    assert read_message(subject).title == TITLE.lower()


@pytest.mark.parametrize(
    "line",
    [
        f"(cherry picked from commit {SHA})",
        f"commit {SHA} upstream.",
        f"[ Upstream commit {SHA} ]",
        f"Backport of {SHA} from main.",
        f"Backport of https://example.com/acme/shop/commit/{SHA}",
    ],
)
def test_the_ways_of_naming_an_original(line):
    assert read_message(f"{TITLE}\n\n{line}").copies == (SHA,)


@pytest.mark.parametrize(
    "message",
    [
        f"{TITLE} (#15)\n\nBackport of #12.",
        f"{TITLE} (GH-12) (#15)",
        f"{TITLE} (#15)\n\nCherry-pick of https://example.com/acme/shop/pull/12",
        "Merge pull request #15 from acme/patchback/backports/8.3.x/3f2a9c1/pr-12",
    ],
)
def test_the_backported_request_comes_before_the_commits_own(message):
    assert read_message(message).requests == ("12", "15")


def test_a_partial_revert_names_nothing():
    assert read_message(f'Revert "{TITLE}"\n\nThis reverts commit {SHA}.').reverts[0] == ("hash", SHA)
    assert read_message(f'Partially revert "{TITLE}"\n\nThis reverts commit {SHA}.').reverts == ()


@given(st.lists(st.sampled_from(["Revert ", "backport", " of ", "#12", "(", ")", "[", "]", '"', "\n* ", SHA, "é"])))
def test_any_message_gives_numbers_and_hashes_that_are_in_it(words):
    message = read_message(text := "".join(words))
    assert all(name in text for name in (*message.requests, *message.copies))
