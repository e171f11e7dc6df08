from hypothesis import given
from hypothesis import strategies as st

from config.rules import Rules
from harvester.counting.commit_summary import CommitSummariser
from harvester.git.commits import parse_commits

SUMMARISER = CommitSummariser(Rules(), None)
PIECES = [
    b"\0",
    b"\0/",
    b"\n",
    b"\r",
    b" ",
    b"9" * 30,
    b"\xff",
    "²".encode(),
    b"Merge pull request #",
    b"Fixes #",
    b"AB-",
]


def summaries(output):
    return SUMMARISER.summarise(list(parse_commits(output)))


@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=8), max_size=30).map(b"".join))
def test_any_output_is_parsed(output):
    parsed = list(summaries(b"/" + output))
    assert len(parsed) == 1 + output.count(b"\0/")
    assert all(commit.time >= 0 and "\n" not in commit.subject for _, commit in parsed)


def test_both_ends_of_a_huge_message_are_read():
    message = b"ABC-1 Title\n\n" + b"word " * 2_000_000 + b"\nFixes #5\n"
    ((_, commit),) = summaries(b"/abc 1 Ada 1\n" + message + b"\0\n:1 1 a b M\0a.py\0")
    assert (commit.subject, commit.keys, commit.closes, commit.paths) == ("ABC-1 Title", ("ABC-1",), ("#5",), ("a.py",))


def test_the_author_is_read_with_or_without_parents():
    plain, merge = (
        b"/abc 1 dependabot[bot] a@b 1%s\nTidy\0\n:1 1 a b M\0a.py\0" % parents for parents in (b"", b">d e")
    )
    assert dict(summaries(plain)) == dict(summaries(merge))
    assert dict(summaries(plain))["abc"].bump == "dependency bump"
    assert [commit.parents for commit in parse_commits(merge)] == ["d e"]
